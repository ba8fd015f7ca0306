import type { EventEmitter } from 'node:events';
/** The options of `safeStore`. */
export interface SafeStoreOptions {
    /** How many milliseconds to wait for the store before a call fails. Default: 5,000. */
    timeout?: number | undefined;
}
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
/**
 * Wraps an express-session store, so that a sign-out is final, an expired session is never
 * returned, and every call has a timeout. Call the store's other methods, such as `close`, on the
 * store itself. A session from before the wrapper keeps the store's own expiry until it is next
 * saved.
 *
 * A request that only reads its session makes 1 call to the store. Once 1% of the lifetime has
 * passed, one request makes 7 to extend it. A change or a sign-out makes 4, and a provider's
 * callback 8. A sign-out makes more if the app has an isolated Passport.
 *
 *     app.use(session({ store: safeStore(new RedisStore({ client })), ...options }));
 */
export declare function safeStore(store: Record<'get' | 'set' | 'destroy', (...args: never[]) => unknown>, options?: SafeStoreOptions): SafeStore;
