import type { Request } from 'express';
import { SignInError } from '../lib/core/errors.js';
import { callable, checkOptions, must, protective, text } from '../lib/core/options.js';
import { fieldsOf, textOf, type Awaitable } from '../lib/core/values.js';
import { checkVerify, runVerify, type Verify } from '../lib/core/verify.js';
import {
  appRequestOf,
  checkCookieCanBeSet,
  hasUnreadBody,
  type SignInRequest,
} from '../lib/hosts/index.js';
import { isAuthorizeRoute, type RouteOptions } from '../lib/http/route-options.js';
import { userToLink } from '../lib/login/linking.js';
import { IdTokenClient } from '../lib/oauth/id-token-client.js';
import { identityChecks, type IdentityOptions } from '../lib/oauth/settings.js';
import { CHECKS_LINKS } from '../lib/passport/context.js';
import type { Outcome } from '../lib/passport/outcome.js';
import { withRequest, type Identity } from './base/identity.js';
import { checkNotForged } from './base/one-tap-csrf.js';
import { CONTEXT, NO_BODY_PARSER, SignInStrategy } from './base/strategy.js';
import { google, type GoogleOptions } from './providers/google.js';

type Restriction = Pick<GoogleOptions, 'hostedDomains'>;
/**
 * Options that are accepted and ignored, so that you can pass the same object as to
 * `GoogleStrategy`.
 */
type Unused = Partial<
  Pick<GoogleOptions, 'clientSecret' | 'callbackURL' | 'tokens' | 'scope' | 'params'>
>;
type NonceOf = (req: Request) => Awaitable<string | null | undefined>;

/** The options of `GoogleIdTokenStrategy`. */
export interface GoogleIdTokenOptions extends IdentityOptions, Restriction, Unused {
  /** Your client ID, or a list of them for web, Android and iOS. The token's `aud` must be one. */
  clientID: string | readonly string[];
  /**
   * Returns the nonce that this request's token must carry. If it returns nothing, the token is
   * refused. Give the page (`data-nonce`) or app a random value, keep it on the server, and delete
   * it here. With `ux_mode: 'redirect'`, the post comes from Google's site, so it has no
   * `SameSite=Lax` session cookie. By default there is no nonce, and a token works again and again
   * until it expires.
   */
  nonce?: NonceOf;
}

/**
 * Signs in with an ID token from Google's One Tap or a mobile app, under the name
 * `google-id-token`. It reads the field `credential`, `id_token` or `idToken` of a POST's parsed
 * body, and `returnTo` from the body or query. Users get the same keys as with `GoogleStrategy`, if
 * `keyPrefix` and `pseudonymSecret` are the same. Under `passport.authorize`, it links an account.
 * Against forged posts, One Tap's `g_csrf_token` cookie and field must match, or the sign-in fails
 * with `state_mismatch`. Only a JSON post from your own site or a native app may leave both out. No
 * cookie parser is needed.
 */
export class GoogleIdTokenStrategy extends SignInStrategy {
  /** This strategy checks where a post came from, so the usual same-origin check is skipped. */
  readonly [CHECKS_LINKS] = true;
  private readonly idTokens: IdTokenClient<Restriction>;
  private readonly nonceOf: NonceOf | undefined;
  private readonly verify: Verify<Identity>;

  constructor(options: GoogleIdTokenOptions, verify: Verify<Identity>) {
    const owner = 'google-id-token';
    const unused = (): undefined => undefined;
    const checks = {
      clientID: clientIDs,
      nonce: protective(callable<NonceOf>),
      clientSecret: unused,
      callbackURL: unused,
      tokens: unused,
      scope: unused,
      params: unused,
      ...identityChecks,
      ...google.options!,
    };
    const { clientID, nonce, ...shared } = checkOptions<typeof options>(owner, options, checks);
    const name = shared.name ?? owner;
    super(name);
    this.idTokens = new IdTokenClient(google, [clientID].flat(), { ...shared, name });
    this.nonceOf = nonce;
    this.verify = checkVerify(name, verify);
  }

  protected async decide(req: SignInRequest, options: RouteOptions): Promise<Outcome> {
    const context = this[CONTEXT](req, options);
    if (hasUnreadBody(req)) this.warnOnce(NO_BODY_PARSER);
    const token = tokenIn(req);
    checkNotForged(req);
    if (isAuthorizeRoute(options)) context.checkRecentLogin();
    const linkTo = isAuthorizeRoute(options) ? userToLink(req) : undefined;
    if (options.session !== false) checkCookieCanBeSet(req);

    const identity = await this.idTokens.identify(token, await this.nonceFor(req));
    if (linkTo) await context.checkLoginStands();
    const verified = await runVerify(this.verify, withRequest(identity, req, linkTo));
    return context.success(verified, { returnTo: context.returnPath(), state: options.state });
  }

  private async nonceFor(req: SignInRequest): Promise<string | undefined> {
    const { nonceOf } = this;
    if (!nonceOf) return undefined;
    const nonce = textOf(await nonceOf(appRequestOf(req) as Request));
    if (nonce !== undefined) return nonce;
    throw new SignInError(
      'token_invalid',
      'No nonce was found for this sign-in. Please start again.',
    );
  }
}

/** Reads One Tap's field, or one that Google's mobile guides use. It never reads the query. */
function tokenIn({ method, body }: SignInRequest): string {
  const { credential, id_token, idToken } = fieldsOf(method === 'POST' && body);
  const token = textOf(credential ?? id_token ?? idToken);
  if (token !== undefined) return token;
  throw new SignInError(
    'missing_credentials',
    'Post the ID token as "credential", in a form or as JSON, to a route that has a body parser.',
  );
}

function clientIDs(value: unknown): string[] {
  if (!Array.isArray(value)) return [text(value)];
  const isID = (entry: unknown): boolean => typeof entry === 'string' && entry.trim() !== '';
  must(
    value.length > 0 && Array.from(value).every(isID),
    'must list only non-empty strings, and at least one',
  );
  return value.map(text);
}
