import { optional } from '../../lib/core/options.js';
import { fieldsOf } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';
import { appSecretProof, GRAPH_VERSION, graphErrorOf, graphVersion } from './meta.js';

/** The options of `FacebookStrategy`. */
export interface FacebookOptions extends OAuth2Options {
  /** The App Secret. */
  clientSecret: string;
  /** The Graph API's version. Default: `v25.0`. */
  apiVersion?: string | undefined;
}

/** The provider definition for Facebook. */
export const facebook: OAuth2Provider<Pick<FacebookOptions, 'apiVersion'>> = {
  name: 'facebook',
  pkce: false,
  refresh: false,
  options: { apiVersion: optional(graphVersion) },
  endpoints: ({ apiVersion = GRAPH_VERSION }) => ({
    authorization: `https://www.facebook.com/${apiVersion}/dialog/oauth`,
    token: `https://graph.facebook.com/${apiVersion}/oauth/access_token`,
    userinfo: `https://graph.facebook.com/${apiVersion}/me`,
  }),
  scopes: ({ profile }) => (profile ? ['public_profile', 'email'] : ['public_profile']),
  scopeSeparator: ',',
  errorOf: graphErrorOf,

  apiAuth(request, accessToken, { clientSecret }) {
    request.headers = { authorization: `Bearer ${accessToken}` };
    request.query = { appsecret_proof: appSecretProof(accessToken, clientSecret) };
  },

  async identify({ get, endpoints, wantsProfile }) {
    const fields = wantsProfile ? 'id,name,first_name,last_name,email,picture' : 'id';
    const user = await get(endpoints.userinfo, { fields });
    return {
      id: user.id,
      profile: {
        displayName: user.name,
        givenName: user.first_name,
        familyName: user.last_name,
        email: user.email,
        avatar: fieldsOf(fieldsOf(user.picture).data).url,
        raw: user,
      },
    };
  },
};

/**
 * Signs in with Facebook, under the name `facebook`. It asks for the scope `public_profile`, and
 * `profile: true` adds `email`. A user may decline the address: ask again with `params: {
 * auth_type: 'rerequest' }`. `emailVerified` is always false. A user has a different ID in each of
 * your apps. API calls carry `appsecret_proof`. It uses no PKCE, and the client cannot refresh or
 * revoke tokens.
 */
export class FacebookStrategy extends ProviderStrategy {
  constructor(options: FacebookOptions, verify: Verify<Identity>) {
    super(facebook, options, verify);
  }
}
