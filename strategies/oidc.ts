import { identifyByClaims } from '../lib/oauth/claims.js';
import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import { baseURL } from '../lib/options.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/verify.js';

/** The options of `OidcStrategy`. A public client has no `clientSecret`. */
export interface OidcOptions extends OAuth2Options {
  /** The provider's issuer URL. Its configuration is read at first use. */
  issuer: string;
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
  constructor(options: OidcOptions, verify: Verify<Identity>) {
    super(oidc, options, verify);
  }
}
