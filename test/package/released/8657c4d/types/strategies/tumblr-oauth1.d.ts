import type { OAuth1Client } from '../lib/oauth/api.js';
import type { OAuth1Provider } from '../lib/oauth/provider.js';
import type { OAuth1Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `TumblrOAuth1Strategy`: the consumer key and secret. */
export interface TumblrOAuth1Options extends OAuth1Options {
    clientSecret: string;
}
/** Tumblr's description, for OAuth 1.0a. Its keys are the same as under OAuth 2. */
export declare const tumblrOAuth1: OAuth1Provider;
/** Signs in with Tumblr, by OAuth 1.0a. */
export declare class TumblrOAuth1Strategy extends ProviderStrategy<OAuth1Client> {
    constructor(options: TumblrOAuth1Options, verify: Verify<Identity>);
}
