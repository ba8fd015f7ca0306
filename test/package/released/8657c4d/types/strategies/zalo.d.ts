import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `ZaloStrategy`: the app's ID, as a string, and its secret key. */
export interface ZaloOptions extends Omit<OAuth2Options, 'clientAuth'> {
    clientSecret: string;
}
/** Zalo's description. */
export declare const zalo: OAuth2Provider;
/** Signs in with Zalo. */
export declare class ZaloStrategy extends ProviderStrategy {
    constructor(options: ZaloOptions, verify: Verify<Identity>);
}
