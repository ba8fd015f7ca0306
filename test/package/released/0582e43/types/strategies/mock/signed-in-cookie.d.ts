import type { RequestListener, Server } from 'node:http';
/** The options of `signedInCookie`. */
export interface SignedInCookieOptions {
    /** How many seconds ago the user signed in, to test `maxAge` or `lifetime`. Default: 0. */
    age?: number | undefined;
    /** Whether the login had a second factor. It needs `setUpSignIn`. Default: false. */
    secondFactor?: boolean | undefined;
    /** The strategies that `loginOf` will name. It needs `setUpSignIn`. Default: none. */
    methods?: readonly string[] | undefined;
    /** A path under which the session middleware and Passport are mounted. Default: `/`. */
    path?: string | undefined;
    /** Headers that the app needs before it gets to Passport, such as `host`. Default: none. */
    headers?: Record<string, string> | undefined;
}
/**
 * For tests: signs the user in, and gives the value for a `Cookie` header. `app` is an Express app,
 * another request handler or a `node:http` server, and `passport` is the instance that it uses.
 * The login goes through the app's own session middleware and serializers. It does not ask
 * `mayEnter` or for a second factor, and tells `onEvent` nothing. It rejects when `NODE_ENV` is
 * `production`.
 */
export declare function signedInCookie(app: RequestListener | Server, passport: object, user: object, options?: SignedInCookieOptions): Promise<string>;
