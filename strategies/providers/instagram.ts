import { optional } from '../../lib/core/options.js';
import { fieldsOf, type Fields } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';
import { GRAPH_VERSION, graphErrorOf, graphVersion } from './meta.js';

/** The options of `InstagramStrategy`. `clientID` is the Instagram app's ID, not the Meta app's. */
export interface InstagramOptions extends OAuth2Options {
  /** The Instagram app's secret, not the Meta app's. */
  clientSecret: string;
  /** The Graph API's version. Default: `v25.0`. */
  apiVersion?: string | undefined;
}

/** The provider definition for Instagram. */
export const instagram: OAuth2Provider<Pick<InstagramOptions, 'apiVersion'>> = {
  name: 'instagram',
  pkce: false,
  refresh: false,
  options: { apiVersion: optional(graphVersion) },
  endpoints: ({ apiVersion = GRAPH_VERSION }) => ({
    authorization: 'https://www.instagram.com/oauth/authorize',
    token: 'https://api.instagram.com/oauth/access_token',
    userinfo: `https://graph.instagram.com/${apiVersion}/me`,
  }),
  scopes: ['instagram_business_basic'],
  scopeSeparator: ',',
  errorOf: graphErrorOf,

  tokenReply(body) {
    const reply = unwrapped(body);
    return { ...reply, scope: reply.permissions };
  },

  apiAuth(request, accessToken) {
    request.query = { access_token: accessToken };
  },

  // The token reply's `user_id` is another ID, and may come as a number too large to read.
  async identify({ get, endpoints, wantsProfile }) {
    const fields = wantsProfile
      ? 'id,user_id,username,name,account_type,profile_picture_url'
      : 'id';
    const user = unwrapped(await get(endpoints.userinfo, { fields }));
    return {
      id: user.id,
      profile: {
        displayName: user.name || user.username,
        username: user.username,
        avatar: user.profile_picture_url,
        raw: user,
      },
    };
  },
};

/** Instagram documents its replies as `{ data: [object] }`, but also sends the object by itself. */
function unwrapped(body: Fields): Fields {
  return Array.isArray(body.data) ? fieldsOf(body.data[0]) : body;
}

/**
 * Signs in with an Instagram business or creator account, under the name `instagram`. It asks for
 * the scope `instagram_business_basic`, and gets no e-mail address. `identity.id` is the user's ID
 * for your app, and `profile.raw.user_id` is the professional account's. The access token lasts an
 * hour. It uses no PKCE, and the client cannot refresh or revoke tokens.
 */
export class InstagramStrategy extends ProviderStrategy {
  constructor(options: InstagramOptions, verify: Verify<Identity>) {
    super(instagram, options, verify);
  }
}
