import { createRequire } from 'node:module';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import express from 'express';
import { Passport } from 'passport';
import * as library from 'passport-signin';
import pg from 'pg';
import { serve } from '../../support/http.js';
import { nodesOf } from '../../support/markdown.js';
import { PASSWORD, SECRET } from '../../support/set-up-app.js';

const require = createRequire(import.meta.url);
const PAGE = join(import.meta.dirname, '../../../docs/second-factor.md');
const blocks = (await nodesOf(PAGE)).filter(({ type }) => type === 'code');

function blockWith(words) {
  const found = blocks.filter(({ value }) => value.includes(words));
  if (found.length !== 1) throw new Error(`${found.length} blocks of the page have "${words}".`);
  return found[0].value;
}

/** The page's block that has these words, as the body of a function. */
export function compiled(words) {
  const compilerOptions = { module: 'commonjs', target: 'es2023' };
  return require('typescript').transpileModule(blockWith(words), { compilerOptions }).outputText;
}

/** Runs such a body with the names that it takes for granted. Gives the value of `result`. */
export function run(body, names, result = '') {
  const modules = { 'passport-signin': library, passport: names.passport };
  const given = { exports: {}, require: (name) => modules[name] ?? require(name), ...names };
  const code = `{ ${body}\nreturn ${result}; }`;
  return new Function(...Object.keys(given), code)(...Object.values(given));
}

export const DATABASES = {
  SQLite: {
    words: 'db.prepare<',
    open(path) {
      const db = new Database(path);
      db.pragma('journal_mode = WAL');
      return { db, exec: (sql) => db.exec(sql), close: () => db.close() };
    },
  },
  PostgreSQL: {
    words: 'pool.query',
    open(connectionString) {
      const pool = new pg.Pool({ connectionString });
      return { pool, exec: (sql) => pool.query(sql), close: () => pool.end() };
    },
  },
};

/** Makes a table of these users, and adds the column as the page says. */
export async function addTable({ exec }, ids) {
  await exec('CREATE TABLE users (id TEXT PRIMARY KEY)');
  await exec(`INSERT INTO users VALUES ${ids.map((id) => `('${id}')`).join(', ')}`);
  await exec(blockWith('ALTER TABLE'));
}

export const WHOLE_EXAMPLE = 'new TotpStrategy(';

/** Serves the page's whole example. Every name is a user, with the usual password. */
export async function startExample(body, records) {
  const passwordHash = await library.hashPassword(PASSWORD, { cost: 4 });
  const find = async (id) => ({ id, username: id, passwordHash });
  const names = {
    app: express(),
    passport: new Passport(),
    users: { byId: find, byName: find },
    env: { TOTP_SECRET: SECRET, SESSION_SECRET: SECRET },
    records,
  };
  return { ...names, ...run(body, names, '{ auth, totp }'), ...(await serve(names.app)) };
}
