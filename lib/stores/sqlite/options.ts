import {
  callable,
  checkOptions,
  flag,
  integer,
  must,
  optional,
  type OptionCheck,
} from '../../core/options.js';
import { isFields } from '../../core/values.js';
import type { SqliteDatabaseOptions } from './database.js';

/** The options of `SqliteSessionStore`. */
export interface SqliteSessionStoreOptions {
  /** The table's name, of up to 128 characters. SQLite ignores its case. Default: `sessions`. */
  tableName?: string | undefined;
  /** How many seconds a session lasts if its cookie has no lifetime. Default: 86,400 (one day). */
  ttl?: number | undefined;
  /**
   * Switches the file to write-ahead logging, which needs a local disk. With `false`, the file
   * keeps its mode. Default: true.
   */
  wal?: boolean | undefined;
  /** Extends a session's life only when its data changes. Default: false. */
  disableTouch?: boolean | undefined;
  /**
   * The seconds between removals of expired rows. With `false` or 0, call `prune()` yourself.
   * Default: 900 (15 minutes).
   */
  pruneInterval?: number | false | undefined;
  /**
   * Options for better-sqlite3. They are allowed only if you give the store a path. Default: none.
   */
  databaseOptions?: SqliteDatabaseOptions | undefined;
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const CENTURY_SECONDS = 100 * 365 * 24 * 60 * 60;

export function checkStoreOptions(options: unknown): SqliteSessionStoreOptions {
  const interval = seconds(Math.floor(LONGEST_TIMER_MS / 1000));
  return checkOptions<SqliteSessionStoreOptions>('SqliteSessionStore', options, {
    tableName: optional(tableName),
    ttl: optional(seconds(CENTURY_SECONDS)),
    wal: optional(flag),
    disableTouch: optional(flag),
    pruneInterval: optional((value, given) =>
      value === false || value === 0 ? false : interval(value, given),
    ),
    databaseOptions: optional(databaseOptions),
  });
}

function seconds(most: number): OptionCheck<number> {
  return (value) => {
    must(
      typeof value === 'number' && value >= 0.001 && value <= most,
      `must be a number of seconds from 0.001 to ${most}`,
    );
    return value;
  };
}

function tableName(value: unknown): string {
  must(
    typeof value === 'string' && /^[^\p{Cc}\p{Cs}]{1,128}$/u.test(value) && value.trim() !== '',
    'must be text of 1 to 128 characters, with no control characters',
  );
  must(!/^(sqlite(_|$)|passport_signin_versions$)/i.test(value), 'is a reserved name');
  return value;
}

function databaseOptions(options: unknown): SqliteDatabaseOptions {
  return checkOptions<SqliteDatabaseOptions>('SqliteSessionStore: databaseOptions', options, {
    timeout: optional(integer(0, LONGEST_TIMER_MS)),
    fileMustExist: optional(flag),
    readonly: optional(flag),
    verbose: optional(callable<() => void>),
    nativeBinding: optional((value) => {
      must(typeof value === 'string' || isFields(value), 'must be a path or an addon');
      return value;
    }),
  });
}
