// How often a callback waits for a company's OpenID server, under each option that could add a call.
import { approve } from '../support/load.js';
import { startEach } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds } from '../support/rounds.js';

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

  async function timeCallback(server, delayMs) {
    await server.setDelay(0);
    const finish = await approve(server, 'ada');
    await server.setDelay(delayMs);
    const before = await server.calls();
    const start = performance.now();
    await finish();
    return { ms: performance.now() - start, calls: (await server.calls()) - before };
  }
  const results = await inRounds(servers, { warmUp: 2, rounds: 9 }, async (server) => ({
    ...(await timeCallback(server, DELAY_MS)),
    undelayed: (await timeCallback(server, 0)).ms,
  }));

  const tripsOf = ({ ms, undelayed }) => (ms - undelayed) / DELAY_MS;
  printTable(
    ['Case', 'Callback, ms', 'With no delay, ms', 'Calls', 'Round trips'],
    Object.entries(results).map(([label, it]) => [
      label,
      fixed(it.ms),
      fixed(it.undelayed),
      fixed(it.calls),
      fixed(tripsOf(it), 2),
    ]),
  );
  printTargets(
    Object.entries(CASES).map(([label, { target }]) => [
      `Round trips: ${label}`,
      Math.round(tripsOf(results[label])),
      'at most',
      target,
    ]),
  );
}
