import { setTimeout as sleep } from 'node:timers/promises';
import { RedisStore } from 'connect-redis';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import { createClient } from 'redis';
import type { Sessions } from './sessions.js';

const DEADLINE_MS = 2000;

/** Sessions and throttle counts that several processes share. */
export async function openRedis(url: string): Promise<Sessions> {
  // Without its offline queue, the client fails at once while Redis is down. It keeps reconnecting.
  const client = createClient({ url, disableOfflineQueue: true });
  client.on('error', (error) => console.error(`Redis: ${error.message || error.code}`));
  const connect = () => client.connect().catch(() => undefined); // Logged above.
  await Promise.race([connect(), sleep(DEADLINE_MS, undefined, { ref: false })]);

  /** The client would wait for a hung Redis for ever. Dropping the connection fails its commands. */
  function promptly<Reply>(reply: Promise<Reply>): Promise<Reply> {
    const timer = setTimeout(() => {
      if (!client.isReady) return;
      console.error('Redis: no answer in time');
      client.destroy();
      void connect();
    }, DEADLINE_MS);
    return reply.finally(() => clearTimeout(timer));
  }
  const commands = {
    get: (key: string) => promptly(client.get(key)),
    set: (...args: Parameters<typeof client.set>) => promptly(client.set(...args)),
    del: (keys: string[]) => promptly(client.del(keys)),
    expire: (key: string, seconds: number) => promptly(client.expire(key, seconds)),
  };

  const limiter = (keyPrefix: string, points: number, duration: number) =>
    new RateLimiterRedis({
      storeClient: client,
      useRedisPackage: true,
      keyPrefix,
      points,
      duration,
    });

  return {
    store: new RedisStore({ client: commands, prefix: 'notes:session:' }),
    throttle: {
      perNameAndAddress: limiter('notes:address', 10, 15 * 60),
      perName: limiter('notes:name', 100, 60 * 60),
    },
    close: () => client.destroy(),
  };
}
