// Runs the code of the guides that share the schema of docs/tables.md.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import Libsql from 'libsql';
import { Passport } from 'passport';
import * as library from 'passport-signin';
import * as passkeyEntry from 'passport-signin/passkey';
import pg from 'pg';
import { nodesOf } from '../support/markdown.js';
import { startPostgres } from '../support/postgres.js';

const require = createRequire(import.meta.url);

/** `blockWith` gives the page's one block that has these words, and `compiled` gives it as a script. */
export async function pageOf(name) {
  const nodes = await nodesOf(join(import.meta.dirname, '../../docs', name));
  function blockWith(words, type = 'code') {
    const found = nodes.filter((node) => node.type === type && node.value.includes(words));
    if (found.length !== 1) throw new Error(`${found.length} blocks of ${name} have "${words}".`);
    return found[0].value;
  }
  const options = { module: 'commonjs', target: 'es2023' };
  const compiled = (words) => require('typescript').transpile(blockWith(words), options);
  return { blockWith, compiled };
}

/** Runs such a script with the names that it takes for granted. Gives the value of `result`. */
export function run(script, { modules: standIns, ...names }, result = '') {
  const modules = {
    'passport-signin': library,
    'passport-signin/passkey': passkeyEntry,
    ...standIns,
  };
  const given = { exports: {}, require: (name) => modules[name] ?? require(name), ...names };
  const code = `{ ${script}\nreturn ${result}; }`;
  return new Function(...Object.keys(given), code)(...Object.values(given));
}

const tables = await pageOf('tables.md');

const sqliteWith = (Driver) => ({
  script: () => tables.compiled('new Database('),
  open(script, path) {
    const modules = { 'better-sqlite3': Driver.bind(null, path, {}) };
    const { db, query } = run(script, { modules }, '{ db, query }');
    db.exec('PRAGMA journal_mode = WAL');
    return { query, exec: (sql) => db.exec(sql), close: () => db.close() };
  },
});

/** Each database's `query` is the manual's. `script` gives its code, and `open` runs that. */
export const DATABASES = {
  SQLite: sqliteWith(Database),
  PostgreSQL: {
    script: () =>
      `async function query(sql, ...values) { ${tables.blockWith('pool.query', 'inlineCode')} }`,
    open(script, connectionString) {
      const pool = new pg.Pool({ connectionString });
      const query = run(script, { pool }, 'query');
      // `end` does not wait for the sockets, so they may still hear that the server stops.
      const close = () => pool.on('error', () => {}).end();
      return { query, exec: (sql) => pool.query(sql), close };
    },
  },
};

/** Makes the manual's tables afresh. Each ID becomes a user, who has that name too. */
export async function openTables(name, address, ids = []) {
  const { open, script } = name === 'libsql' ? sqliteWith(Libsql) : DATABASES[name];
  const database = open(script(), address);
  for (const table of ['passkeys', 'identities', 'users']) {
    await database.exec(`DROP TABLE IF EXISTS ${table}`);
  }
  await database.exec(tables.blockWith('CREATE TABLE'));
  for (const id of ids)
    await database.query('INSERT INTO users (id, username) VALUES ($1, $1)', id);
  return database;
}

/** The manual's `users` and `auth`, on this database. */
export function usersOn({ query }) {
  return run(tables.compiled('findOrCreate'), { query, passport: new Passport() }, 'exports');
}

/** Describes the tests once for each database. They get a function that opens fresh tables. */
export function onEachDatabase(tests) {
  describe('on SQLite', () => tests((ids) => openTables('SQLite', ':memory:', ids)));
  describe('on libsql', () => tests((ids) => openTables('libsql', ':memory:', ids)));

  describe('on PostgreSQL', () => {
    let server;
    before(async function () {
      server = await startPostgres(this);
    });
    after(() => server?.close());
    describe('with fresh tables', () => tests((ids) => openTables('PostgreSQL', server.url, ids)));
  });
}
