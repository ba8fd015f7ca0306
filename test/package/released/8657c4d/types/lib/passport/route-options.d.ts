import type passport from 'passport';
/** What `passport.authenticate(name, options)` can tell a strategy, beside Passport's own options. */
export interface RouteOptions {
    /** More scopes. */
    scope?: string | readonly string[] | undefined;
    /** More authorization parameters. */
    params?: Record<string, string | number | boolean | undefined> | undefined;
    /** The provider's `prompt`, such as `select_account`. */
    prompt?: string | undefined;
    /** The account to suggest at the provider. */
    loginHint?: string | undefined;
    /** Where to go after login. It wins over the request's `?returnTo=`. */
    returnTo?: string | undefined;
    /** The app's own value, kept in the session and handed back as `req.authInfo.state`. */
    state?: unknown;
    /** For the guards: the oldest login, in seconds, that may pass. */
    maxAge?: number | undefined;
    session?: boolean | undefined;
    assignProperty?: string | undefined;
    successRedirect?: string | undefined;
    successReturnToOrRedirect?: string | undefined;
}
/** What `req.authInfo` holds after a sign-in, beside the `info` that verify gave. */
export interface SignInInfo {
    /** The path on this site that the visitor wanted. */
    returnTo?: string | undefined;
    /** The `state` that the starting route was given. */
    state?: unknown;
}
declare module 'passport' {
    interface AuthenticateOptions {
        params?: RouteOptions['params'];
        loginHint?: RouteOptions['loginHint'];
        returnTo?: RouteOptions['returnTo'];
        maxAge?: RouteOptions['maxAge'];
    }
    interface Authenticator<InitializeRet, AuthenticateRet, AuthorizeRet, AuthorizeOptions> {
        authenticate(strategy: string | string[] | passport.Strategy, options: Omit<passport.AuthenticateOptions, 'state'> & {
            state: unknown;
        }, callback?: passport.AuthenticateCallback): AuthenticateRet;
        authorize(strategy: string | string[], options: Omit<AuthorizeOptions, 'state'> & {
            state: unknown;
        }, callback?: passport.AuthorizeCallback): AuthorizeRet;
    }
}
declare global {
    namespace Express {
        interface AuthInfo extends SignInInfo {
        }
    }
}
