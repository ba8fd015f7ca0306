import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import Database from 'better-sqlite3';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { closingAfterEach } from '../../support/http.js';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Gives each test of the calling suite a folder, and closes what the test opens there. */
export function workspace() {
  const closing = closingAfterEach();
  const space = {
    folder: '',
    file: '',
    closing,
    open: (options = {}, database = space.file) =>
      closing(new SqliteSessionStore(database, options)),
    connect: (options = {}) => closing(new Database(space.file, options)),
    /** The number of rows in a table, live or not. */
    rowsIn: (table) => space.connect().prepare(`SELECT count(*) FROM ${table}`).pluck().get(),
  };
  beforeEach(() => {
    space.folder = mkdtempSync(join(tmpdir(), 'signin-sqlite-'));
    space.file = join(space.folder, 'sessions.db');
    closing({ close: () => rmSync(space.folder, { recursive: true, maxRetries: 5 }) });
  });
  return space;
}

/** Stops `Date.now()` during each test of the calling suite, until it is told to move. */
export function stoppedClock() {
  const realNow = Date.now;
  let now;
  beforeEach(() => {
    now = realNow();
    Date.now = () => now;
  });
  afterEach(() => (Date.now = realNow));
  return { advance: (ms) => (now += ms) };
}

export function call(store, method, ...args) {
  return promisify(store[method]).call(store, ...args);
}

/** A session as express-session stores it. */
export function sessionFor(user, lifetime = HOUR, more = {}) {
  const expires = new Date(Date.now() + lifetime).toISOString();
  return { cookie: { originalMaxAge: lifetime, expires, path: '/' }, passport: { user }, ...more };
}

export async function idsOf(store, ...login) {
  return (await store.sessionsOf(...login)).map((session) => session.id);
}

export function rejectionOf(promise) {
  return promise.then(
    () => Promise.reject(new Error('It did not fail.')),
    (error) => error,
  );
}
