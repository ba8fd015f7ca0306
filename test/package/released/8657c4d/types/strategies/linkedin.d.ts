import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `LinkedInStrategy`. */
export interface LinkedInOptions extends OAuth2Options {
    clientSecret: string;
}
/** LinkedIn's description. */
export declare const linkedin: OAuth2Provider;
/** Signs in with LinkedIn. */
export declare class LinkedInStrategy extends ProviderStrategy {
    constructor(options: LinkedInOptions, verify: Verify<Identity>);
}
