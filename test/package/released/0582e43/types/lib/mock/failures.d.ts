import type { Dialect, MockEndpoint, Route } from './dialect.js';
import { type Call, type Outcome } from './http.js';
/**
 * How `failNext` makes a reply fail. `refused` is `access_denied` at the authorization endpoint,
 * the provider's error for a bad code or refresh token at `token`, 401 at `user` and 403 elsewhere.
 * `malformed` is JSON that breaks off, or a callback with neither a code nor an error.
 */
export type MockFailure = 'unavailable' | 'rate_limited' | 'refused' | 'malformed' | 'hang' | 'disconnect';
/** The queue of failures that `failNext` has asked for. */
export declare class Failures {
    private readonly waiting;
    add(how: MockFailure, endpoint?: MockEndpoint): void;
    /** Removes the oldest queued failure for this route, if there is one, and returns its reply. */
    take(dialect: Dialect, { endpoint }: Route, call: Call): Outcome | undefined;
}
export declare function isForBrowsers(endpoint: Route['endpoint']): boolean;
