import type passport from 'passport';

/**
 * The options of `passport.authenticate(name, options)` that this library reads. Give those for a
 * provider to the route that starts the sign-in.
 */
export interface RouteOptions {
  /**
   * Scopes to ask the provider for, in addition to the strategy's. For the strategy `token` of
   * accounts, they are those that the token must all have. Default: none.
   */
  scope?: string | readonly string[] | undefined;
  /**
   * Query parameters for the provider's sign-in page, in addition to the strategy's. Default: none.
   */
  params?: Record<string, string | number | boolean | undefined> | undefined;
  /**
   * The provider's `prompt`, such as `select_account`. Anything but a string is dropped. By default
   * the route adds none.
   */
  prompt?: string | undefined;
  /** The account to suggest at the provider. Anything but a string is dropped. Default: none. */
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
  /** For Google: `offline` asks for a refresh token. By default the route does not ask for one. */
  accessType?: 'offline' | 'online' | undefined;
  /** For Google: adds the scopes that the user has granted before. Default: false. */
  includeGrantedScopes?: boolean | undefined;
  /**
   * The absolute callback URL for this sign-in, for an app with several host names. A relative one
   * is ignored, with a warning. Default: the strategy's `callbackURL`.
   */
  callbackURL?: string | undefined;
  /**
   * The path on your site to go to after the sign-in. On the guard, it is the page to come back to.
   * By default it is the request's `returnTo` field or query parameter, and on the guard the page
   * that was asked for.
   */
  returnTo?: string | undefined;
  /**
   * A JSON value of yours, of at most 2,048 bytes. It is never sent to the provider, and comes back
   * as `req.authInfo.state`. For passport-saml, `true` admits only the response that this browser asked
   * for. Default: none.
   */
  state?: unknown;
  /**
   * For the guard, token strategies and `passport.authorize`: the login, or a `BearerStrategy`
   * token, may be at most this many seconds old. An older one fails with
   * `reauthentication_required`. Default: no limit, but 600 for `passport.authorize` under
   * `setUpSignIn`.
   */
  maxAge?: number | undefined;
  /**
   * For the guard, under `setUpSignIn`: only a login that had a second factor may pass. Default:
   * false.
   */
  secondFactor?: boolean | undefined;
  /**
   * Passport's option. With `false`, no login is stored and no session is needed. For a provider,
   * give it to both the first route and the callback. Default: true, except that `BearerStrategy`
   * stores a login only if you write `true`.
   */
  session?: boolean | undefined;
  /**
   * Passport's option. It puts the user in this property of the request, and signs nobody in. The
   * value `account` links an account, as `passport.authorize` does. Default: none.
   */
  assignProperty?: string | undefined;
  /**
   * Passport's option. It names the page to go to after a sign-in. By default the next handler
   * runs.
   */
  successRedirect?: string | undefined;
  /**
   * Passport's option. After a sign-in it goes to the page that the visitor wanted, or else to this
   * one. It needs no `keepSessionInfo`. By default the next handler runs.
   */
  successReturnToOrRedirect?: string | undefined;
}

/** `RouteOptions`, with the rest of Passport's own options. */
export interface AllRouteOptions extends RouteOptions {
  failureRedirect?: string | undefined;
  failWithError?: boolean | undefined;
  authInfo?: boolean | undefined;
  successMessage?: unknown;
  successFlash?: unknown;
  failureMessage?: unknown;
  failureFlash?: unknown;
}

/** `passport.authorize` is `authenticate` with this option. */
export function isAuthorizeRoute(options: RouteOptions): boolean {
  return options.assignProperty === 'account';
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
