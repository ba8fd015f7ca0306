import { restriction } from '../../lib/core/options.js';
import { textOf } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import { identifyByClaims } from '../../lib/oauth/claims.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';

const DAY_S = 24 * 60 * 60;
/** `max_age` alone does not make Google send `auth_time`. */
const AUTH_TIME = JSON.stringify({ id_token: { auth_time: { essential: true } } });

/** The options of `GoogleStrategy`. */
export interface GoogleOptions extends OAuth2Options {
  /** The OAuth client's secret. */
  clientSecret: string;
  /**
   * Admits only accounts of these Workspace domains, by the ID token's `hd` claim. An e-mail
   * address at the domain is not enough. It adds the scope `email`. By default everyone may sign
   * in.
   */
  hostedDomains?: readonly string[];
}

/** The provider definition for Google. */
export const google: OAuth2Provider<Pick<GoogleOptions, 'hostedDomains'>> = {
  name: 'google',
  options: { hostedDomains: restriction(/^[a-z\d-]+(\.[a-z\d-]+)+$/, 'example.com') },
  endpoints: {
    issuer: 'https://accounts.google.com',
    authorization: 'https://accounts.google.com/o/oauth2/v2/auth',
    token: 'https://oauth2.googleapis.com/token',
    userinfo: 'https://openidconnect.googleapis.com/v1/userinfo',
    jwks: 'https://www.googleapis.com/oauth2/v3/certs',
    revocation: 'https://oauth2.googleapis.com/revoke',
  },
  scopes: ({ profile, hostedDomains }) =>
    profile ? ['openid', 'email', 'profile'] : hostedDomains ? ['openid', 'email'] : ['openid'],
  // `hd` only filters Google's account chooser, and the visitor can edit it. `admits` is the check.
  authorizationParams: (params, { hostedDomains: domains }) => ({
    hd: domains && (domains.length === 1 ? domains[0] : '*'),
    claims: params.max_age && AUTH_TIME,
    ...params,
  }),
  routeParams: { accessType: 'access_type', includeGrantedScopes: 'include_granted_scopes' },
  idToken: {
    algorithms: ['RS256'],
    anyParty: true,
    accepts: ({ exp }) => Number(exp) < Date.now() / 1000 + DAY_S,
  },
  // Tokens, unlike callbacks, may name the issuer without its scheme.
  isIssuer: (iss, { endpoints: { issuer } }, claims) =>
    iss === issuer || (claims !== undefined && `https://${iss}` === issuer),
  identify: (context) => identifyByClaims(context),
  admits: ({ options: { hostedDomains }, claims }) =>
    !hostedDomains || hostedDomains.includes(textOf(claims?.hd)?.toLowerCase() ?? ''),
  revocation: ({ url }, token) => ({ url, form: { token } }),
};

/**
 * Signs in with Google, under the name `google`. It asks for the scope `openid`, and `profile:
 * true` adds `email profile`. Google vouches for an address's present owner only at `gmail.com`, or
 * when `profile.raw.hd` is set. For a refresh token, give the route `accessType: 'offline'`. It
 * comes at the first consent, or with `prompt: 'consent'`. It uses PKCE, and the client can revoke
 * tokens.
 */
export class GoogleStrategy extends ProviderStrategy {
  constructor(options: GoogleOptions, verify: Verify<Identity>) {
    super(google, options, verify);
  }
}
