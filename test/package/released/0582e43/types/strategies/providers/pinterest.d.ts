import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
/** The options of `PinterestStrategy`. */
export interface PinterestOptions extends Omit<OAuth2Options, 'clientAuth'> {
    /** The app's secret key. */
    clientSecret: string;
    /**
     * Asks for refresh tokens that renew themselves. Only an app made before 25 September 2025 needs
     * it. Default: false.
     */
    continuousRefresh?: boolean | undefined;
}
/** The provider definition for Pinterest. */
export declare const pinterest: OAuth2Provider<Pick<PinterestOptions, 'continuousRefresh'>>;
/**
 * Signs in with Pinterest, under the name `pinterest`. It asks for the scope `user_accounts:read`,
 * and gets no e-mail address. It uses no PKCE. The client can refresh tokens, but cannot revoke
 * them.
 */
export declare class PinterestStrategy extends ProviderStrategy {
    constructor(options: PinterestOptions, verify: Verify<Identity>);
}
