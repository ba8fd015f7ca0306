import { type ClientKeyOptions } from '../../lib/oauth/assertion.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
/**
 * The options of `MicrosoftStrategy`. It needs a `clientSecret`, or a `privateKey` and its
 * `certificate`.
 */
export interface MicrosoftOptions extends OAuth2Options, ClientKeyOptions {
    /**
     * Who may sign in. `common`, the default, admits any account, `organizations` admits work and
     * school accounts, and `consumers` admits personal ones. A tenant's GUID or domain name admits
     * its accounts and guests, and a domain name costs one discovery request. Anyone else fails with
     * `token_invalid`. Passing `undefined` throws.
     */
    tenant?: string;
    /**
     * The sign-in address of another cloud, such as `https://login.microsoftonline.us`. It becomes
     * part of `identity.key`, and `fetchProfile` then needs `endpoints.userinfo`. Default:
     * `https://login.microsoftonline.com`.
     */
    baseURL?: string | undefined;
}
/** The provider definition for Microsoft. */
export declare const microsoft: OAuth2Provider<Omit<MicrosoftOptions, keyof OAuth2Options>>;
/**
 * Signs in with a Microsoft work, school or personal account, under the name `microsoft`. It asks
 * for the scope `openid`, and `profile: true` adds `profile email`. The key is
 * `microsoft:<tid>:<sub>`, and `sub` differs in each of your apps. A tenant's administrator can set
 * any address, so `emailVerified` is false unless the optional claim `xms_edov` is true. There is
 * no avatar. It uses PKCE. A refresh token needs `scope: 'offline_access'`, and the client cannot
 * revoke tokens.
 */
export declare class MicrosoftStrategy extends ProviderStrategy {
    constructor(options: MicrosoftOptions, verify: Verify<Identity>);
}
