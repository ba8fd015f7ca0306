// Whether the time of an answer shows that an address has an account.
import { clientOf, emailOf, fill } from '../support/accounts.js';
import { send } from '../support/load.js';
import { withPostgres } from '../support/postgres.js';
import { start } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { median } from '../support/rounds.js';

const WARM_UP = 50;
const PAIRS = process.argv.includes('--quick') ? 50 : 250;
const USERS = 10_000;
const password = 'another fine password';

/** The body for an address, and the status that both addresses must get. */
const ROUTES = {
  '/sign-up': [(email) => ({ email, password }), 202],
  '/sign-in': [(username) => ({ username, password }), 401],
  '/email': [(email) => ({ email }), 202],
  '/forgot-password': [(email) => ({ email }), 202],
};

async function measure(newDatabase) {
  const postgres = await newDatabase();
  const server = await start('accounts', { postgres, options: { emailCodes: true } });
  await fill(postgres, USERS);
  let user = 0;

  async function timeOf(path, isKnown) {
    const [bodyOf, expected] = ROUTES[path];
    const json = bodyOf(emailOf(++user + (isKnown ? 0 : USERS)));
    const began = performance.now();
    const { status, text } = await send(`${server.url}/auth${path}`, {
      json,
      from: clientOf(user),
    });
    const ms = performance.now() - began;
    if (status !== expected) throw new Error(`${path} answered ${status}: ${text}`);
    // The mail is written after the answer, and must not count towards the next request.
    await server.mailsSent();
    return ms;
  }

  const results = {};
  for (const path of Object.keys(ROUTES)) {
    const [known, unknown] = [[], []];
    for (let pair = 0; pair < WARM_UP + PAIRS; pair++) {
      for (const isKnown of pair % 2 ? [true, false] : [false, true]) {
        const ms = await timeOf(path, isKnown);
        if (pair >= WARM_UP) (isKnown ? known : unknown).push(ms);
      }
    }
    results[path] = { known: median(known), unknown: median(unknown) };
  }
  return results;
}

export async function run() {
  const results = Object.entries(await withPostgres(measure));
  printTable(
    ['Route', 'Known address, ms', 'Unknown address, ms'],
    results.map(([path, { known, unknown }]) => [
      `\`${path}\``,
      fixed(known, 2),
      fixed(unknown, 2),
    ]),
  );
  printTargets(
    results.map(([path, { known, unknown }]) => [
      `\`${path}\`: the slower ÷ the faster`,
      Math.max(known / unknown, unknown / known),
      'at most',
      1.1,
    ]),
  );
}
