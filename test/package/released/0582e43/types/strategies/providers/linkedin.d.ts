import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
/** The options of `LinkedInStrategy`. */
export interface LinkedInOptions extends OAuth2Options {
    /** The app's client secret. */
    clientSecret: string;
}
/** The provider definition for LinkedIn. */
export declare const linkedin: OAuth2Provider;
/**
 * Signs in with LinkedIn, under the name `linkedin`. It asks for the scopes `openid profile`, since
 * LinkedIn refuses `openid` alone, and `profile: true` adds `email`. The address may be unverified.
 * It uses no PKCE and no nonce. Only LinkedIn's partners get refresh tokens, and the client cannot
 * revoke tokens.
 */
export declare class LinkedInStrategy extends ProviderStrategy {
    constructor(options: LinkedInOptions, verify: Verify<Identity>);
}
