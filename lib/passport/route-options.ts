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
  /**
   * For an OpenID provider: the user must have signed in there at most this many seconds before this
   * sign-in started. The ID token is checked, with a minute for the clocks to differ, and the sign-in
   * otherwise fails with `reauthentication_required`. Default: no limit.
   */
  authMaxAge?: number | undefined;
  /**
   * For an OpenID provider: the kinds of sign-in to accept, such as one with two factors, in the
   * provider's own names. Any other `acr` in the ID token fails with `reauthentication_required`.
   * Default: any.
   */
  acr?: string | readonly string[] | undefined;
  /** For Google: `offline` asks for a refresh token. */
  accessType?: 'offline' | 'online' | undefined;
  /** For Google: adds the scopes that the user has granted before. */
  includeGrantedScopes?: boolean | undefined;
  /** Another absolute callback URL for this sign-in, for an app with several host names. */
  callbackURL?: string | undefined;
  /** Where to go after login. It wins over the request's `?returnTo=`. */
  returnTo?: string | undefined;
  /** The app's own value, kept in the session and handed back as `req.authInfo.state`. */
  state?: unknown;
  /** For the guards: the oldest login, in seconds, that may pass. */
  maxAge?: number | undefined;
  /** For the guard, under `setUpSignIn`: only a login that had a second factor may pass. */
  secondFactor?: boolean | undefined;
  session?: boolean | undefined;
  assignProperty?: string | undefined;
  successRedirect?: string | undefined;
  successReturnToOrRedirect?: string | undefined;
}

/** With the rest of Passport's own options. */
export interface AllRouteOptions extends RouteOptions {
  failureRedirect?: string | undefined;
  failWithError?: boolean | undefined;
  authInfo?: boolean | undefined;
  successMessage?: unknown;
  successFlash?: unknown;
  failureMessage?: unknown;
  failureFlash?: unknown;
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
    authMaxAge?: RouteOptions['authMaxAge'];
    acr?: RouteOptions['acr'];
    returnTo?: RouteOptions['returnTo'];
    maxAge?: RouteOptions['maxAge'];
    secondFactor?: RouteOptions['secondFactor'];
    accessType?: RouteOptions['accessType'];
    includeGrantedScopes?: RouteOptions['includeGrantedScopes'];
    callbackURL?: RouteOptions['callbackURL'];
  }

  // Passport's typings have `state` as a string, and a merge cannot widen a field.
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- a merge must repeat them all
  interface Authenticator<InitializeRet, AuthenticateRet, AuthorizeRet, AuthorizeOptions> {
    authenticate(
      strategy: string | string[] | passport.Strategy,
      options: Omit<passport.AuthenticateOptions, 'state'> & { state: unknown },
      callback?: passport.AuthenticateCallback,
    ): AuthenticateRet;
    authorize(
      strategy: string | string[],
      options: Omit<AuthorizeOptions, 'state'> & { state: unknown },
      callback?: passport.AuthorizeCallback,
    ): AuthorizeRet;
  }
}

declare global {
  namespace Express {
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- merges into Passport's
    interface AuthInfo extends SignInInfo {}
  }
}
