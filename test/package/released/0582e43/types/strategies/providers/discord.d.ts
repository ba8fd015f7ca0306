import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
/** The options of `DiscordStrategy`. */
export interface DiscordOptions extends OAuth2Options {
    /** The application's client secret. */
    clientSecret: string;
}
/** The provider definition for Discord. */
export declare const discord: OAuth2Provider;
/**
 * Signs in with Discord, under the name `discord`. It asks for the scope `identify`, and `profile:
 * true` adds `email`. The address may be unverified. The route option `prompt: 'none'` skips a
 * repeated consent. It uses PKCE, and the client can refresh and revoke tokens.
 */
export declare class DiscordStrategy extends ProviderStrategy {
    constructor(options: DiscordOptions, verify: Verify<Identity>);
}
