import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `LineStrategy`: the channel's ID and secret. */
export interface LineOptions extends OAuth2Options {
    clientSecret: string;
}
/** LINE's description. */
export declare const line: OAuth2Provider;
/** Signs in with LINE. */
export declare class LineStrategy extends ProviderStrategy {
    constructor(options: LineOptions, verify: Verify<Identity>);
}
