import { misconfigured } from '../lib/errors.js';
import type { SignInRequest } from '../lib/hosts/index.js';
import { identifyByClaims } from '../lib/oauth/claims.js';
import type { OAuth2Client } from '../lib/oauth/oauth2-client.js';
import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import { baseURL, flag, optional } from '../lib/options.js';
import { BackchannelLogout } from '../lib/passport/backchannel-logout.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { RouteOptions } from '../lib/passport/route-options.js';
import { ATTACH } from '../lib/passport/route.js';
import type { SetUp } from '../lib/passport/set-up.js';
import type { Outcome } from '../lib/passport/strategy.js';
import type { Fields } from '../lib/values.js';
import type { Verify } from '../lib/verify.js';

/** The options of `OidcStrategy`. A public client has no `clientSecret`. */
export interface OidcOptions extends OAuth2Options {
  /** The provider's issuer URL. Its configuration is read at first use. */
  issuer: string;
  /**
   * Lets a sign-out at the provider end the login here, through `handleLogout`. It needs
   * `setUpSignIn` and a session store on the server. Default: false.
   */
  backchannelLogout?: boolean | undefined;
}

/** The description of any OpenID Connect provider. */
export const oidc: OAuth2Provider<Pick<OidcOptions, 'issuer'>> = {
  name: 'oidc',
  clientSecret: 'optional',
  options: { issuer: baseURL },
  selfHosted: ({ issuer }) => issuer,
  endpoints: ({ issuer }) => ({ issuer, discovery: `${issuer}/.well-known/openid-configuration` }),
  scopes: ({ profile }) => (profile ? ['openid', 'email', 'profile'] : ['openid']),
  idToken: {
    algorithms: 'RS256 RS384 RS512 PS256 PS384 PS512 ES256 ES384 ES512 EdDSA Ed25519'.split(' '),
  },
  // The standard lets a provider keep the profile for its userinfo endpoint.
  identify: (context) => identifyByClaims(context, ({ name, email }) => name && email),
};

/** Signs in with any OpenID Connect provider. */
export class OidcStrategy extends ProviderStrategy {
  private readonly logouts: BackchannelLogout | undefined;

  constructor(options: OidcOptions, verify: Verify<Identity>) {
    // A client without Passport has no logins to end, so the description lacks this option.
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

  /** Called when the strategy is registered. */
  [ATTACH](setUp: SetUp): void {
    this.logouts?.attach(setUp);
  }

  protected override decide(req: SignInRequest, options: RouteOptions): Promise<Outcome> {
    this.logouts?.checkRoute(req);
    return super.decide(req, options);
  }

  protected override noteClaims(claims: Fields, req: SignInRequest): void {
    this.logouts?.tie(req, claims);
  }
}
