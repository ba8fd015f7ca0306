import type { OAuth1Client } from '../../lib/oauth/api.js';
import type { OAuth1Provider } from '../../lib/oauth/provider.js';
import type { OAuth1Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
/** The options of `TwitterOAuth1Strategy`. `clientID` is the API key. */
export interface TwitterOAuth1Options extends OAuth1Options {
    /** The API key's secret. */
    clientSecret: string;
    /** `read` asks for read-only access. Default: all of the app's permissions. */
    accessType?: 'read' | 'write' | undefined;
}
/** The provider definition for X with OAuth 1.0a. */
export declare const twitterOAuth1: OAuth1Provider<Pick<TwitterOAuth1Options, 'accessType'>>;
/**
 * Signs in with X by OAuth 1.0a, under the name `twitter-oauth1`. Users get the same keys as with
 * `XStrategy`. It calls X's API only with `profile: true`. The client cannot refresh or revoke
 * tokens.
 */
export declare class TwitterOAuth1Strategy extends ProviderStrategy<OAuth1Client> {
    constructor(options: TwitterOAuth1Options, verify: Verify<Identity>);
}
