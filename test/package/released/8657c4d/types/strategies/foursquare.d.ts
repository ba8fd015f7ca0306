import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `FoursquareStrategy`. */
export interface FoursquareOptions extends OAuth2Options {
    clientSecret: string;
}
/** Foursquare's description. */
export declare const foursquare: OAuth2Provider;
/** Signs in with Foursquare. */
export declare class FoursquareStrategy extends ProviderStrategy {
    constructor(options: FoursquareOptions, verify: Verify<Identity>);
}
