import type { Agent } from 'node:http';
import type { Endpoints, Fetch } from '../../../lib/oauth/settings.js';
import { type ClassicOptions } from './options.js';
/**
 * What `strategy._oauth2` offers. A failed call gives an error with `statusCode`, and the body in
 * `data`.
 */
export interface OAuth2 {
    /** Sends every call to the provider through this agent, such as a proxy's. */
    setAgent(agent: Agent | undefined): void;
    /** Has no effect, because the token is always sent in the header. */
    useAuthorizationHeaderforGET(useIt: boolean): void;
    /** Makes a GET request with the user's access token. */
    get(url: string, accessToken: string, done: (error: any, body?: string, response?: any) => void): void;
    /** Exchanges a refresh token, if `params.grant_type` is `refresh_token`, or else a code. */
    getOAuthAccessToken(grant: string, params: object | null | undefined, done: (error: any, accessToken?: string, refreshToken?: string, results?: any) => void): void;
}
type Done = (error: unknown, ...results: any[]) => void;
/**
 * Makes a strategy's `_oauth2`, and a `fetch` that lets sign-ins use the same agent and headers.
 */
export declare function oauth2For(owner: string, options: ClassicOptions, endpoints: Endpoints): {
    oauth2: OAuth2;
    fetch: Fetch;
};
/**
 * Calls `done` outside the promise, so that an error thrown by `done` cannot call it a second time.
 */
export declare function answer(done: Done, work: () => Promise<unknown[]>): void;
export {};
