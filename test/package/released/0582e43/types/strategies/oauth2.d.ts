import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/verify.js';
/** Signs in with any OAuth 2 provider, from a provider definition that you write. */
export declare class OAuth2Strategy<Own = object> extends ProviderStrategy {
    constructor(options: {
        provider: OAuth2Provider<Own>;
    } & OAuth2Options & NoInfer<Own>, verify: Verify<Identity>);
}
