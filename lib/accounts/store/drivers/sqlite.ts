// better-sqlite3, libsql and node:sqlite. The app uses the same connection, so each job runs from
// BEGIN to COMMIT without giving way, and leaves the connection's settings as they were.
import { misconfigured } from '../../../core/errors.js';
import { fieldsOf } from '../../../core/values.js';
import { DatabaseError, reasonOf, type Driver, type Job, type Row, type Value } from '../sql.js';

/** SQLite blocks the process while it waits for a lock. Longer waits are spent between attempts. */
const LOCK_WAIT_MS = 20;
const MOST_PREPARED = 200;

// Both take their lock at once. In libsql, a prepared statement that meets a lock stays unfinished,
// which keeps an old snapshot or breaks all later commits.
const BEGIN_WRITE = 'BEGIN IMMEDIATE';
const BEGIN_READ = 'BEGIN; PRAGMA schema_version';

interface Sqlite {
  /** In node:sqlite this is a method. */
  open?: unknown;
  isOpen?: boolean;
  inTransaction?: boolean;
  isTransaction?: boolean;
  exec(sql: string): unknown;
  prepare(sql: string): NativeStatement;
}

interface NativeStatement {
  run(...values: unknown[]): unknown;
  all(...values: unknown[]): Row[];
  raw?(): unknown;
  setReturnArrays?(on: boolean): unknown;
}

export function isSqlite(value: unknown): value is Sqlite {
  const { prepare, exec, pragma, createSession } = fieldsOf(value);
  return [prepare, exec, pragma ?? createSession].every((method) => typeof method === 'function');
}

export function sqliteDriver(db: Sqlite): Driver {
  const isNodeSqlite = !('pragma' in db);
  const isOpen = (): boolean => (db.isOpen ?? db.open) === true;
  // libsql aborts the process if a closed database is asked this.
  const inTransaction = (): boolean => isOpen() && (db.inTransaction ?? db.isTransaction) === true;
  const prepared = new Map<string, NativeStatement>();

  const probe = isOpen() ? translated(() => db.prepare('SELECT 1')) : undefined;
  if (!probe?.raw && !probe?.setReturnArrays) {
    throw misconfigured(
      '"database" must be open and synchronous. Use "libsql" and not "libsql/promise", and use ' +
        'node:sqlite only on Node 22.16, or 24 and later.',
    );
  }

  const exec = (sql: string): unknown => translated(() => db.exec(sql));

  function send(sql: string, values: Value[]): Row[] {
    const givesRows = /^(SELECT|PRAGMA)/.test(sql);
    let statement = prepared.get(sql);
    if (!statement) {
      statement = db.prepare(sql);
      if (givesRows) statement.raw?.();
      statement.setReturnArrays?.(true);
      if (prepared.size >= MOST_PREPARED) prepared.clear();
      prepared.set(sql, statement);
    }
    // libsql would take a lone null for an object of named values.
    const args = isNodeSqlite ? values : [values];
    if (givesRows) return statement.all(...args);
    statement.run(...args);
    return [];
  }

  function finish<Result>(job: Job<Result>): Result {
    let step = job.next();
    while (!step.done) {
      const { sql, values } = step.value;
      let rows: Row[];
      try {
        rows = send(sql, values);
      } catch (error) {
        step = job.throw(errorOf(error));
        continue;
      }
      step = job.next(rows);
    }
    return step.value;
  }

  // Once one job has waited in vain, none waits until the lock is free. Else their waits add up.
  let lockWaitMs = LOCK_WAIT_MS;

  function transaction<Result>(begin: string, job: Job<Result>): Result {
    const appsWait = Number(translated(() => send('PRAGMA busy_timeout', []))[0]?.[0]);
    try {
      exec(`PRAGMA busy_timeout = ${lockWaitMs}; ${begin}`);
      const result = finish(job);
      exec('COMMIT');
      if (begin === BEGIN_WRITE) lockWaitMs = LOCK_WAIT_MS;
      return result;
    } catch (error) {
      if (error instanceof DatabaseError && error.isTransient) lockWaitMs = 0;
      throw error;
    } finally {
      if (inTransaction()) exec('ROLLBACK');
      exec(`PRAGMA busy_timeout = ${appsWait}`);
    }
  }

  return {
    dialect: 'sqlite',
    attempt(mode, job) {
      if (!isOpen()) throw new DatabaseError('it is closed');
      const isRead = mode === 'read' || mode === 'snapshot';
      if (!inTransaction()) return transaction(isRead ? BEGIN_READ : BEGIN_WRITE, job);
      if (isRead) return finish(job);
      // The app's rollback would undo a change that the user has been told is saved.
      const reason = 'the app has kept a transaction open on the same connection';
      throw new DatabaseError(reason, { isTransient: true });
    },
  };
}

function translated<Result>(call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    throw errorOf(error);
  }
}

function errorOf(error: unknown): DatabaseError {
  // node:sqlite gives SQLite's code as a number, whose low byte is the kind.
  const { code, errcode, errstr, message } = fieldsOf(error);
  return new DatabaseError(typeof errstr === 'string' ? errstr : reasonOf(code), {
    isTransient: String(code).startsWith('SQLITE_BUSY') || (Number(errcode) & 0xff) === 5,
    duplicate: /UNIQUE constraint failed: (.+)/.exec(String(message))?.[1],
  });
}
