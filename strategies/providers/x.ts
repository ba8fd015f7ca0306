import { fieldsOf, textOf } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import type { Account } from '../../lib/oauth/identity.js';
import type { OAuth2Provider, ProviderContext } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';

export const X_USERINFO = 'https://api.x.com/2/users/me';

/**
 * The options of `XStrategy`. Give the OAuth 2 client ID and secret, not the API key. A public
 * client has no secret.
 */
export type XOptions = OAuth2Options;

/** The provider definition for X with OAuth 2. */
export const x: OAuth2Provider = {
  name: 'x',
  clientSecret: 'optional',
  clientAuth: 'basic',
  endpoints: {
    authorization: 'https://x.com/i/oauth2/authorize',
    token: 'https://api.x.com/2/oauth2/token',
    userinfo: X_USERINFO,
    revocation: 'https://api.x.com/2/oauth2/revoke',
  },
  // Even the user's own ID needs both of the first two.
  scopes: ({ profile }) => ['users.read', 'tweet.read', ...(profile ? ['users.email'] : [])],
  identify: (context) =>
    xAccount(context, context.tokens.scope?.includes('users.email') ?? !!context.options.profile),

  // X demands the hint. Its tokens are base64 text that ends in their kind, such as `:rt:1`.
  revocation(request, token) {
    const isRefresh = /:rt:\d+$/.test(Buffer.from(token, 'base64').toString('latin1'));
    const hint = isRefresh ? 'refresh_token' : 'access_token';
    return { ...request, form: { ...request.form, token_type_hint: hint } };
  },
};

/** Asks for the address only if `mayReadEmail`, because X may otherwise refuse the whole call. */
export async function xAccount(
  { get, endpoints, wantsProfile }: ProviderContext,
  mayReadEmail: boolean,
): Promise<Account> {
  const fields = mayReadEmail ? 'profile_image_url,confirmed_email' : 'profile_image_url';
  const { data } = await get(endpoints.userinfo, wantsProfile ? { 'user.fields': fields } : {});
  const user = fieldsOf(data);
  return {
    id: user.id,
    profile: {
      displayName: user.name,
      username: user.username,
      email: user.confirmed_email,
      // X gives only confirmed addresses. Its field `verified` is about the badge.
      emailVerified: textOf(user.confirmed_email) !== undefined,
      avatar: user.profile_image_url,
      raw: user,
    },
  };
}

/**
 * Signs in with X by OAuth 2, under the name `x`. It asks for the scopes `users.read tweet.read`,
 * and `profile: true` adds `users.email`. X gives only confirmed addresses. Each sign-in makes one
 * API call, which X bills for. It uses PKCE. A refresh token needs `scope: 'offline.access'`, and
 * the client can revoke tokens.
 */
export class XStrategy extends ProviderStrategy {
  constructor(options: XOptions, verify: Verify<Identity>) {
    super(x, options, verify);
  }
}
