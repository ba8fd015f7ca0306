import { start, startEach } from '../support/processes.js';
import { fixed, printTargets } from '../support/report.js';
import { measureCallbacks } from '../support/round-trips.js';

const DELAY_MS = 50;
const MEMBERSHIPS = { organizations: ['acme', 'other'], teams: ['acme/staff'] };

const CASES = [
  { name: 'Google', provider: 'google', peer: 'passport-google-oauth20', target: 1 },
  { name: 'GitLab', provider: 'gitlab', peer: 'passport-gitlab2', target: 1 },
  { name: 'GitHub', provider: 'github', peer: 'passport-github2', target: 2 },
  {
    name: 'GitHub with memberships',
    provider: 'github',
    peer: 'passport-github2',
    target: 2,
    more: MEMBERSHIPS,
  },
];

export async function run() {
  const mock = await start('mock', {}, { NODE_ENV: 'test' });
  const contenders = CASES.flatMap(({ name, provider, peer, more }) => [
    [`Ours, ${name}`, { provider, options: { ...mock.apps[provider], ...more } }],
    [peer, { provider, options: mock.apps[provider], peer: true }],
  ]);
  const servers = await startEach('providers', Object.fromEntries(contenders));

  const results = await measureCallbacks(servers, {
    providerOf: () => mock,
    delayMs: DELAY_MS,
    warmUp: 3,
    rounds: 15,
  });
  printTargets(
    CASES.map(({ name, peer, target }) => {
      const ours = results[`Ours, ${name}`];
      const share = fixed(ours.ms / results[peer].ms, 2);
      const measure = `Round trips, ${name} (${share} of the peer's time)`;
      return [measure, Math.round(ours.trips), 'at most', target];
    }),
  );
}
