import { cpuPerRequest, logIn } from '../support/load.js';
import { start, temporaryFile } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds } from '../support/rounds.js';
import { openDatabase } from '../support/sqlite.js';

const SESSIONS = 1000;
const HOUR_MS = 60 * 60 * 1000;

const BARE = 'Bare Express';
const MAP = '`Map` store';
const OURS = '`SqliteSessionStore`';
const SAILS = '@sailscastshq/connect-sqlite';
const BETTER_AUTH = 'Better Auth';

const CONTENDERS = {
  [BARE]: { kind: 'bare' },
  [MAP]: { kind: 'map' },
  [OURS]: { kind: 'ours' },
  [`${OURS}, every \`touch\` due`]: { kind: 'ours', idle: true },
  [SAILS]: { kind: 'sails' },
  [BETTER_AUTH]: { kind: 'betterAuth' },
  [`${BETTER_AUTH}, \`cookieCache\``]: { kind: 'betterAuth', cookieCache: true },
};

/** Makes every session look unused for an hour. */
function age(file) {
  openDatabase(file).exec(`UPDATE sessions SET expires = expires - ${HOUR_MS}`).close();
}

export async function run() {
  const contenders = {};
  for (const [at, [label, { idle, ...settings }]] of Object.entries(CONTENDERS).entries()) {
    const file = temporaryFile(`${at}.db`);
    const server = await start('signed-in', { ...settings, file, users: SESSIONS });
    contenders[label] = { server, visitors: await logIn(server, SESSIONS), file, idle };
  }
  const rounds = { warmUp: 5, rounds: 15 };
  const results = await inRounds(contenders, rounds, async ({ server, visitors, file, idle }) => {
    if (idle) age(file);
    return { cpu: await cpuPerRequest(server, visitors) };
  });

  const ratioTo = (label) => results[OURS].cpu / results[label].cpu;
  printTable(
    ['Server', 'CPU per request, µs', 'Above bare Express'],
    Object.entries(results).map(([label, { cpu }]) => [
      label,
      fixed(cpu),
      fixed(cpu - results[BARE].cpu),
    ]),
  );
  printTargets([
    [`Ours ÷ ${SAILS}`, ratioTo(SAILS), 'below', 1],
    [`Ours ÷ ${MAP}`, ratioTo(MAP), 'at most', 1.1],
  ]);
}
