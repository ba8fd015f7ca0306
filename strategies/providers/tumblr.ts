import { fieldsOf, textOf } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import type { Account } from '../../lib/oauth/identity.js';
import type { OAuth2Provider, ProviderContext } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';

export const TUMBLR_API = {
  userinfo: 'https://api.tumblr.com/v2/user/info',
  blogs: 'https://api.tumblr.com/v2/blog',
};

/** The options of `TumblrStrategy`. `clientID` is the consumer key. */
export interface TumblrOptions extends OAuth2Options {
  /** The consumer secret. */
  clientSecret: string;
}

/** The provider definition for Tumblr with OAuth 2. */
export const tumblr: OAuth2Provider = {
  name: 'tumblr',
  pkce: false,
  endpoints: {
    authorization: 'https://www.tumblr.com/oauth2/authorize',
    token: 'https://api.tumblr.com/v2/oauth2/token',
    ...TUMBLR_API,
  },
  scopes: ['basic'],
  // An expired refresh token gets status 401, which elsewhere means a bad client.
  errorOf: ({ status, body }) =>
    status === 401 && !/_client$/.test(textOf(fieldsOf(body).error) ?? '')
      ? 'invalid_grant'
      : undefined,
  identify: tumblrAccount,
};

/** Tumblr's users have no ID and can change their names, so the primary blog's `uuid` is used. */
export async function tumblrAccount({
  get,
  endpoints,
  options,
}: ProviderContext): Promise<Account> {
  const user = fieldsOf(fieldsOf((await get(endpoints.userinfo)).response).user);
  const blogs = Array.isArray(user.blogs) ? user.blogs.map(fieldsOf) : [];
  // Any other blog may have several members.
  let blog = blogs.find(({ primary }) => primary === true) ?? {};
  const name = textOf(blog.name) ?? textOf(user.name);
  const blogURL = name && `${endpoints.blogs}/${encodeURIComponent(name)}.tumblr.com`;
  if (!blog.uuid && blogURL) {
    const { response } = await get(`${blogURL}/info`, { api_key: options.clientID });
    blog = { ...blog, ...fieldsOf(fieldsOf(response).blog) };
  }
  return {
    id: blog.uuid,
    profile: {
      displayName: blog.title || user.name,
      username: user.name,
      avatar: blogURL && `${blogURL}/avatar/128`,
      raw: user,
    },
  };
}

/**
 * Signs in with Tumblr by OAuth 2, under the name `tumblr`. It asks for the scope `basic`, and gets
 * no e-mail address. Tumblr's users have no ID and can change their names, so the key holds their
 * primary blog's `uuid`. It uses no PKCE. A refresh token needs `scope: 'offline_access'`, and the
 * client cannot revoke tokens.
 */
export class TumblrStrategy extends ProviderStrategy {
  constructor(options: TumblrOptions, verify: Verify<Identity>) {
    super(tumblr, options, verify);
  }
}
