// How often a callback waits for a company's OpenID server, under each option that could add a call.
import { startEach } from '../support/processes.js';
import { printTargets } from '../support/report.js';
import { measureCallbacks } from '../support/round-trips.js';

const DELAY_MS = 100;
const ALL = { profile: true, groups: ['Staff'] };

const CASES = {
  'Only an ID': { target: 1, thin: true },
  'Profile in the ID token': { target: 1, options: { profile: true } },
  'Profile and groups in the ID token': { target: 1, options: ALL },
  'The same, with privateKey, par, authMaxAge and acr': {
    target: 1,
    options: { ...ALL, par: true },
    route: { authMaxAge: 300, acr: 'mfa' },
    withKey: true,
  },
  'Profile in the ID token, keys not cached': {
    target: 1,
    options: { profile: true },
    freshKeys: true,
  },
  'email_verified and groups only at userinfo': { target: 2, options: ALL, thin: true },
  'The same, signed, keys not cached': {
    target: 2,
    options: ALL,
    thin: true,
    signed: true,
    freshKeys: true,
  },
};

export async function run() {
  const servers = await startEach('company', CASES);

  const results = await measureCallbacks(servers, {
    providerOf: (server) => server,
    delayMs: DELAY_MS,
    warmUp: 2,
    rounds: 9,
  });
  printTargets(
    Object.entries(CASES).map(([label, { target }]) => [
      `Round trips: ${label}`,
      Math.round(results[label].trips),
      'at most',
      target,
    ]),
  );
}
