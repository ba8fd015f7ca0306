import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
/** The options of `LineStrategy`. `clientID` is the channel ID. */
export interface LineOptions extends OAuth2Options {
    /** The channel secret. */
    clientSecret: string;
}
/** The provider definition for LINE. */
export declare const line: OAuth2Provider;
/**
 * Signs in with LINE, under the name `line`. It asks for the scope `openid`, and `profile: true`
 * adds `profile email`. The address needs LINE's permission, does not come from `fetchProfile`, and
 * never has `emailVerified`. Channels share user IDs only under one "provider" in LINE's console.
 * LINE's automatic login can fail, for example in private browsing, which gives `state_mismatch` or
 * `session_lost`. Let the visitor try again on a route with `params: { disable_auto_login: true }`.
 * It uses PKCE. The client can refresh tokens, and revoke access tokens.
 */
export declare class LineStrategy extends ProviderStrategy {
    constructor(options: LineOptions, verify: Verify<Identity>);
}
