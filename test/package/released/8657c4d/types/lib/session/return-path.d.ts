import { type SignInRequest } from '../passport/request.js';
/**
 * The value as a path on this site, fit for a Location header, or else undefined. Browsers read
 * `//host`, `/\host` and `/<tab>/host` as another site.
 */
export declare function localPath(value: unknown): string | undefined;
/** The route's `returnTo`, else the body's, else the query's, if it is a path on this site. */
export declare function returnPathOf(req: SignInRequest, route?: {
    returnTo?: unknown;
}): string | undefined;
