import { identifyByClaims } from '../../lib/oauth/claims.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';

/** The options of `LineStrategy`: the channel's ID and secret. */
export interface LineOptions extends OAuth2Options {
  clientSecret: string;
}

/** LINE's description. */
export const line: OAuth2Provider = {
  name: 'line',
  endpoints: {
    issuer: 'https://access.line.me',
    authorization: 'https://access.line.me/oauth2/v2.1/authorize',
    token: 'https://api.line.me/oauth2/v2.1/token',
    userinfo: 'https://api.line.me/oauth2/v2.1/userinfo',
    jwks: 'https://api.line.me/oauth2/v2.1/certs',
    revocation: 'https://api.line.me/oauth2/v2.1/revoke',
  },
  scopes: ({ profile }) => (profile ? ['openid', 'profile', 'email'] : ['openid']),
  // A web login is signed with the channel secret, and one through LINE's app with its keys.
  idToken: { algorithms: ['HS256', 'ES256'] },
  identify: (context) => identifyByClaims(context),

  revocation: (request, token) => ({ ...request, form: { ...request.form, access_token: token } }),
};

/** Signs in with LINE. */
export class LineStrategy extends ProviderStrategy {
  constructor(options: LineOptions, verify: Verify<Identity>) {
    super(line, options, verify);
  }
}
