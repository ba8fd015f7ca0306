import { misconfigured } from '../lib/core/errors.js';
import { baseURL, beside, flag, oneOf, optional, protective, text } from '../lib/core/options.js';
import type { Fields } from '../lib/core/values.js';
import type { Verify } from '../lib/core/verify.js';
import type { SignInRequest } from '../lib/hosts/index.js';
import type { RouteOptions } from '../lib/http/route-options.js';
import type { SetUp } from '../lib/login/set-up.js';
import { clientKeyChecks, type ClientKeyOptions } from '../lib/oauth/assertion.js';
import { accountFromClaims, identifyByClaims } from '../lib/oauth/claims.js';
import { groupNames, isInGroups } from '../lib/oauth/groups.js';
import { algorithmList, BY_KEY } from '../lib/oauth/id-token.js';
import type { OAuth2Client } from '../lib/oauth/oauth2-client.js';
import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import { moreProfile } from '../lib/oauth/userinfo.js';
import { ATTACH, type StrategyContext } from '../lib/passport/context.js';
import type { Outcome } from '../lib/passport/outcome.js';
import type { ProviderSessionRef } from '../lib/session/logout-marks.js';
import { BackchannelLogout } from './base/backchannel-logout.js';
import type { Identity } from './base/identity.js';
import { PROVIDER_SESSION, ProviderStrategy } from './base/provider-strategy.js';
import { CONTEXT } from './base/strategy.js';
import { entraErrorOf, entraRefreshScopes, looksLikeEntra } from './providers/entra.js';
import { giteaErrorOf } from './providers/gitea.js';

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
export const oidc: OAuth2Provider<Own> = {
  name: 'oidc',
  clientSecret: 'optional',
  options: {
    issuer: baseURL,
    groups: protective(groupNames),
    groupsClaim: beside('groups', text),
    userinfo: optional(oneOf('auto', 'always', 'never')),
    algorithms: optional(algorithmList),
    par: optional(flag),
    ...clientKeyChecks,
  },
  clientAssertion: { audience: 'issuer' },
  pushes: ({ par }) => par,
  refreshScopes: (scopes, { issuer }) =>
    looksLikeEntra(issuer, scopes) ? entraRefreshScopes(scopes) : [],
  errorOf: (reply) => entraErrorOf(reply) ?? giteaErrorOf(reply),
  selfHosted: ({ issuer }) => issuer,
  endpoints: ({ issuer }) => ({ issuer, discovery: `${issuer}/.well-known/openid-configuration` }),
  scopes: ({ profile }) => (profile ? ['openid', 'email', 'profile'] : ['openid']),
  idToken: { algorithms: BY_KEY, chosenAlgorithms: ({ algorithms }) => algorithms },

  // The standard lets a provider keep the profile for its userinfo endpoint.
  async identify(context) {
    const { claims } = context;
    if (!claims) return identifyByClaims(context);
    return accountFromClaims(claims, await moreProfile(context));
  },
  admits: isInGroups,
};

/**
 * Signs in with any OpenID Connect server, under the name `oidc`. If you have several servers, give
 * each its own `name`. It asks for the scope `openid`, and `profile: true` adds `email profile`. It
 * uses PKCE and a nonce. Most servers give a refresh token only with `scope: 'offline_access'`.
 */
export class OidcStrategy extends ProviderStrategy {
  private readonly logouts: BackchannelLogout | undefined;

  constructor(options: OidcOptions, verify: Verify<Identity>) {
    // A client without Passport has no logins to end, so only the strategy takes this option.
    const checks = { ...oidc.options, backchannelLogout: optional(flag) };
    super({ ...oidc, options: checks } as typeof oidc, options, verify);
    if (options.backchannelLogout) {
      this.logouts = new BackchannelLogout(this.client as OAuth2Client, this.warnOnce);
    }
  }

  /**
   * Takes the `logout_token` that the provider has posted, and gives the status to answer with.
   * After 200, the logins that it names end at their next request. 400 means that the token is bad,
   * or that the provider's keys or the store failed; `onEvent` is told which. It rejects only if the
   * app is set up wrongly. On Koa, give it the context.
   */
  async handleLogout(req: SignInRequest): Promise<200 | 400> {
    if (this.logouts) return this.logouts.handle(req);
    throw misconfigured(`${this.name}: handleLogout needs the option "backchannelLogout: true".`);
  }

  override [ATTACH](setUp: SetUp): void {
    super[ATTACH](setUp);
    this.logouts?.attach(setUp);
  }

  override [PROVIDER_SESSION](
    context: StrategyContext,
    claims: Fields,
  ): ProviderSessionRef | undefined {
    return this.logouts?.sessionIn(context, claims);
  }

  protected override decide(req: SignInRequest, options: RouteOptions): Promise<Outcome> {
    this.logouts?.checkRoute(this[CONTEXT](req, options), req);
    return super.decide(req, options);
  }
}
