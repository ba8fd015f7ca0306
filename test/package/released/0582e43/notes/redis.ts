import { setTimeout as sleep } from 'node:timers/promises';
import { RedisStore } from 'connect-redis';
import { safeStore } from 'passport-signin';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import { createClient } from 'redis';
import type { Sessions } from './sessions.js';

const DEADLINE_MS = 2000;

/** Sessions and throttle counts that several processes share. */
export async function openRedis(url: string): Promise<Sessions> {
  // Without its offline queue, the client fails at once while Redis is down. It keeps reconnecting.
  // The queue's limit keeps a hung Redis from filling the memory.
  const client = createClient({ url, disableOfflineQueue: true, commandsQueueMaxLength: 10_000 });
  client.on('error', (error) => console.error(`Redis: ${error.message || error.code}`));
  const connecting = client.connect().catch(() => undefined); // Logged above.
  await Promise.race([connecting, sleep(DEADLINE_MS, undefined, { ref: false })]);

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
    close: () => client.destroy(),
  };
}
