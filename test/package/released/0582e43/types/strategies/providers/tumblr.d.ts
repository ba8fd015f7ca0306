import type { Account } from '../../lib/oauth/identity.js';
import type { OAuth2Provider, ProviderContext } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
export declare const TUMBLR_API: {
    userinfo: string;
    blogs: string;
};
/** The options of `TumblrStrategy`. `clientID` is the consumer key. */
export interface TumblrOptions extends OAuth2Options {
    /** The consumer secret. */
    clientSecret: string;
}
/** The provider definition for Tumblr with OAuth 2. */
export declare const tumblr: OAuth2Provider;
/** Tumblr's users have no ID and can change their names, so the primary blog's `uuid` is used. */
export declare function tumblrAccount({ get, endpoints, options, }: ProviderContext): Promise<Account>;
/**
 * Signs in with Tumblr by OAuth 2, under the name `tumblr`. It asks for the scope `basic`, and gets
 * no e-mail address. Tumblr's users have no ID and can change their names, so the key holds their
 * primary blog's `uuid`. It uses no PKCE. A refresh token needs `scope: 'offline_access'`, and the
 * client cannot revoke tokens.
 */
export declare class TumblrStrategy extends ProviderStrategy {
    constructor(options: TumblrOptions, verify: Verify<Identity>);
}
