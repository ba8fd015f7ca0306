import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
/** The options of `FacebookStrategy`. */
export interface FacebookOptions extends OAuth2Options {
    /** The App Secret. */
    clientSecret: string;
    /** The Graph API's version. Default: `v25.0`. */
    apiVersion?: string | undefined;
}
/** The provider definition for Facebook. */
export declare const facebook: OAuth2Provider<Pick<FacebookOptions, 'apiVersion'>>;
/**
 * Signs in with Facebook, under the name `facebook`. It asks for the scope `public_profile`, and
 * `profile: true` adds `email`. A user may decline the address: ask again with `params: {
 * auth_type: 'rerequest' }`. `emailVerified` is always false. A user has a different ID in each of
 * your apps. API calls carry `appsecret_proof`. It uses no PKCE, and the client cannot refresh or
 * revoke tokens.
 */
export declare class FacebookStrategy extends ProviderStrategy {
    constructor(options: FacebookOptions, verify: Verify<Identity>);
}
