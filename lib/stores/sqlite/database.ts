import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fieldsOf } from '../../core/values.js';
import { loadPeer } from './peers.js';

/** An open better-sqlite3 or libsql database. These are the members that the store relies on. */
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

/** An open `DatabaseSync` of node:sqlite, on Node 22.16, or 24 and later. */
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
  /**
   * How many milliseconds to wait for another process's lock. The process is blocked meanwhile, and
   * then the call fails with `SQLITE_BUSY`. Default: 5,000.
   */
  timeout?: number | undefined;
  /** Throws if the file is missing, instead of creating it. Default: false. */
  fileMustExist?: boolean | undefined;
  /** Opens the file for reading only. Default: false. */
  readonly?: boolean | undefined;
  /** Is called with each SQL statement. These include session IDs and data. Default: none. */
  verbose?: ((message?: unknown, ...more: unknown[]) => void) | undefined;
  /** The path of better-sqlite3's native addon, or the loaded addon. Default: the installed one. */
  nativeBinding?: string | object | undefined;
}

type Driver = new (path: string, options: SqliteDatabaseOptions) => SqliteDatabase;

export function openDatabase(path: string, options: SqliteDatabaseOptions = {}): SqliteDatabase {
  const Database = loadPeer<Driver>('better-sqlite3');
  const namesFile = path !== ':memory:' && !path.startsWith('file:');
  if (namesFile && !options.fileMustExist && !options.readonly) createPrivateFile(path);
  return new Database(path, options);
}

/** Creates the file for its owner only. SQLite's default would let every user read the sessions. */
function createPrivateFile(path: string): void {
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(path, '', { flag: 'wx', mode: 0o600 });
  } catch (error) {
    if (fieldsOf(error).code !== 'EEXIST') throw error;
  }
}
