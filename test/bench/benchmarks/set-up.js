import { cpuPerRequest, logIn } from '../support/load.js';
import { start, temporaryFile } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds, median } from '../support/rounds.js';

const SESSIONS = 1000;
// Two processes with the same code differ by a few percent, which is as much as the target allows.
const PROCESSES = 5;

const CONTENDERS = {
  '`userIdSessions` and the guard': {},
  '`setUpSignIn`': { setUp: { loginURL: '/login' } },
};

export async function run() {
  const labels = Object.keys(CONTENDERS);
  const processes = [];
  for (let at = 0; at < PROCESSES * labels.length; at++) {
    const label = labels[at % labels.length];
    const settings = { kind: 'ours', file: temporaryFile(`${at}.db`), users: SESSIONS };
    const server = await start('signed-in', { ...settings, ...CONTENDERS[label] });
    processes.push({ label, server, visitors: await logIn(server, SESSIONS) });
  }
  const results = await inRounds(processes, { warmUp: 6, rounds: 12 }, async (it) => ({
    cpu: await cpuPerRequest(it.server, it.visitors),
  }));

  const times = labels.map((label) =>
    processes.flatMap((it, at) => (it.label === label ? results[at].cpu : [])),
  );
  printTable(
    ['Set up with', 'CPU per request, µs', 'Fastest process', 'Slowest process'],
    times.map((cpus, at) => [
      labels[at],
      ...[median(cpus), Math.min(...cpus), Math.max(...cpus)].map((cpu) => fixed(cpu)),
    ]),
  );
  const [before, setUp] = times.map(median);
  printTargets([['`setUpSignIn` ÷ `userIdSessions`', setUp / before, 'at most', 1.05]]);
}
