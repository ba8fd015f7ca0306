import { misconfigured } from '../lib/core/errors.js';
import type { Verify } from '../lib/core/verify.js';
import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from './base/identity.js';
import { ProviderStrategy } from './base/provider-strategy.js';

/** Signs in with any OAuth 2 provider, from a provider definition that you write. */
export class OAuth2Strategy<Own = object> extends ProviderStrategy {
  constructor(
    options: { provider: OAuth2Provider<Own> } & OAuth2Options & NoInfer<Own>,
    verify: Verify<Identity>,
  ) {
    const { provider, ...rest } = { ...options };
    if ((provider?.protocol as string) === 'oauth1') {
      throw misconfigured('OAuth2Strategy: this provider speaks OAuth 1.0a. Use OAuth1Strategy.');
    }
    super(provider, rest, verify);
  }
}
