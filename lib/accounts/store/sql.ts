// A job is a generator that yields statements and gets their rows back. So the same code can be
// awaited on a server, and run on SQLite without giving way to the app, which shares the connection.
import { SignInError } from '../../core/errors.js';

export type Dialect = 'sqlite' | 'postgres' | 'mysql';
export type Value = string | number | null;

/** A row's values, in the order of its columns. An integer may come as text or as a BigInt. */
export type Row = (string | number | bigint | null)[];

export interface Statement {
  /** Each `?` stands for one of the values. */
  sql: string;
  values: Value[];
  /** Whether it runs so often that PostgreSQL should keep its plan. */
  isHot?: boolean;
}

export type Job<Result> = Generator<Statement, Result, Row[]>;

/**
 * - `read` is one query, with no transaction.
 * - `snapshot` is several queries that see the same state.
 * - `write` is a transaction.
 * - `bulk` is a transaction that may go on for as long as the database answers.
 * - `migration` is a transaction that may wait for a minute.
 */
export type Mode = 'read' | 'snapshot' | 'write' | 'bulk' | 'migration';

export interface Driver {
  readonly dialect: Dialect;
  /** Runs the job once, and undoes it if it throws. `msLeft` gives the limit for each wait. */
  attempt<Result>(mode: Mode, job: Job<Result>, msLeft: () => number): Result | Promise<Result>;
}

export function* query(sql: string, ...values: Value[]): Job<Row[]> {
  return yield { sql, values };
}

export const placeholders = (count: number): string => Array(count).fill('?').join(', ');

/** SQLite has no row locks, since a transaction that writes locks the whole file. */
export const forUpdate = (dialect: Dialect): string => (dialect === 'sqlite' ? '' : ' FOR UPDATE');

/** Goes between an INSERT and the assignments to make if a row has that key already. */
export const orUpdate = (dialect: Dialect, key: string): string =>
  dialect === 'mysql' ? 'ON DUPLICATE KEY UPDATE' : `ON CONFLICT (${key}) DO UPDATE SET`;

/** Stands in for a driver's error, whose message and fields may quote addresses and hashes. */
export class DatabaseError extends SignInError {
  /** Whether the job met another's lock, or the like, and should be run again. */
  readonly isTransient: boolean;
  /** The name of the unique constraint that was broken, or of its columns. */
  readonly duplicate: string | undefined;

  constructor(
    reason: string,
    kind: { isTransient?: boolean; duplicate?: string | undefined } = {},
  ) {
    super('misconfigured', `The accounts' database failed: ${reason}.`);
    this.isTransient = kind.isTransient ?? false;
    this.duplicate = kind.duplicate;
  }
}

export const reasonOf = (code: unknown): string =>
  typeof code === 'string' && code !== '' ? `error ${code}` : 'the connection is closed or lost';
