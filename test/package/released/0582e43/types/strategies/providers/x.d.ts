import type { Account } from '../../lib/oauth/identity.js';
import type { OAuth2Provider, ProviderContext } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
export declare const X_USERINFO = "https://api.x.com/2/users/me";
/**
 * The options of `XStrategy`. Give the OAuth 2 client ID and secret, not the API key. A public
 * client has no secret.
 */
export type XOptions = OAuth2Options;
/** The provider definition for X with OAuth 2. */
export declare const x: OAuth2Provider;
/** Asks for the address only if `mayReadEmail`, because X may otherwise refuse the whole call. */
export declare function xAccount({ get, endpoints, wantsProfile }: ProviderContext, mayReadEmail: boolean): Promise<Account>;
/**
 * Signs in with X by OAuth 2, under the name `x`. It asks for the scopes `users.read tweet.read`,
 * and `profile: true` adds `users.email`. X gives only confirmed addresses. Each sign-in makes one
 * API call, which X bills for. It uses PKCE. A refresh token needs `scope: 'offline.access'`, and
 * the client can revoke tokens.
 */
export declare class XStrategy extends ProviderStrategy {
    constructor(options: XOptions, verify: Verify<Identity>);
}
