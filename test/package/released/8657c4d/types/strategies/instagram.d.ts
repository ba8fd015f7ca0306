import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `InstagramStrategy`: the Instagram app's ID and secret, not the Meta app's. */
export interface InstagramOptions extends OAuth2Options {
    clientSecret: string;
    /** The Graph API's version. Default: `v25.0`. */
    apiVersion?: string | undefined;
}
/** Instagram's description. */
export declare const instagram: OAuth2Provider<Pick<InstagramOptions, 'apiVersion'>>;
/** Signs in with an Instagram business or creator account. */
export declare class InstagramStrategy extends ProviderStrategy {
    constructor(options: InstagramOptions, verify: Verify<Identity>);
}
