import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
/** The options of `GoogleStrategy`. */
export interface GoogleOptions extends OAuth2Options {
    /** The OAuth client's secret. */
    clientSecret: string;
    /**
     * Admits only accounts of these Workspace domains, by the ID token's `hd` claim. An e-mail
     * address at the domain is not enough. It adds the scope `email`. By default everyone may sign
     * in.
     */
    hostedDomains?: readonly string[];
}
/** The provider definition for Google. */
export declare const google: OAuth2Provider<Pick<GoogleOptions, 'hostedDomains'>>;
/**
 * Signs in with Google, under the name `google`. It asks for the scope `openid`, and `profile:
 * true` adds `email profile`. Google vouches for an address's present owner only at `gmail.com`, or
 * when `profile.raw.hd` is set. For a refresh token, give the route `accessType: 'offline'`. It
 * comes at the first consent, or with `prompt: 'consent'`. It uses PKCE, and the client can revoke
 * tokens.
 */
export declare class GoogleStrategy extends ProviderStrategy {
    constructor(options: GoogleOptions, verify: Verify<Identity>);
}
