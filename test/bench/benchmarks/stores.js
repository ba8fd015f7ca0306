import { Client } from 'pg';
import { tsImport } from 'tsx/esm/api';
import { cpuPerRequest, logIn } from '../support/load.js';
import { start, stopAll } from '../support/processes.js';
import { fixed, printTable, printTargets } from '../support/report.js';
import { inRounds } from '../support/rounds.js';

const SESSIONS = 1000;
/** More than 1% of a session's lifetime, which is a day. */
const IDLE_MS = 20 * 60 * 1000;

const PG = 'connect-pg-simple';
const REDIS = 'connect-redis';
const PG_USERS = `${PG}, users in PostgreSQL`;
const SAFE = ', `safeStore`';
const DUE = `${SAFE}, every renewal due`;

/** `beside` names the contender that the ratio is taken to. */
const CONTENDERS = {
  [PG]: { kind: 'postgres' },
  [PG + SAFE]: { kind: 'postgres', safe: true, beside: PG },
  [PG + DUE]: { kind: 'postgres', safe: true, idle: true, beside: PG },
  [REDIS]: { kind: 'redis' },
  [REDIS + SAFE]: { kind: 'redis', safe: true, beside: REDIS },
  [REDIS + DUE]: { kind: 'redis', safe: true, idle: true, beside: REDIS },
  [PG_USERS]: { kind: 'postgres', readsUser: true },
  [PG_USERS + SAFE]: { kind: 'postgres', readsUser: true, safe: true, beside: PG_USERS },
  'Better Auth on PostgreSQL': { kind: 'betterAuth', beside: PG_USERS },
};

/** The tests' starters take Mocha's hook. */
const HOOK = {
  timeout() {},
  skip() {
    throw new Error('This benchmark needs PostgreSQL and redis-server.');
  },
};

async function addUsers(url) {
  const client = new Client(url);
  await client.connect();
  await client.query(`
    CREATE TABLE users (id integer PRIMARY KEY, name text, email text);
    INSERT INTO users SELECT id, 'User ' || id, 'user' || id || '@mail.example'
    FROM generate_series(0, ${SESSIONS}) AS id`);
  await client.end();
}

async function measure(urls) {
  await addUsers(urls.postgres);
  const contenders = {};
  for (const [at, [label, settings]] of Object.entries(CONTENDERS).entries()) {
    const server = await start('stores', { ...settings, ...urls, table: `sessions_${at}` });
    contenders[label] = { ...settings, server, visitors: await logIn(server, SESSIONS) };
  }
  return inRounds(contenders, { warmUp: 3, rounds: 9 }, async ({ server, visitors, idle }) => {
    if (idle) await server.skipTime(IDLE_MS);
    const began = performance.now();
    const cpu = await cpuPerRequest(server, visitors);
    return { cpu, perSecond: (1000 * visitors.length) / (performance.now() - began) };
  });
}

export async function run() {
  const { startPostgres } = await tsImport('../../support/postgres.ts', import.meta.url);
  const { startRedis } = await tsImport('../../support/redis.ts', import.meta.url);
  let postgres, redis, results;
  try {
    postgres = await startPostgres(HOOK);
    redis = await startRedis(HOOK);
    results = await measure({ postgres: postgres.url, redis: redis.url });
  } finally {
    await stopAll();
    await Promise.all([postgres?.close(), redis?.close()]);
  }

  const ratioOf = (label) =>
    results[label].perSecond / results[CONTENDERS[label].beside ?? label].perSecond;
  printTable(
    ['Server', 'Requests per second', 'Ratio to the store alone', "The app's CPU per request, µs"],
    Object.entries(results).map(([label, { perSecond, cpu }]) => [
      label,
      fixed(perSecond),
      fixed(ratioOf(label), 2),
      fixed(cpu),
    ]),
  );
  printTargets([[`\`safeStore\` ÷ ${PG} alone`, ratioOf(PG + SAFE), 'at least', 1.3]]);
}
