import type { SignInRequest } from '../lib/hosts/index.js';
import { type ClientKeyOptions } from '../lib/oauth/assertion.js';
import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { RouteOptions } from '../lib/passport/route-options.js';
import { ATTACH } from '../lib/passport/route.js';
import type { SetUp } from '../lib/passport/set-up.js';
import type { Outcome } from '../lib/passport/strategy.js';
import type { Fields } from '../lib/values.js';
import type { Verify } from '../lib/verify.js';
/** The options of `OidcStrategy`. A public client has neither `clientSecret` nor `privateKey`. */
export interface OidcOptions extends OAuth2Options, ClientKeyOptions {
    /**
     * The provider's issuer URL, with or without its last slash. It becomes part of `identity.key`.
     * The provider's configuration is read from there at first use.
     */
    issuer: string;
    /**
     * Admits only members of at least one of these groups, and refuses a user whose groups the
     * provider does not name. Case counts. Add any `scope` that the provider needs for the claim.
     * Default: everyone whom the provider accepts.
     */
    groups?: readonly string[];
    /**
     * The claim with the user's groups: a name, or else a path such as `realm_access.roles`. It may
     * hold a list, one name, or an object with an object under each name. Default: `groups`.
     */
    groupsClaim?: string | undefined;
    /**
     * When to ask the userinfo endpoint. `auto`, the default, asks only if the ID token lacks the
     * claim for `groups` or, with `profile: true`, lacks `name`, `email`, `email_verified` or the
     * claim of an added scope. If the endpoint refuses the access token, `auto` goes on with the ID
     * token's claims, and `always` fails. `auto` also goes on if the endpoint is down, provided that
     * the token has `name`, `email` and any groups that are needed.
     */
    userinfo?: 'auto' | 'always' | 'never' | undefined;
    /**
     * The algorithms that the provider may sign with. Default: all of RSA, EC and Ed25519. `HS256`,
     * which uses the client secret as its key, is accepted only if it is named here.
     */
    algorithms?: readonly string[] | undefined;
    /**
     * Sends each sign-in's parameters straight to the provider, and not through the browser (pushed
     * authorization requests, RFC 9126). Default: only if the provider's configuration requires it.
     */
    par?: boolean | undefined;
    /**
     * Lets a sign-out at the provider end the login here, through `handleLogout`. It needs
     * `setUpSignIn` and a session store on the server. Default: false.
     */
    backchannelLogout?: boolean | undefined;
}
type Own = Omit<OidcOptions, keyof OAuth2Options | 'backchannelLogout'>;
/** The provider definition for any OpenID Connect server. */
export declare const oidc: OAuth2Provider<Own>;
/**
 * Signs in with any OpenID Connect server, under the name `oidc`. If you have several servers, give
 * each its own `name`. It asks for the scope `openid`, and `profile: true` adds `email profile`. It
 * uses PKCE and a nonce. Most servers give a refresh token only with `scope: 'offline_access'`.
 */
export declare class OidcStrategy extends ProviderStrategy {
    private readonly logouts;
    constructor(options: OidcOptions, verify: Verify<Identity>);
    /**
     * Takes the `logout_token` that the provider has posted, and gives the status to answer with.
     * After 200, the logins that it names end at their next request. 400 means that the token is bad,
     * or that the provider's keys or the store failed; `onEvent` is told which. It rejects only if the
     * app is set up wrongly. On Koa, give it the context.
     */
    handleLogout(req: SignInRequest): Promise<200 | 400>;
    /** Called when the strategy is registered. */
    [ATTACH](setUp: SetUp): void;
    protected decide(req: SignInRequest, options: RouteOptions): Promise<Outcome>;
    protected noteClaims(claims: Fields, req: SignInRequest): void;
}
export {};
