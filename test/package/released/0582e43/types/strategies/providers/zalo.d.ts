import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
/** The options of `ZaloStrategy`. `clientID` is the app's ID, as a string. */
export interface ZaloOptions extends Omit<OAuth2Options, 'clientAuth'> {
    /** The app's secret key. */
    clientSecret: string;
}
/** The provider definition for Zalo. */
export declare const zalo: OAuth2Provider;
/**
 * Signs in with Zalo, under the name `zalo`. It asks for no scope, and gets no e-mail address. Zalo
 * refuses the profile call from outside Vietnam with error -501, possibly even for the ID alone. It
 * uses PKCE. The client can refresh tokens, but cannot revoke them.
 */
export declare class ZaloStrategy extends ProviderStrategy {
    constructor(options: ZaloOptions, verify: Verify<Identity>);
}
