import type { Dialect, Route } from './dialect.js';
import { type Call, type Outcome } from './http.js';
/** A way in which `failNext` makes a reply fail. */
export type MockFailure = 'unavailable' | 'rate_limited' | 'refused' | 'malformed' | 'hang' | 'disconnect';
/** A kind of request that `failNext` can wait for. `user` is any that takes an access token. */
export type MockEndpoint = 'authorization' | 'token' | 'user' | 'jwks' | 'discovery';
/** The failures that have been ordered and not yet served. */
export declare class Failures {
    private readonly waiting;
    add(how: MockFailure, endpoint?: MockEndpoint): void;
    /** Serves the oldest failure that waits for this route, if any. */
    take(dialect: Dialect, { endpoint }: Route, call: Call): Outcome | undefined;
}
export declare function isForBrowsers(endpoint: Route['endpoint']): boolean;
