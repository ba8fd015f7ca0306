import { join } from 'node:path';
import type { SessionOptions } from 'express-session';
import type { EmailThrottleOptions, Limiter, LocalOptions } from 'passport-signin';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import type { Settings } from './settings.js';
import { connect } from './sqlite.js';

export interface Sessions {
  store: SessionOptions['store'];
  /** Finds a user's sessions. Redis cannot: there they end through the user's stamp alone. */
  index?: Pick<SqliteSessionStore, 'sessionsOf' | 'destroy' | 'destroyAllOf'>;
  /** Where failed passwords, mails and spent codes are counted. Default: in this process. */
  throttle?: LocalOptions['throttle'];
  mailThrottle?: EmailThrottleOptions;
  singleUse?: Limiter;
  close(): void;
}

export async function openSessions({ redisURL, dataDir }: Settings): Promise<Sessions> {
  if (redisURL) return (await import('./redis.js')).openRedis(redisURL);
  const db = connect(join(dataDir, 'sessions.db'));
  const store = new SqliteSessionStore(db);
  function close() {
    store.close();
    db.close();
  }
  return { store, index: store, close };
}
