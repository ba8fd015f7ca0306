import type { Verify } from '../../lib/core/verify.js';
import type { OAuth1Client } from '../../lib/oauth/api.js';
import type { OAuth1Provider } from '../../lib/oauth/provider.js';
import type { OAuth1Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';
import { TUMBLR_API, tumblrAccount } from './tumblr.js';

/** The options of `TumblrOAuth1Strategy`. `clientID` is the consumer key. */
export interface TumblrOAuth1Options extends OAuth1Options {
  /** The consumer secret. */
  clientSecret: string;
}

/** The provider definition for Tumblr with OAuth 1.0a. */
export const tumblrOAuth1: OAuth1Provider = {
  name: 'tumblr-oauth1',
  protocol: 'oauth1',
  keyPrefix: 'tumblr',
  endpoints: {
    requestToken: 'https://www.tumblr.com/oauth/request_token',
    authorization: 'https://www.tumblr.com/oauth/authorize',
    token: 'https://www.tumblr.com/oauth/access_token',
    ...TUMBLR_API,
  },
  identify: tumblrAccount,
};

/**
 * Signs in with Tumblr by OAuth 1.0a, under the name `tumblr-oauth1`. Users get the same keys as
 * with `TumblrStrategy`, and there is no e-mail address. The client cannot refresh or revoke
 * tokens.
 */
export class TumblrOAuth1Strategy extends ProviderStrategy<OAuth1Client> {
  constructor(options: TumblrOAuth1Options, verify: Verify<Identity>) {
    super(tumblrOAuth1, options, verify);
  }
}
