import { join } from 'node:path';
import type { Store } from 'express-session';
import type { LocalOptions } from 'passport-signin';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import type { Settings } from './settings.js';

export interface Sessions {
  store: Store;
  /** Finds a user's sessions. Redis cannot: there they end through the user's stamp alone. */
  index?: Pick<SqliteSessionStore, 'sessionsOf' | 'destroyAllOf'>;
  /** Where failed passwords are counted. Default: in this process. */
  throttle?: LocalOptions['throttle'];
  close(): void;
}

export async function openSessions({ redisURL, dataDir }: Settings): Promise<Sessions> {
  if (redisURL) return (await import('./redis.js')).openRedis(redisURL);
  const store = new SqliteSessionStore(join(dataDir, 'sessions.db'));
  return { store, index: store, close: () => store.close() };
}
