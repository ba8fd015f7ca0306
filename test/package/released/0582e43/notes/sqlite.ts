// SQLite through libsql, which needs no compiler. All that is particular to that driver is here.
import { existsSync, writeFileSync } from 'node:fs';
import Database from 'libsql';

/** Only these, since libsql aborts the process on a value such as `true`. */
export type Value = string | number | null;

/** `timeout` is the milliseconds to wait while another process has locked the file. */
export function connect(path: string, timeout = 5000): Database.Database {
  // SQLite would let anyone on the machine read it.
  if (!existsSync(path)) writeFileSync(path, '', { flag: 'a', mode: 0o600 });
  const db = new Database(path, { timeout });
  db.exec('PRAGMA foreign_keys = ON');
  return db;
}

export class Sqlite {
  private db: Database.Database;

  constructor(
    readonly path: string,
    private readonly timeout?: number,
  ) {
    this.db = connect(path, timeout);
  }

  all<Row>(sql: string, ...values: Value[]): Row[] {
    return this.use(() => this.db.prepare(sql).all(values) as Row[]);
  }

  one<Row>(sql: string, ...values: Value[]): Row | undefined {
    return this.all<Row>(sql, ...values)[0];
  }

  /** Gives the number of rows that it changed. */
  run(sql: string, ...values: Value[]): number {
    return this.use(() => this.db.prepare(sql).run(values).changes);
  }

  /** For several statements, without values. */
  exec(sql: string): void {
    this.use(() => this.db.exec(sql));
  }

  /** Makes all of `work`'s changes, or none if it throws. */
  atomically<Result>(work: () => Result): Result {
    this.exec('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.exec('COMMIT');
      return result;
    } finally {
      if (this.db.open && this.db.inTransaction) this.db.exec('ROLLBACK');
    }
  }

  close(): void {
    this.db.close();
  }

  private use<Result>(statement: () => Result): Result {
    if (!this.db.open) throw new Error(`${this.path} is closed.`); // libsql would abort the process.
    try {
      return statement();
    } catch (error) {
      // libsql leaves a statement running when it meets a lock, and then every later commit fails.
      if (codeOf(error) === 'SQLITE_BUSY' && !this.db.inTransaction) {
        const stuck = this.db;
        this.db = connect(this.path, this.timeout);
        stuck.close();
      }
      throw error;
    }
  }
}

export const codeOf = (error: unknown) => (error as { code?: string }).code;
