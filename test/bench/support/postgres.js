import { Client } from 'pg';
import { tsImport } from 'tsx/esm/api';
import { stopAll } from './processes.js';

/** The tests' starter takes Mocha's hook. */
const HOOK = {
  timeout() {},
  skip() {
    throw new Error('This benchmark needs PostgreSQL.');
  },
};

/** Runs `work(newDatabase)` beside a PostgreSQL server. `newDatabase()` gives an empty one's URL. */
export async function withPostgres(work) {
  const { startPostgres } = await tsImport('../../support/postgres.ts', import.meta.url);
  const server = await startPostgres(HOOK);
  let count = 0;
  async function newDatabase() {
    const name = `bench_${++count}`;
    await runSQL(server.url, `CREATE DATABASE ${name}`);
    return new URL(name, server.url).href;
  }
  try {
    return await work(newDatabase);
  } finally {
    await stopAll();
    await server.close();
  }
}

export async function runSQL(url, ...statements) {
  const client = new Client(url);
  await client.connect();
  try {
    for (const sql of statements) await client.query(sql);
  } finally {
    await client.end();
  }
}
