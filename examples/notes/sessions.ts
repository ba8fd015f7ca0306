import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { safeStore } from 'passport-signin';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { connect } from './database.js';
import type { Settings } from './settings.js';

export async function openSessions({ redisURL, dataDir }: Settings) {
  if (redisURL) return openRedis(redisURL);
  const db = connect(join(dataDir, 'sessions.db'));
  const store = new SqliteSessionStore(db);
  return { store, close: () => [store, db].forEach((it) => it.close()) };
}

export async function openRedis(url: string) {
  const { RedisStore } = await import('connect-redis');
  const client = (await import('redis')).createClient({
    url,
    disableOfflineQueue: true, // Fail at once while Redis is down.
    commandsQueueMaxLength: 10_000, // A hung Redis must not fill the memory.
    socket: { connectTimeout: 1000, reconnectStrategy: false },
  });
  client.on('error', (error) => console.error(`Redis: ${error.message || error.code}`));

  // The client does not notice a connection that dies without closing, so this reconnects.
  let isClosed = false;
  async function keepConnected(): Promise<void> {
    if (isClosed) return;
    const answer = (client.isOpen ? client.ping() : client.connect()).catch(() => false);
    const isAlive = await Promise.race([answer, sleep(2000, false, { ref: false })]);
    if (!isAlive && client.isOpen) client.destroy();
    setTimeout(keepConnected, 500).unref();
  }
  await keepConnected();

  const store = safeStore(new RedisStore({ client, prefix: 'notes:session:' }), { timeout: 2000 });
  function close() {
    isClosed = true;
    if (client.isOpen) client.destroy();
  }
  return { store, close };
}
