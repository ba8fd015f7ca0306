// The accounts' storage. It is only SQL, and knows no request and no rule.
import { sha256 } from '../../core/crypto.js';
import type { Limiter } from '../../throttle/limiter.js';
import { StoredAccounts } from './accounts.js';
import { StoredLimiter } from './counts.js';
import { Database } from './database.js';
import { prepareDatabase } from './migrate.js';
import { StoredSteps } from './steps.js';
import { Sweeper } from './sweeper.js';
import { StoredTokens } from './tokens.js';

export { accountsSchema } from './schema.js';
export * from './types.js';

export interface StoreOptions {
  /** An open SQLite database, or a pool from pg or mysql2. */
  database: unknown;
  /** A keyed hash of at most 255 characters, under which steps and counts are stored. */
  hash: (text: string) => string;
  /** Takes the place of `hash` for steps. */
  stepHash?: (text: string) => string;
  /** False: fail if the schema is behind. Default: true. */
  migrate?: boolean | undefined;
  /** Hears of a failure to remove expired rows, which no caller waits for. It must not throw. */
  onError: (error: unknown) => void;
}

export interface Store {
  accounts: StoredAccounts;
  steps: StoredSteps;
  tokens: StoredTokens;
  /** Limiters with the same name share their counts. `duration` is in seconds, and 0 is no end. */
  limiter(options: { name: string; points: number; duration: number }): Limiter;
  /** Marks that never expire. Their keys must be no secret, so that a new `hash` loses none. */
  marks: Limiter;
  /** The same for what works only once, such as a code's tries. These last 20 minutes. */
  used: Limiter;
  /** Stops removing expired rows. The database stays open. */
  close(): Promise<void>;
}

export async function openStore(options: StoreOptions): Promise<Store> {
  const { database, hash, stepHash = hash, migrate = true, onError } = options;
  const db: Database = new Database(database, () => sweeper.sweepIfDue());
  const sweeper = new Sweeper(db, onError);
  await prepareDatabase(db, migrate);
  // A process that lives for less than a minute does its share too.
  await sweeper.sweep();

  const hashIn = (scope: string) => (key: string) => hash(JSON.stringify([scope, key]));
  return {
    accounts: new StoredAccounts(db),
    tokens: new StoredTokens(db),
    steps: new StoredSteps(db, (key) => stepHash(JSON.stringify(['step', key]))),
    limiter: ({ name, points, duration }) =>
      new StoredLimiter(db, hashIn(`count ${name}`), points, duration),
    marks: new StoredLimiter(db, (key) => sha256(`mark ${key}`), 1, 0),
    used: new StoredLimiter(db, (key) => sha256(`used ${key}`), 1, 20 * 60),
    close: () => sweeper.close(),
  };
}
