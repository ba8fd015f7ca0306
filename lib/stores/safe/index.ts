import type { EventEmitter } from 'node:events';
import { misconfigured } from '../../core/errors.js';
import { checkOptions, integer, optional } from '../../core/options.js';
import { fieldsOf } from '../../core/values.js';
import { Wrapper, type Wrapped } from './store.js';

/** The options of `safeStore`. */
export interface SafeStoreOptions {
  /** How many milliseconds to wait for the store before a call fails. Default: 5,000. */
  timeout?: number | undefined;
}

/* eslint-disable @typescript-eslint/no-explicit-any -- An app need not have express-session's types. */

/** What `safeStore` gives: a store for express-session. */
export interface SafeStore extends EventEmitter {
  get(id: string, callback: (error: Error | null, session?: any) => void): void;
  set(id: string, session: object, callback?: (error: Error | null) => void): void;
  touch(id: string, session: object, callback?: (error: Error | null) => void): void;
  destroy(id: string, callback?: (error: Error | null) => void): void;
  /**
   * Lists the sessions, without the library's own rows. This, `ids`, `length` and `clear` exist
   * only if the wrapped store has `all`.
   */
  all?(callback: (error: Error | null, sessions?: any) => void): void;
  ids?(callback: (error: Error | null, ids?: string[]) => void): void;
  length?(callback: (error: Error | null, length?: number) => void): void;
  clear?(callback?: (error: Error | null) => void): void;
  load(id: string, callback: (error: Error | null, session?: any) => void): void;
  regenerate(req: object, callback: (error: Error | null) => void): void;
  createSession(req: object, session: object): any;
}

/* eslint-enable @typescript-eslint/no-explicit-any */

const METHODS = ['get', 'set', 'destroy', 'createSession', 'on'];
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * Wraps an express-session store, so that a sign-out is final, an expired session is never
 * returned, and every call has a timeout. Call the store's other methods, such as `close`, on the
 * store itself. A session from before the wrapper keeps the store's own expiry until it is next
 * saved.
 *
 * A request that only reads its session makes 1 call to the store. Once 1% of the lifetime has
 * passed, one request makes 7 to extend it. A change makes 4, a sign-out 3, and a
 * provider's callback 8. A sign-out makes more if the app has an isolated Passport.
 *
 *     app.use(session({ store: safeStore(new RedisStore({ client })), ...options }));
 */
export function safeStore(
  store: Record<'get' | 'set' | 'destroy', (...args: never[]) => unknown>,
  options: SafeStoreOptions = {},
): SafeStore {
  if (!METHODS.every((name) => typeof fieldsOf(store)[name] === 'function')) {
    throw misconfigured(
      'safeStore: the first argument must be a store for express-session, such as ' +
        'new RedisStore({ client }).',
    );
  }
  const { timeout = 5000 } = checkOptions<SafeStoreOptions>('safeStore', options, {
    timeout: optional(integer(1, LONGEST_TIMER_MS)),
  });
  return new Wrapper(store as unknown as Wrapped, timeout);
}
