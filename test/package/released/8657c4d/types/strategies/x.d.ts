import type { Account, OAuth2Provider, ProviderContext } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
export declare const X_USERINFO = "https://api.x.com/2/users/me";
/** The options of `XStrategy`: the OAuth 2 client's, not the API key. A public one has no secret. */
export type XOptions = OAuth2Options;
/** X's description, for OAuth 2. */
export declare const x: OAuth2Provider;
/** X may refuse a call for the address with a token that does not cover it. */
export declare function xAccount({ get, endpoints, wantsProfile }: ProviderContext, mayReadEmail: boolean): Promise<Account>;
/** Signs in with X, by OAuth 2. */
export declare class XStrategy extends ProviderStrategy {
    constructor(options: XOptions, verify: Verify<Identity>);
}
