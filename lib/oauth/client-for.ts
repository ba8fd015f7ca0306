// Kept apart from `createClient`, whose declarations must not lead to jose's types: apps do not have them.
import { misconfigured } from '../core/errors.js';
import { fieldsOf, textOf } from '../core/values.js';
import type { BaseClient } from './client.js';
import { OAuth1Client } from './oauth1-client.js';
import { OAuth2Client } from './oauth2-client.js';
import type { AnyProvider, OAuth1Provider, OAuth2Provider } from './provider.js';

export function clientFor(provider: AnyProvider, options: unknown): BaseClient {
  const { name, endpoints, identify } = fieldsOf(provider);
  if (!textOf(name) || !endpoints || typeof identify !== 'function') {
    throw misconfigured(
      'The provider must be a provider definition, with "name", "endpoints" and "identify".',
    );
  }
  return provider.protocol === 'oauth1'
    ? new OAuth1Client(provider as OAuth1Provider, options)
    : new OAuth2Client(provider as OAuth2Provider, options);
}
