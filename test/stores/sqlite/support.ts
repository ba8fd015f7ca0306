import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { closingAfterEach } from '../../support/http.js';
import { drivers } from './drivers.js';

/** Runs a suite on each driver that this Node has. It gets a `workspace`. */
export function describeOnEachDriver(title, suite) {
  for (const driver of Object.keys(drivers)) {
    describe(`${title}, on ${driver}`, function () {
      suite.call(this, workspace(driver));
    });
  }
}

/** Gives each test of the calling suite a folder, and closes what the test opens there. */
export function workspace(driver = 'better-sqlite3') {
  const closing = closingAfterEach();
  const space = {
    folder: '',
    file: '',
    closing,
    driver,
    /** `it`, for what only a store that is given a path does. */
    itWithPath: driver === 'better-sqlite3' ? it : () => {},
    /** With better-sqlite3 the store gets the path, and with the others an open database. */
    open(options = {}, database = space.file) {
      if (driver === 'better-sqlite3' || typeof database !== 'string') {
        return closing(new SqliteSessionStore(database, options));
      }
      const { databaseOptions = {}, ...rest } = options;
      const db = space.connect(databaseOptions, database);
      const store = closing(new SqliteSessionStore(db, rest));
      if ('timeout' in databaseOptions) db.exec(`PRAGMA busy_timeout = ${databaseOptions.timeout}`);
      return store;
    },
    /** Always the same driver: two copies of SQLite in one process undo each other's locks. */
    connect(options = {}, path = space.file) {
      const db = drivers[driver](path, options);
      closing({ close: () => (db.isOpen ?? db.open) && db.close() });
      return db;
    },
    /** Runs SQL on a connection of its own, and gives that connection. */
    exec(sql) {
      const db = space.connect();
      db.exec(sql);
      return db;
    },
    /** The first column of a query's first row. */
    valueOf: (sql, db = space.connect()) => Object.values(db.prepare(sql).all()[0])[0],
    /** The number of rows in a table, live or not. */
    rowsIn: (table) => space.valueOf(`SELECT count(*) FROM ${table}`),
  };
  beforeEach(() => {
    space.folder = mkdtempSync(join(tmpdir(), 'signin-sqlite-'));
    space.file = join(space.folder, 'sessions.db');
    closing({ close: () => rmSync(space.folder, { recursive: true, maxRetries: 5 }) });
  });
  return space;
}

export async function idsOf(store, ...login) {
  return (await store.sessionsOf(...login)).map((session) => session.id);
}

/** What a driver's error says of the code that SQLite gave. */
export const sqliteCodeOf = ({ code, errcode }) =>
  ({ 5: 'SQLITE_BUSY', 8: 'SQLITE_READONLY' })[errcode] ?? code;
