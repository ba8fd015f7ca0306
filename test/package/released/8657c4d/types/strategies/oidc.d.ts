import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `OidcStrategy`. A public client has no `clientSecret`. */
export interface OidcOptions extends OAuth2Options {
    /** The provider's issuer URL. Its configuration is read at first use. */
    issuer: string;
}
/** The description of any OpenID Connect provider. */
export declare const oidc: OAuth2Provider<Pick<OidcOptions, 'issuer'>>;
/** Signs in with any OpenID Connect provider. */
export declare class OidcStrategy extends ProviderStrategy {
    constructor(options: OidcOptions, verify: Verify<Identity>);
}
