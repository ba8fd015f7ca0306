import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `PinterestStrategy`. */
export interface PinterestOptions extends Omit<OAuth2Options, 'clientAuth'> {
    clientSecret: string;
    /** For an app made before 25 September 2025: asks for refresh tokens that renew themselves. */
    continuousRefresh?: boolean | undefined;
}
/** Pinterest's description. */
export declare const pinterest: OAuth2Provider<Pick<PinterestOptions, 'continuousRefresh'>>;
/** Signs in with Pinterest. */
export declare class PinterestStrategy extends ProviderStrategy {
    constructor(options: PinterestOptions, verify: Verify<Identity>);
}
