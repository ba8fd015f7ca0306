// All that differs between better-sqlite3, libsql and node:sqlite.
import { misconfigured } from '../../core/errors.js';
import { fieldsOf } from '../../core/values.js';
import type { NodeSqliteDatabase, SqliteDatabase } from './database.js';

export type OpenDatabase = SqliteDatabase | NodeSqliteDatabase;

/**
 * A prepared statement. It takes values by position, or by name in an object. Extra names are
 * ignored.
 */
export interface Statement<Row> {
  run: (...values: unknown[]) => number;
  get: (...values: unknown[]) => Row | undefined;
  all: (...values: unknown[]) => Row[];
}

export interface Driver {
  /** Whether a connection waits for another's lock without being told to. */
  waitsByDefault: boolean;
  isReadOnly?: boolean;
  isOpen(): boolean;
  /** Call this only while the database is open, or libsql aborts the process. */
  inTransaction(): boolean;
  /** Rows are lists, and integers are numbers even if the app has asked its database for BigInts. */
  prepare<Row>(sql: string, kind: { givesRows: boolean }): Statement<Row>;
}

interface NativeStatement {
  run(...values: unknown[]): { changes: number };
  get(...values: unknown[]): unknown;
  all(...values: unknown[]): unknown[];
}

interface BetterStatement extends NativeStatement {
  raw(): this;
  safeIntegers(on: boolean): this;
}

interface NodeStatement extends NativeStatement {
  setAllowBareNamedParameters(on: boolean): void;
  setAllowUnknownNamedParameters(on: boolean): void;
  setReadBigInts(on: boolean): void;
  setReturnArrays?(on: boolean): void;
}

/** node:sqlite gives SQLite's code as a number, whose low byte is the kind. */
const CODES: Record<number, string> = { 5: 'SQLITE_BUSY', 8: 'SQLITE_READONLY' };

export function codeOf(error: unknown): string {
  const { code, errcode } = fieldsOf(error);
  return CODES[Number(errcode) & 0xff] ?? String(code);
}

export function isDatabase(value: unknown): value is OpenDatabase {
  const { prepare, exec, pragma, createSession } = fieldsOf(value);
  return [prepare, exec, pragma ?? createSession].every((method) => typeof method === 'function');
}

export function driverFor(db: OpenDatabase): Driver {
  if (!('pragma' in db)) return nodeSqlite(db);
  return 'sync' in db ? libsql(db) : betterSqlite3(db);
}

function betterSqlite3(db: SqliteDatabase): Driver {
  return {
    waitsByDefault: true,
    isReadOnly: db.readonly,
    isOpen: () => db.open,
    inTransaction: () => db.inTransaction,
    prepare(sql, { givesRows }) {
      const native = (db.prepare(sql) as BetterStatement).safeIntegers(false);
      return statementOf(givesRows ? native.raw() : native);
    },
  };
}

function libsql(db: SqliteDatabase): Driver {
  if (db.prepare('SELECT 1') instanceof Promise) {
    throw misconfigured(
      'SqliteSessionStore: open the database with "libsql", not "libsql/promise".',
    );
  }
  const { isReadOnly: _alwaysFalse, ...base } = betterSqlite3(db);
  // In libsql, a read that meets a lock stays unfinished and cannot be reset. Until it is run to
  // its end, the connection keeps an old snapshot and could miss a sign-out.
  let unfinished: (() => unknown) | undefined;

  function attempt<Result>(work: () => Result): Result {
    // Its statements go on working after the database is closed.
    if (!db.open) throw new TypeError('The database connection is not open');
    unfinished?.();
    unfinished = undefined;
    return work();
  }

  return {
    ...base,
    waitsByDefault: false,
    prepare<Row>(sql: string, kind: { givesRows: boolean }): Statement<Row> {
      const { run, get, all } = base.prepare<Row>(sql, kind);
      const isRead = /^\s*SELECT/.test(sql);
      const guarded =
        <Result>(method: (...values: unknown[]) => Result) =>
        (...values: unknown[]): Result =>
          attempt(() => {
            try {
              return method(...values);
            } catch (error) {
              if (isRead && codeOf(error).startsWith('SQLITE_BUSY')) {
                unfinished = () => get(...values);
              }
              throw error;
            }
          });
      return { run: guarded(run), get: guarded(get), all: guarded(all) };
    },
  };
}

function nodeSqlite(db: NodeSqliteDatabase): Driver {
  return {
    waitsByDefault: false,
    isOpen: () => db.isOpen === true,
    inTransaction: () => db.isTransaction === true,
    prepare(sql) {
      const native = db.prepare(sql) as NodeStatement;
      if (!native.setReturnArrays) {
        throw misconfigured('SqliteSessionStore: node:sqlite needs Node 22.16, or 24 and later.');
      }
      native.setReturnArrays(true);
      native.setReadBigInts(false);
      native.setAllowBareNamedParameters(true);
      native.setAllowUnknownNamedParameters(true);
      return statementOf(native);
    },
  };
}

function statementOf<Row>(native: NativeStatement): Statement<Row> {
  return {
    run: (...values) => native.run(...values).changes,
    get: (...values) => native.get(...values) as Row | undefined,
    all: (...values) => native.all(...values) as Row[],
  };
}
