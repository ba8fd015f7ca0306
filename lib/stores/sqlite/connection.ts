// One way to use a database of better-sqlite3, libsql or node:sqlite.
import { codeOf, driverFor, type Driver, type OpenDatabase, type Statement } from './drivers.js';

/** better-sqlite3's default. */
const LOCK_WAIT_MS = 5000;
const RETRY_MS = 10;

const TRANSACTION = { begin: 'BEGIN IMMEDIATE', commit: 'COMMIT', undo: 'ROLLBACK' };
const SAVEPOINT = {
  begin: 'SAVEPOINT passport_signin',
  commit: 'RELEASE passport_signin',
  undo: 'ROLLBACK TO passport_signin; RELEASE passport_signin',
};

export class Connection {
  private readonly driver: Driver;

  constructor(private readonly db: OpenDatabase) {
    this.driver = driverFor(db);
  }

  get isOpen(): boolean {
    return this.driver.isOpen();
  }

  get inTransaction(): boolean {
    return this.isOpen && this.driver.inTransaction();
  }

  exec(sql: string): void {
    this.db.exec(sql);
  }

  /** A statement that changes rows. Run it inside `write`. Gives the number that it changed. */
  command(sql: string): Command {
    return this.driver.prepare(sql, { givesRows: false }).run;
  }

  /** A statement that gives each row as a list. */
  rows<Row extends unknown[]>(sql: string): Query<Row> {
    return this.driver.prepare<Row>(sql, { givesRows: true });
  }

  /** A statement that gives each row's first column. */
  column<Value>(sql: string): Query<Value> {
    const { get, all } = this.rows<[Value]>(sql);
    return {
      get: (...values) => get(...values)?.[0],
      all: (...values) => all(...values).map(([value]) => value),
    };
  }

  /**
   * Runs `work` in a transaction that takes the write lock first. SQLite does not wait for that
   * lock once a transaction has read. In libsql, a write that meets a lock breaks all later
   * commits.
   */
  write<Result>(work: () => Result): Result {
    const { begin, commit, undo } = this.inTransaction ? SAVEPOINT : TRANSACTION;
    this.exec(begin);
    try {
      const result = work();
      this.exec(commit);
      return result;
    } catch (error) {
      if (this.inTransaction) this.exec(undo);
      throw error;
    }
  }

  setting(name: string): unknown {
    return this.column(`PRAGMA ${name}`).get();
  }

  /** Changes the connection's settings for one piece of work. */
  withSettings<Result>(settings: Record<string, number>, work: () => Result): Result {
    const apply = ([name, value]: [string, unknown]): void =>
      this.exec(`PRAGMA ${name} = ${Number(value)}`);
    const before = Object.keys(settings).map((name): [string, unknown] => [
      name,
      this.setting(name),
    ]);
    try {
      Object.entries(settings).forEach(apply);
      return work();
    } finally {
      before.forEach(apply);
    }
  }

  /** Without a wait, a request would fail whenever another process was writing. */
  waitForLocks(): void {
    if (this.driver.waitsByDefault || this.setting('busy_timeout') !== 0) return;
    this.exec(`PRAGMA busy_timeout = ${LOCK_WAIT_MS}`);
  }

  /** Only better-sqlite3 reports this. For other drivers, try a write that changes nothing. */
  isReadOnly(table: string): boolean {
    if (this.driver.isReadOnly !== undefined) return this.driver.isReadOnly;
    try {
      this.withSettings({ busy_timeout: 0 }, () => this.exec(`DELETE FROM ${table} WHERE 0`));
      return false;
    } catch (error) {
      return codeOf(error).startsWith('SQLITE_READONLY');
    }
  }

  /** Retries, because SQLite does not wait for this lock and processes may start together. */
  enableWAL(): void {
    const deadline = performance.now() + Number(this.setting('busy_timeout'));
    for (;;) {
      try {
        return this.exec('PRAGMA journal_mode = WAL');
      } catch (error) {
        if (!isLocked(error) || performance.now() >= deadline) throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
      }
    }
  }

  close(): void {
    this.db.close();
  }
}

export type Query<Row> = Omit<Statement<Row>, 'run'>;
export type Command = Statement<never>['run'];

export function isLocked(error: unknown): boolean {
  return codeOf(error).startsWith('SQLITE_BUSY');
}

/** Quotes a name for SQL, whatever characters it has. */
export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
