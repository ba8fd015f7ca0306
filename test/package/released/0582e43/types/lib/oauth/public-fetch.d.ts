import type { Fetch } from './settings.js';
/** The options of `publicFetch`. */
export interface PublicFetchOptions {
    /** IP addresses or subnets to allow as well, such as `['10.1.0.0/16']`. Default: none. */
    allow?: readonly string[] | undefined;
}
/**
 * Makes a value for a strategy's `fetch` option that connects only to public IP addresses. Use it
 * when someone else chooses the provider's URL, as in `new OidcStrategy({ issuer: tenant.issuer,
 * fetch: publicFetch(), ...options }, verify)`. It connects directly, and never through a proxy.
 */
export declare function publicFetch(options?: PublicFetchOptions): Fetch;
