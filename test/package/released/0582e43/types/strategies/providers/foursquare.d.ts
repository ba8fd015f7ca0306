import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
/** The options of `FoursquareStrategy`. */
export interface FoursquareOptions extends OAuth2Options {
    /** The project's client secret. */
    clientSecret: string;
}
/** The provider definition for Foursquare. */
export declare const foursquare: OAuth2Provider;
/**
 * Signs in with Foursquare's legacy v2 API, under the name `foursquare`. It asks for no scope.
 * `emailVerified` is always false. It uses no PKCE, and the client cannot refresh or revoke tokens.
 */
export declare class FoursquareStrategy extends ProviderStrategy {
    constructor(options: FoursquareOptions, verify: Verify<Identity>);
}
