import type { Account, OAuth2Provider, ProviderContext } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
export declare const TUMBLR_API: {
    userinfo: string;
    blogs: string;
};
/** The options of `TumblrStrategy`: the consumer key and secret. */
export interface TumblrOptions extends OAuth2Options {
    clientSecret: string;
}
/** Tumblr's description, for OAuth 2. */
export declare const tumblr: OAuth2Provider;
/** Users have no ID, and their names change hands. The primary blog's `uuid` is theirs for good. */
export declare function tumblrAccount({ get, endpoints, options, }: ProviderContext): Promise<Account>;
/** Signs in with Tumblr, by OAuth 2. */
export declare class TumblrStrategy extends ProviderStrategy {
    constructor(options: TumblrOptions, verify: Verify<Identity>);
}
