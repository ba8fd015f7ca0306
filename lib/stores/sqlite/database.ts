import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fieldsOf } from '../../values.js';
import { loadPeer } from './peers.js';

/** The part of an open better-sqlite3 database that the store uses. */
export interface SqliteDatabase {
  readonly open: boolean;
  readonly readonly: boolean;
  readonly inTransaction: boolean;
  prepare(sql: string): unknown;
  exec(sql: string): unknown;
  pragma(sql: string): unknown;
  transaction(work: (...args: unknown[]) => unknown): { immediate(...args: unknown[]): unknown };
  close(): unknown;
}

/** The options of better-sqlite3's constructor. */
export interface SqliteDatabaseOptions {
  /** The milliseconds to wait for another process's lock. Default 5,000. */
  timeout?: number | undefined;
  fileMustExist?: boolean | undefined;
  readonly?: boolean | undefined;
  verbose?: ((message?: unknown, ...more: unknown[]) => void) | undefined;
  nativeBinding?: string | object | undefined;
}

export interface Statement<Row = unknown> {
  run(...values: unknown[]): { changes: number };
  get(...values: unknown[]): Row | undefined;
  all(...values: unknown[]): Row[];
  /** Gives each row as a list, which is quicker than an object. */
  raw(): this;
  /** Gives each row's first column. */
  pluck(): this;
  safeIntegers(on: boolean): this;
}

type Driver = new (path: string, options: SqliteDatabaseOptions) => SqliteDatabase;

const RETRY_MS = 10;

export function isDatabase(value: unknown): value is SqliteDatabase {
  const { prepare, pragma, transaction } = fieldsOf(value);
  return [prepare, pragma, transaction].every((method) => typeof method === 'function');
}

export function openDatabase(path: string, options: SqliteDatabaseOptions = {}): SqliteDatabase {
  const Database = loadPeer<Driver>('better-sqlite3');
  const namesFile = path !== ':memory:' && !path.startsWith('file:');
  if (namesFile && !options.fileMustExist && !options.readonly) createPrivateFile(path);
  return new Database(path, options);
}

/** SQLite would let every user of the machine read the sessions. Its side files copy this mode. */
function createPrivateFile(path: string): void {
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(path, '', { flag: 'wx', mode: 0o600 });
  } catch (error) {
    if (fieldsOf(error).code !== 'EEXIST') throw error;
  }
}

export function prepare<Row = unknown>(db: SqliteDatabase, sql: string): Statement<Row> {
  // An app may have told its database to give BigInts.
  return (db.prepare(sql) as Statement<Row>).safeIntegers(false);
}

/** A name as SQL. Whatever it holds, it stays a name. */
export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** Runs work in a transaction that locks first, since SQLite will not wait to upgrade a reader. */
export function writerFor(db: SqliteDatabase): <Result>(work: () => Result) => Result {
  const transaction = db.transaction((work) => (work as () => unknown)());
  return <Result>(work: () => Result) => transaction.immediate(work) as Result;
}

export function isLocked(error: unknown): boolean {
  return String(fieldsOf(error).code).startsWith('SQLITE_BUSY');
}

export function settingOf(db: SqliteDatabase, name: string): unknown {
  return prepare(db, `PRAGMA ${name}`).pluck().get();
}

/** Changes the connection's settings for one piece of work. */
export function withSettings<Result>(
  db: SqliteDatabase,
  settings: Record<string, number>,
  work: () => Result,
): Result {
  const apply = ([name, value]: [string, unknown]): unknown =>
    db.pragma(`${name} = ${Number(value)}`);
  const before = Object.keys(settings).map((name): [string, unknown] => [
    name,
    settingOf(db, name),
  ]);
  try {
    Object.entries(settings).forEach(apply);
    return work();
  } finally {
    before.forEach(apply);
  }
}

/** SQLite does not wait for the lock that this takes, so processes that start together must. */
export function enableWAL(db: SqliteDatabase): void {
  const deadline = performance.now() + Number(settingOf(db, 'busy_timeout'));
  for (;;) {
    try {
      db.pragma('journal_mode = WAL');
      return;
    } catch (error) {
      if (!isLocked(error) || performance.now() >= deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}
