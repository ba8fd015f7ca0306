import type { OAuth1Client } from '../../lib/oauth/api.js';
import type { OAuth1Provider } from '../../lib/oauth/provider.js';
import type { OAuth1Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
/** The options of `TumblrOAuth1Strategy`. `clientID` is the consumer key. */
export interface TumblrOAuth1Options extends OAuth1Options {
    /** The consumer secret. */
    clientSecret: string;
}
/** The provider definition for Tumblr with OAuth 1.0a. */
export declare const tumblrOAuth1: OAuth1Provider;
/**
 * Signs in with Tumblr by OAuth 1.0a, under the name `tumblr-oauth1`. Users get the same keys as
 * with `TumblrStrategy`, and there is no e-mail address. The client cannot refresh or revoke
 * tokens.
 */
export declare class TumblrOAuth1Strategy extends ProviderStrategy<OAuth1Client> {
    constructor(options: TumblrOAuth1Options, verify: Verify<Identity>);
}
