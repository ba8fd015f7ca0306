import { oneOf, optional } from '../../lib/core/options.js';
import type { Verify } from '../../lib/core/verify.js';
import type { OAuth1Client } from '../../lib/oauth/api.js';
import { withQuery } from '../../lib/oauth/http.js';
import type { OAuth1Provider } from '../../lib/oauth/provider.js';
import type { OAuth1Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';
import { X_USERINFO, xAccount } from './x.js';

/** The options of `TwitterOAuth1Strategy`. `clientID` is the API key. */
export interface TwitterOAuth1Options extends OAuth1Options {
  /** The API key's secret. */
  clientSecret: string;
  /** `read` asks for read-only access. Default: all of the app's permissions. */
  accessType?: 'read' | 'write' | undefined;
}

/** The provider definition for X with OAuth 1.0a. */
export const twitterOAuth1: OAuth1Provider<Pick<TwitterOAuth1Options, 'accessType'>> = {
  name: 'twitter-oauth1',
  protocol: 'oauth1',
  keyPrefix: 'x',
  options: { accessType: optional(oneOf('read', 'write')) },
  endpoints: ({ accessType }) => ({
    requestToken: withQuery('https://api.x.com/oauth/request_token', {
      x_auth_access_type: accessType,
    }),
    authorization: 'https://api.x.com/oauth/authenticate',
    token: 'https://api.x.com/oauth/access_token',
    userinfo: X_USERINFO,
  }),
  authorizationParams: ({ login_hint, ...params }) => ({
    ...params,
    screen_name: login_hint ?? params.screen_name,
  }),

  // The token reply names the user, which spares a call that X bills for.
  identify(context) {
    const id = context.tokenReply.user_id;
    return id && !context.wantsProfile ? { id } : xAccount(context, true);
  },
};

/**
 * Signs in with X by OAuth 1.0a, under the name `twitter-oauth1`. Users get the same keys as with
 * `XStrategy`. It calls X's API only with `profile: true`. The client cannot refresh or revoke
 * tokens.
 */
export class TwitterOAuth1Strategy extends ProviderStrategy<OAuth1Client> {
  constructor(options: TwitterOAuth1Options, verify: Verify<Identity>) {
    super(twitterOAuth1, options, verify);
  }
}
