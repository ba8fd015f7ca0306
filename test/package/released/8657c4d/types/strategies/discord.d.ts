import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `DiscordStrategy`. */
export interface DiscordOptions extends OAuth2Options {
    clientSecret: string;
}
/** Discord's description. */
export declare const discord: OAuth2Provider;
/** Signs in with Discord. */
export declare class DiscordStrategy extends ProviderStrategy {
    constructor(options: DiscordOptions, verify: Verify<Identity>);
}
