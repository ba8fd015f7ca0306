import { fill, rateOfRequests, signInAll } from '../support/accounts.js';
import { logIn } from '../support/load.js';
import { withPostgres } from '../support/postgres.js';
import { start } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds } from '../support/rounds.js';

const USERS = [...Array(500).keys()];

const SAFE = 'Accounts, connect-pg-simple with `safeStore`';
const COOKIE = 'Accounts, cookie-session';
const BETTER_AUTH = 'Better Auth';

async function measure(newDatabase) {
  async function ours(settings) {
    const postgres = await newDatabase();
    const server = await start('accounts', { postgres, ...settings });
    await fill(postgres, USERS.length);
    return { server, visitors: await signInAll(server, USERS) };
  }
  async function theirs() {
    const server = await start('stores', { kind: 'betterAuth', postgres: await newDatabase() });
    return { server, visitors: await logIn(server, USERS.length) };
  }
  const contenders = {
    [SAFE]: await ours({ sessions: 'safeStore' }),
    [COOKIE]: await ours({ sessions: 'cookie' }),
    [BETTER_AUTH]: await theirs(),
  };
  return inRounds(contenders, { warmUp: 6, rounds: 15 }, ({ server, visitors }) =>
    rateOfRequests(server, visitors),
  );
}

export async function run() {
  const results = await withPostgres(measure);
  const ratioOf = (label) => results[label].perSecond / results[BETTER_AUTH].perSecond;
  printTable(
    ['Server', 'Requests per second', 'Ratio to Better Auth', "The app's CPU per request, µs"],
    Object.entries(results).map(([label, { perSecond, cpu }]) => [
      label,
      fixed(perSecond),
      fixed(ratioOf(label), 2),
      fixed(cpu),
    ]),
  );
  printTargets([
    ['`safeStore` ÷ Better Auth', ratioOf(SAFE), 'at least', 1.4],
    ['cookie-session ÷ Better Auth', ratioOf(COOKIE), 'at least', 1.7],
  ]);
}
