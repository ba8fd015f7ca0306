import { misconfigured } from '../lib/core/errors.js';
import type { Verify } from '../lib/core/verify.js';
import type { OAuth1Client } from '../lib/oauth/api.js';
import type { OAuth1Provider } from '../lib/oauth/provider.js';
import type { OAuth1Options } from '../lib/oauth/settings.js';
import type { Identity } from './base/identity.js';
import { ProviderStrategy } from './base/provider-strategy.js';

/** Signs in with any OAuth 1.0a provider, from a provider definition that you write. */
export class OAuth1Strategy<Own = object> extends ProviderStrategy<OAuth1Client> {
  constructor(
    options: { provider: OAuth1Provider<Own> } & OAuth1Options & NoInfer<Own>,
    verify: Verify<Identity>,
  ) {
    const { provider, ...rest } = { ...options };
    if (provider && provider.protocol !== 'oauth1') {
      throw misconfigured("OAuth1Strategy: the provider definition must have protocol: 'oauth1'.");
    }
    super(provider, rest, verify);
  }
}
