import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `MicrosoftStrategy`. */
export interface MicrosoftOptions extends OAuth2Options {
    clientSecret: string;
    /** Who may enter: `common` (the default), `organizations`, `consumers`, a GUID or a domain. */
    tenant?: string;
    /** The sign-in host of another cloud, such as `https://login.microsoftonline.us`. */
    baseURL?: string | undefined;
}
/** Microsoft's description. */
export declare const microsoft: OAuth2Provider<Pick<MicrosoftOptions, 'tenant' | 'baseURL'>>;
/** Signs in with a Microsoft work, school or personal account. */
export declare class MicrosoftStrategy extends ProviderStrategy {
    constructor(options: MicrosoftOptions, verify: Verify<Identity>);
}
