import { misconfigured } from '../errors.js';
import { fieldsOf, textOf } from '../values.js';
import type { Client, OAuth1Client as PublicOAuth1Client } from './api.js';
import type { BaseClient } from './client.js';
import { OAuth1Client } from './oauth1-client.js';
import { OAuth2Client } from './oauth2-client.js';
import type { AnyProvider, OAuth1Provider, OAuth2Provider } from './provider.js';
import type { OAuth1Options, OAuth2Options } from './settings.js';

/** Makes a client from a provider definition, such as `github`, for use without Passport. */
export function createClient<Own = object>(
  provider: OAuth1Provider<Own>,
  options: OAuth1Options & NoInfer<Own>,
): PublicOAuth1Client;
/** Makes a client from a provider definition, such as `github`, for use without Passport. */
export function createClient<Own = object>(
  provider: OAuth2Provider<Own>,
  options: OAuth2Options & NoInfer<Own>,
): Client;
export function createClient(provider: AnyProvider, options: unknown): Client {
  return clientFor(provider, options);
}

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
