import { fill, rateOf, rateOfRequests, signIn, signInAll } from '../support/accounts.js';
import { send } from '../support/load.js';
import { withPostgres } from '../support/postgres.js';
import { start } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds } from '../support/rounds.js';

const SIZES = [10_000, 1_000_000];
const VISITORS = 300;
const SIGN_INS = 40;
const PAGES = 150;

async function showAccount({ url }, { cookie, email }) {
  const headers = { accept: 'text/html' };
  const { status, text } = await send(`${url}/auth/account`, { cookie, headers });
  if (status !== 200 || !text.includes(email)) throw new Error(`No page for ${email}: ${status}`);
}

const MEASURES = {
  'Signed-in requests': ({ server, visitors }) => rateOfRequests(server, visitors),
  'Sign-ins': ({ server, nextUsers }) =>
    rateOf(server, nextUsers(SIGN_INS), (user) => signIn(server, user)),
  'Account pages': ({ server, visitors }) =>
    rateOf(server, visitors.slice(0, PAGES), (visitor) => showAccount(server, visitor)),
};

async function measure(newDatabase) {
  const contenders = {};
  for (const size of SIZES) {
    const postgres = await newDatabase();
    const server = await start('accounts', { postgres });
    await fill(postgres, size);
    // A step that is prime gives new users each time, from all over the table.
    let user = 0;
    const nextUsers = (length) => Array.from({ length }, () => (user = (user + 7919) % size));
    contenders[size] = {
      server,
      nextUsers,
      visitors: await signInAll(server, nextUsers(VISITORS)),
    };
  }
  const results = [];
  for (const [label, take] of Object.entries(MEASURES)) {
    const rates = await inRounds(contenders, { warmUp: 4, rounds: 13 }, take);
    results.push([label, ...SIZES.map((size) => rates[size].perSecond)]);
  }
  return results;
}

export async function run() {
  const results = await withPostgres(measure);
  printTable(
    ['Per second', ...SIZES.map((size) => `${fixed(size)} accounts`)],
    results.map(([label, ...rates]) => [label, ...rates.map((rate) => fixed(rate))]),
  );
  printTargets(
    results.map(([label, few, many]) => [
      `${label}: a million ÷ 10,000`,
      many / few,
      'at least',
      0.8,
    ]),
  );
}
