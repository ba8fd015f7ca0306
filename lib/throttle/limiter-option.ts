// Accepts an app's limiter, and evens out the ways in which those of rate-limiter-flexible differ.
import { must } from '../core/options.js';
import { fieldsOf, isFields } from '../core/values.js';
import { oneTimeWarnings } from '../core/warnings.js';
import type { Count, Limiter } from './limiter.js';

const METHODS = ['consume', 'penalty', 'reward', 'get', 'set'] as const;

/** The other members of a rate-limiter-flexible limiter that this file uses. */
interface FlexibleLimiter extends Limiter {
  limiter?: FlexibleLimiter;
  insuranceLimiter?: unknown;
  points: number;
  inMemoryBlockOnConsumed?: number;
  inMemoryBlockDuration?: number;
  deleteInMemoryBlockedAll?(): void;
  delete(key: string): Promise<unknown>;
  penalty(key: string, points: number, options?: { customDuration: number }): Promise<Count>;
}

const NO_REFUNDS =
  'RateLimiterMemcache cannot take a point back, so an attempt that should not count still does. ' +
  'Use another limiter, such as RateLimiterRedis.';

/** For a limiter of passwords, where each right password must be taken back off the count. */
export function passwordLimiterOption(value: unknown): Limiter {
  const inner = unwrapped(fieldsOf(value) as unknown as FlexibleLimiter);
  // An insurance limiter hides the error, so apps that have one run, and only get the warning.
  must(
    !isMemcache(inner) || Boolean(inner.insuranceLimiter),
    'cannot be a RateLimiterMemcache, which cannot take a right password off its count. Use ' +
      'another limiter, such as RateLimiterRedis',
  );
  return limiterOption(value);
}

export function limiterOption(value: unknown): Limiter {
  must(
    METHODS.every((method) => typeof fieldsOf(value)[method] === 'function'),
    `must be a limiter from rate-limiter-flexible, with the methods ${METHODS.join(', ')}`,
  );
  const given = value as FlexibleLimiter;
  const inner = unwrapped(given);
  if (isMemcache(inner)) oneTimeWarnings('A limiter')(NO_REFUNDS);
  return {
    duration: inner.duration,
    blockDuration: inner.blockDuration,
    consume: (key, points) => given.consume(key, points),
    penalty: (key, points) => given.penalty(key, points),
    get: (key) => given.get(key),

    async reward(key, points) {
      const count = await given.reward(key, points);
      forgetCachedBlocks(inner, count.consumedPoints + points, count.consumedPoints);
      return count;
    },

    async set(key, points, seconds) {
      // The `set` of RateLimiterCluster only throws.
      if (!inner.constructor?.name.startsWith('RateLimiterCluster')) {
        return given.set(key, points, seconds);
      }
      await given.delete(key);
      return given.penalty(key, points, { customDuration: seconds });
    },
  };
}

/** A wrapper such as RLWrapperTimeouts hides the settings of the limiter that does the counting. */
function unwrapped(given: FlexibleLimiter): FlexibleLimiter {
  const { limiter } = given;
  return isFields(limiter) && typeof limiter.consume === 'function' ? unwrapped(limiter) : given;
}

/** Its `reward` sends memcached a negative increment, which memcached refuses. */
function isMemcache(limiter: object | null): boolean {
  if (!limiter) return false;
  return (
    limiter.constructor?.name === 'RateLimiterMemcache' ||
    isMemcache(Object.getPrototypeOf(limiter) as object | null)
  );
}

/**
 * With `inMemoryBlockOnConsumed`, a limiter remembers that a key is at its limit, even after a reward.
 * It can only forget all such keys at once, which is safe because its store still has their counts.
 */
function forgetCachedBlocks(limiter: FlexibleLimiter, before: number, after: number): void {
  const isCache = limiter.inMemoryBlockOnConsumed && !limiter.inMemoryBlockDuration;
  if (isCache && before >= limiter.points && after < limiter.points) {
    limiter.deleteInMemoryBlockedAll?.();
  }
}
