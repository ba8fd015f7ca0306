import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fieldsOf } from '../../values.js';
import { loadPeer } from './peers.js';

/** The part of an open database of better-sqlite3 or libsql by which the store knows it. */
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

/** The same for a `DatabaseSync` of node:sqlite. */
export interface NodeSqliteDatabase {
  readonly isOpen?: boolean;
  readonly isTransaction?: boolean;
  prepare(sql: string): unknown;
  exec(sql: string): unknown;
  createSession(): unknown;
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

type Driver = new (path: string, options: SqliteDatabaseOptions) => SqliteDatabase;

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
