import { fill, rateOfRequests, signInAll } from '../support/accounts.js';
import { logIn, repeat } from '../support/load.js';
import { withPostgres } from '../support/postgres.js';
import { start } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds } from '../support/rounds.js';
import { accessTokenFor, apiKeyFor, TOKEN_OPTIONS, withBearer } from '../support/tokens.js';

const USERS = [...Array(100).keys()];
/** The requests that each user makes in a round. */
const VISITS = 5;

const SAFE = 'Accounts, connect-pg-simple with `safeStore`';
const COOKIE = 'Accounts, cookie-session';
const ACCESS_TOKEN = 'Accounts, an access token';
const API_KEY = 'Accounts, an API key';
const BETTER_AUTH = 'Better Auth';

async function ours(postgres, settings, tokenFor) {
  const server = await start('accounts', { postgres, ...settings });
  await fill(postgres, USERS.length);
  const users = await signInAll(server, USERS);
  if (!tokenFor) return { server, visitors: users };
  return { server, visitors: await repeat(users.length, 10, (at) => tokenFor(server, users[at])) };
}

const WITH_TOKENS = { sessions: 'safeStore', options: TOKEN_OPTIONS };

/** Each gets an empty database, and gives a server and its visitors. */
const CONTENDERS = {
  [SAFE]: (postgres) => ours(postgres, { sessions: 'safeStore' }),
  [COOKIE]: (postgres) => ours(postgres, { sessions: 'cookie' }),
  [ACCESS_TOKEN]: (postgres) => ours(postgres, WITH_TOKENS, accessTokenFor),
  [API_KEY]: (postgres) => ours(postgres, WITH_TOKENS, apiKeyFor),
  async [BETTER_AUTH](postgres) {
    const server = await start('better-auth', { postgres });
    return { server, visitors: await logIn(server, USERS.length) };
  },
  async [`${BETTER_AUTH}, an API key`](postgres) {
    const server = await start('better-auth', { postgres, keys: true });
    const keys = await repeat(USERS.length, 10, server.keyFor);
    return { server, visitors: keys.map(({ id, key }) => withBearer(id, key)) };
  },
};

async function measure(newDatabase) {
  const contenders = {};
  for (const [label, prepare] of Object.entries(CONTENDERS)) {
    contenders[label] = await prepare(await newDatabase());
  }
  return inRounds(contenders, { warmUp: 10, rounds: 51 }, ({ server, visitors }) =>
    rateOfRequests(server, Array(VISITS).fill(visitors).flat()),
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
    ['An access token ÷ Better Auth', ratioOf(ACCESS_TOKEN), 'at least', 1.6],
    ['An API key ÷ Better Auth', ratioOf(API_KEY), 'at least', 1.6],
  ]);
}
