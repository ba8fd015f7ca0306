import { setTimeout as sleep } from 'node:timers/promises';
import { RedisStore } from 'connect-redis';
import { safeStore } from 'passport-signin';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import { createClient } from 'redis';
import type { Sessions } from './sessions.js';

const DEADLINE_MS = 2000;
const CHECK_MS = 500;

/** Sessions and throttle counts that several processes share. */
export async function openRedis(url: string): Promise<Sessions> {
  const client = createClient({
    url,
    disableOfflineQueue: true, // Fail at once while Redis is down.
    commandsQueueMaxLength: 10_000, // A hung Redis must not fill the memory.
    socket: { connectTimeout: DEADLINE_MS / 2, reconnectStrategy: false },
  });
  client.on('error', (error) => console.error(`Redis: ${error.message || error.code}`));

  // The client does not notice a connection that dies without closing, so this does the reconnecting.
  let isClosed = false;
  async function keepConnected(): Promise<void> {
    if (isClosed) return;
    const answer = (client.isOpen ? client.ping() : client.connect()).catch(() => false);
    const isAlive = await Promise.race([answer, sleep(DEADLINE_MS, false, { ref: false })]);
    if (!isAlive && client.isOpen) client.destroy();
    setTimeout(keepConnected, CHECK_MS).unref();
  }
  await keepConnected();

  const limiter = (keyPrefix: string, points: number, duration: number) =>
    new RateLimiterRedis({
      storeClient: client,
      useRedisPackage: true,
      keyPrefix,
      points,
      duration,
    });

  return {
    // It makes a sign-out final, and fails a call that a hung Redis would never answer.
    store: safeStore(new RedisStore({ client, prefix: 'notes:session:' }), {
      timeout: DEADLINE_MS,
    }),
    throttle: {
      perNameAndAddress: limiter('notes:address', 10, 15 * 60),
      perName: limiter('notes:name', 100, 60 * 60),
    },
    mailThrottle: {
      perRecipientAndClient: limiter('notes:mail-pair', 3, 15 * 60),
      perRecipient: limiter('notes:mail-to', 20, 60 * 60),
      perClient: limiter('notes:mail-from', 30, 60 * 60),
    },
    singleUse: limiter('notes:spent', 1, 15 * 60),
    close() {
      isClosed = true;
      if (client.isOpen) client.destroy();
    },
  };
}
