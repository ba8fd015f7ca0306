import { fieldsOf } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import { identifyByClaims } from '../../lib/oauth/claims.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';

/** The options of `LinkedInStrategy`. */
export interface LinkedInOptions extends OAuth2Options {
  /** The app's client secret. */
  clientSecret: string;
}

/** The provider definition for LinkedIn. */
export const linkedin: OAuth2Provider = {
  name: 'linkedin',
  // A `code_verifier` is answered with `invalid_client`.
  pkce: false,
  endpoints: {
    issuer: 'https://www.linkedin.com/oauth',
    authorization: 'https://www.linkedin.com/oauth/v2/authorization',
    token: 'https://www.linkedin.com/oauth/v2/accessToken',
    userinfo: 'https://api.linkedin.com/v2/userinfo',
    jwks: 'https://www.linkedin.com/oauth/openid/jwks',
  },
  // `openid` alone is refused with `openid_insufficient_scope_error`.
  scopes: ({ profile }) => (profile ? ['openid', 'profile', 'email'] : ['openid', 'profile']),
  idToken: { algorithms: ['RS256'], nonce: false },
  // An unknown code gets status 401, which elsewhere means a bad client.
  errorOf: ({ status, body }) =>
    status === 401 && fieldsOf(body).error === 'invalid_request' ? 'invalid_grant' : undefined,
  identify: (context) => identifyByClaims(context, ({ name, email }) => name && email),
};

/**
 * Signs in with LinkedIn, under the name `linkedin`. It asks for the scopes `openid profile`, since
 * LinkedIn refuses `openid` alone, and `profile: true` adds `email`. The address may be unverified.
 * It uses no PKCE and no nonce. Only LinkedIn's partners get refresh tokens, and the client cannot
 * revoke tokens.
 */
export class LinkedInStrategy extends ProviderStrategy {
  constructor(options: LinkedInOptions, verify: Verify<Identity>) {
    super(linkedin, options, verify);
  }
}
