import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `FacebookStrategy`. */
export interface FacebookOptions extends OAuth2Options {
    clientSecret: string;
    /** The Graph API's version. Default: `v25.0`. */
    apiVersion?: string | undefined;
}
/** Facebook's description. */
export declare const facebook: OAuth2Provider<Pick<FacebookOptions, 'apiVersion'>>;
/** Signs in with Facebook. */
export declare class FacebookStrategy extends ProviderStrategy {
    constructor(options: FacebookOptions, verify: Verify<Identity>);
}
