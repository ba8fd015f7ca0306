import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
/** The options of `InstagramStrategy`. `clientID` is the Instagram app's ID, not the Meta app's. */
export interface InstagramOptions extends OAuth2Options {
    /** The Instagram app's secret, not the Meta app's. */
    clientSecret: string;
    /** The Graph API's version. Default: `v25.0`. */
    apiVersion?: string | undefined;
}
/** The provider definition for Instagram. */
export declare const instagram: OAuth2Provider<Pick<InstagramOptions, 'apiVersion'>>;
/**
 * Signs in with an Instagram business or creator account, under the name `instagram`. It asks for
 * the scope `instagram_business_basic`, and gets no e-mail address. `identity.id` is the user's ID
 * for your app, and `profile.raw.user_id` is the professional account's. The access token lasts an
 * hour. It uses no PKCE, and the client cannot refresh or revoke tokens.
 */
export declare class InstagramStrategy extends ProviderStrategy {
    constructor(options: InstagramOptions, verify: Verify<Identity>);
}
