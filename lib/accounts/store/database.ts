// Runs jobs on the app's database, within a deadline.
import { setTimeout as sleep } from 'node:timers/promises';
import { misconfigured } from '../../core/errors.js';
import { isMysqlPool, mysqlDriver } from './drivers/mysql.js';
import { isPostgresPool, postgresDriver } from './drivers/postgres.js';
import { isSqlite, sqliteDriver } from './drivers/sqlite.js';
import { DatabaseError, type Dialect, type Driver, type Job, type Mode } from './sql.js';

const DEADLINE_MS = 5000;
const MIGRATION_DEADLINE_MS = 60_000;
const LONGEST_PAUSE_MS = 25;

export class Database {
  readonly dialect: Dialect;
  private readonly driver: Driver;

  constructor(
    database: unknown,
    private readonly afterWrite: () => void,
  ) {
    this.driver = driverFor(database);
    this.dialect = this.driver.dialect;
  }

  /** Starts the job again after a deadlock or a busy file, so it must have no other effects. */
  async run<Result>(mode: Mode, start: () => Job<Result>): Promise<Result> {
    const end = performance.now() + (mode === 'migration' ? MIGRATION_DEADLINE_MS : DEADLINE_MS);
    const msLeft = (): number => (mode === 'bulk' ? DEADLINE_MS : end - performance.now());
    // A bulk job can meet its first deadlock long after it began.
    let retryUntil: number | undefined;
    for (;;) {
      try {
        const result = await this.driver.attempt(mode, start(), msLeft);
        if (mode === 'write') this.afterWrite();
        return result;
      } catch (error) {
        const isTransient = error instanceof DatabaseError && error.isTransient;
        retryUntil ??= performance.now() + msLeft() - LONGEST_PAUSE_MS;
        if (!isTransient || performance.now() >= retryUntil) throw error;
        await sleep(Math.random() * LONGEST_PAUSE_MS);
      }
    }
  }
}

function driverFor(database: unknown): Driver {
  if (isSqlite(database)) return sqliteDriver(database);
  if (isPostgresPool(database)) return postgresDriver(database);
  if (isMysqlPool(database)) return mysqlDriver(database);
  throw misconfigured(
    '"database" must be an open SQLite database (libsql, better-sqlite3 or node:sqlite), or a ' +
      'pool from pg or mysql2. A single connection, a URL or an ORM will not do.',
  );
}
