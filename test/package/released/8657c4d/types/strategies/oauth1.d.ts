import type { OAuth1Client } from '../lib/oauth/api.js';
import type { OAuth1Provider } from '../lib/oauth/provider.js';
import type { OAuth1Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** Signs in with any OAuth 1.0a provider, from the app's own description. */
export declare class OAuth1Strategy<Own = object> extends ProviderStrategy<OAuth1Client> {
    constructor(options: {
        provider: OAuth1Provider<Own>;
    } & OAuth1Options & NoInfer<Own>, verify: Verify<Identity>);
}
