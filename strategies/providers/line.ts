import type { Verify } from '../../lib/core/verify.js';
import { identifyByClaims } from '../../lib/oauth/claims.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';

/** The options of `LineStrategy`. `clientID` is the channel ID. */
export interface LineOptions extends OAuth2Options {
  /** The channel secret. */
  clientSecret: string;
}

/** The provider definition for LINE. */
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

/**
 * Signs in with LINE, under the name `line`. It asks for the scope `openid`, and `profile: true`
 * adds `profile email`. The address needs LINE's permission, does not come from `fetchProfile`, and
 * never has `emailVerified`. Channels share user IDs only under one "provider" in LINE's console.
 * LINE's automatic login can fail, for example in private browsing, which gives `state_mismatch` or
 * `session_lost`. Let the visitor try again on a route with `params: { disable_auto_login: true }`.
 * It uses PKCE. The client can refresh tokens, and revoke access tokens.
 */
export class LineStrategy extends ProviderStrategy {
  constructor(options: LineOptions, verify: Verify<Identity>) {
    super(line, options, verify);
  }
}
