import type { OutgoingHttpHeaders } from 'node:http';
import { type IdentityOptions } from '../../../lib/oauth/settings.js';
import { type OptionCheck, type OptionChecks } from '../../../lib/options.js';
import type { RouteOptions } from '../../../lib/passport/route-options.js';
/** The options that the three strategies share. */
export interface ClassicOptions extends Pick<IdentityOptions, 'timeout' | 'fetch' | 'endpoints' | 'allowInsecureHTTP'> {
    clientID: string;
    clientSecret?: string | undefined;
    /** Absolute, or relative to the request. */
    callbackURL?: string | undefined;
    authorizationURL?: string | undefined;
    tokenURL?: string | undefined;
    /** The scopes for routes that name none. */
    scope?: string | readonly string[] | undefined;
    scopeSeparator?: string | undefined;
    /** Sent with every call to the provider. */
    customHeaders?: OutgoingHttpHeaders | undefined;
    userAgent?: string | undefined;
    /** Trusts forwarded headers for a relative `callbackURL`, even if the host does not. */
    proxy?: boolean | undefined;
    /** Makes the request verify's first argument. */
    passReqToCallback?: boolean | undefined;
    /** Gives verify no profile: `true`, `() => skip` or `(accessToken, done) => void`. */
    skipUserProfile?: boolean | ((accessToken: string, done: (error: unknown, skip?: boolean) => void) => unknown) | undefined;
    /** No effect: state is always checked. */
    state?: boolean | string | undefined;
    /** No effect: PKCE is always on, with S256. */
    pkce?: boolean | string | undefined;
    /** No effect: attempts are always kept in the session. A store object is refused. */
    store?: boolean | undefined;
    /** No effect: all strategies keep their attempts under one key. */
    sessionKey?: string | undefined;
}
/** What `passport.authenticate` can tell these strategies. All but `callbackURL` are Google's. */
export interface ClassicRouteOptions {
    /** Replaces the strategy's. */
    callbackURL?: string | undefined;
    /** `offline` asks for a refresh token. */
    accessType?: 'offline' | 'online' | undefined;
    includeGrantedScopes?: boolean | undefined;
    /** Shapes the account chooser, and keeps nobody out: check `profile._json.hd` in verify. */
    hd?: string | undefined;
    /** The same as `hd`. */
    hostedDomain?: string | undefined;
    display?: string | undefined;
    approvalPrompt?: string | undefined;
    openIDRealm?: string | undefined;
    requestVisibleActions?: string | undefined;
    userID?: string | undefined;
}
export type Route = RouteOptions & ClassicRouteOptions;
declare module 'passport' {
    interface AuthenticateOptions extends ClassicRouteOptions {
    }
}
/** The originals take any falsy value, such as an empty variable, for an option left out. */
export declare function ifSet<T>(check: OptionCheck<T>): OptionCheck<T | undefined>;
export declare const url: OptionCheck<string | undefined>;
/** Other names are ignored, as the originals ignore them: working apps are full of strays. */
export declare function checkClassicOptions<Own>(owner: string, options: unknown, ownChecks: OptionChecks<Own>): Readonly<ClassicOptions & Own>;
