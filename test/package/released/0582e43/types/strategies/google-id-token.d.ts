import type { Request } from 'express';
import { type SignInRequest } from '../lib/hosts/index.js';
import { type IdentityOptions } from '../lib/oauth/settings.js';
import { type Identity } from '../lib/passport/identity.js';
import type { RouteOptions } from '../lib/passport/route-options.js';
import { CHECKS_LINKS } from '../lib/passport/route.js';
import { SignInStrategy, type Outcome } from '../lib/passport/strategy.js';
import { type Awaitable } from '../lib/values.js';
import { type Verify } from '../lib/verify.js';
import { type GoogleOptions } from './providers/google.js';
type Restriction = Pick<GoogleOptions, 'hostedDomains'>;
/**
 * Options that are accepted and ignored, so that you can pass the same object as to
 * `GoogleStrategy`.
 */
type Unused = Partial<Pick<GoogleOptions, 'clientSecret' | 'callbackURL' | 'tokens' | 'scope' | 'params'>>;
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
export declare class GoogleIdTokenStrategy extends SignInStrategy {
    /** This strategy checks where a post came from, so the usual same-origin check is skipped. */
    readonly [CHECKS_LINKS] = true;
    private readonly idTokens;
    private readonly nonceOf;
    private readonly verify;
    constructor(options: GoogleIdTokenOptions, verify: Verify<Identity>);
    protected decide(req: SignInRequest, options: RouteOptions): Promise<Outcome>;
    private nonceFor;
}
export {};
