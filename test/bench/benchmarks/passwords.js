import { hashPassword } from '#signin';
import { checkSignedIn, repeat, send } from '../support/load.js';
import { startEach } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds } from '../support/rounds.js';

const BURST = 48;
const password = 'correct horse battery staple';

function burst({ url }, count) {
  return repeat(count, count, async (user) => {
    const username = `user-${user}`;
    checkSignedIn(await send(`${url}/login`, { form: { username, password } }), username);
  });
}

export async function run() {
  const passwordHash = await hashPassword(password);
  const servers = await startEach('passwords', {
    'passport-signin': { passwordHash },
    'passport-local with bcrypt': { passwordHash, peer: true },
  });
  for (const server of Object.values(servers)) await burst(server, 4);

  const results = await inRounds(servers, { warmUp: 0, rounds: 5 }, async (server) => {
    const longestStat = server.probe();
    const cpuBefore = await server.cpu();
    const start = performance.now();
    await burst(server, BURST);
    const perSecond = (BURST * 1000) / (performance.now() - start);
    const cpuMs = ((await server.cpu()) - cpuBefore) / BURST / 1000;
    await server.stopProbe();
    return { perSecond, cpuMs, statMs: await longestStat };
  });

  printTable(
    [`${BURST} logins at once`, 'Longest `fs.stat`, ms', 'Logins per second', 'CPU per login, ms'],
    Object.entries(results).map(([label, { statMs, perSecond, cpuMs }]) => [
      label,
      fixed(statMs),
      fixed(perSecond, 1),
      fixed(cpuMs),
    ]),
  );
  const [ours, peer] = Object.values(results);
  printTargets([
    ['Longest `fs.stat`, ours ÷ peer', ours.statMs / peer.statMs, 'at most', 1 / 8],
    ['Logins per second, ours ÷ peer', ours.perSecond / peer.perSecond, 'at least', 0.9],
  ]);
}
