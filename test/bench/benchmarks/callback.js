import { approve } from '../support/load.js';
import { start, startEach } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds } from '../support/rounds.js';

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

  async function timeCallback(server, delayMs) {
    await mock.setDelay(delayMs);
    const finish = await approve(server, 'ada');
    const before = await mock.calls();
    const start = performance.now();
    await finish();
    return { ms: performance.now() - start, calls: (await mock.calls()) - before };
  }
  const results = await inRounds(servers, { warmUp: 3, rounds: 15 }, async (server) => ({
    ...(await timeCallback(server, DELAY_MS)),
    undelayed: (await timeCallback(server, 0)).ms,
  }));

  const tripsOf = ({ ms, undelayed }) => (ms - undelayed) / DELAY_MS;
  printTable(
    ['Strategy', 'Callback, ms', 'With no delay, ms', 'Calls', 'Round trips'],
    Object.entries(results).map(([label, it]) => [
      label,
      fixed(it.ms),
      fixed(it.undelayed),
      fixed(it.calls),
      fixed(tripsOf(it), 2),
    ]),
  );
  printTargets(
    CASES.map(({ name, peer, target }) => {
      const ours = results[`Ours, ${name}`];
      const share = fixed(ours.ms / results[peer].ms, 2);
      const measure = `Round trips, ${name} (${share} of the peer's time)`;
      return [measure, Math.round(tripsOf(ours)), 'at most', target];
    }),
  );
}
