import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `GoogleStrategy`. */
export interface GoogleOptions extends OAuth2Options {
    clientSecret: string;
    /** Admits only accounts of these Workspace domains. */
    hostedDomains?: readonly string[];
}
/** Google's description. */
export declare const google: OAuth2Provider<Pick<GoogleOptions, 'hostedDomains'>>;
/** Signs in with Google. */
export declare class GoogleStrategy extends ProviderStrategy {
    constructor(options: GoogleOptions, verify: Verify<Identity>);
}
