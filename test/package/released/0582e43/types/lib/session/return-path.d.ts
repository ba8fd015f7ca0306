import { type SignInRequest } from '../hosts/index.js';
/**
 * The value as a path on this site, fit for a Location header, or else undefined. Browsers read
 * `//host`, `/\host` and `/<tab>/host` as another site.
 */
export declare function localPath(value: unknown): string | undefined;
/** Like `localPath`, but it also takes an absolute URL that has this request's host and port. */
export declare function pathOnSite(req: SignInRequest, value: unknown): string | undefined;
/**
 * Returns the page that the visitor wanted: `route.returnTo`, or else the body's or the query's
 * `returnTo`. Anything but a path on this site, of at most 2,000 characters, is ignored.
 */
export declare function returnPathOf(req: SignInRequest, route?: {
    returnTo?: unknown;
}): string | undefined;
