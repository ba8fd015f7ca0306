import type { OAuth1Client } from '../lib/oauth/api.js';
import type { OAuth1Provider } from '../lib/oauth/provider.js';
import type { OAuth1Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `TwitterOAuth1Strategy`: the API key and its secret. */
export interface TwitterOAuth1Options extends OAuth1Options {
    clientSecret: string;
    /** `read` asks for less than the app's own permissions, which are the default. */
    accessType?: 'read' | 'write' | undefined;
}
/** X's description, for OAuth 1.0a. Its keys are the same as under OAuth 2. */
export declare const twitterOAuth1: OAuth1Provider<Pick<TwitterOAuth1Options, 'accessType'>>;
/** Signs in with X, by OAuth 1.0a. */
export declare class TwitterOAuth1Strategy extends ProviderStrategy<OAuth1Client> {
    constructor(options: TwitterOAuth1Options, verify: Verify<Identity>);
}
