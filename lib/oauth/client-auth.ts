// How a client authenticates to an OAuth 2 provider.
import { beside, must, oneOf, optional, text } from '../core/options.js';
import { fieldsOf, type Fields } from '../core/values.js';
import { Assertions } from './assertion.js';
import type { Server } from './endpoints.js';
import type { ProviderRequest } from './messages.js';
import type { OAuth2Provider } from './provider.js';
import type { ClientAuth, OAuth2Options, Settings } from './settings.js';

/** Adds the client's credentials to the header or the body. Some servers refuse to get both. */
export type AddCredentials = (request: ProviderRequest, server: Server) => Promise<void>;

const SECRET_CHECKS = {
  required: text,
  optional: optional(text),
  unused: (value: unknown) => must(value === undefined, 'is not used by this provider'),
};

export function credentialChecks<Own>(provider: OAuth2Provider<Own>, given: unknown): object {
  const need = usesKey(provider, given) ? 'optional' : (provider.clientSecret ?? 'required');
  return {
    clientSecret: SECRET_CHECKS[need],
    // The option `clientAuth` is not offered if the provider definition adds the credentials
    // itself.
    ...(typeof provider.clientAuth !== 'function' && {
      clientAuth: beside('clientSecret', oneOf('basic', 'body')),
    }),
  };
}

/** `given` is what the app wrote, and `options` the same once checked. */
export function credentialsOf<Own>(
  provider: OAuth2Provider<Own>,
  options: Settings<Own>,
  given: unknown,
): AddCredentials {
  if (usesKey(provider, given)) {
    const assertions = new Assertions(
      provider.clientAssertion!,
      options,
      fieldsOf(given).privateKey,
    );
    return async (request, server) => {
      request.form = { ...request.form, ...(await assertions.fieldsFor(request.url, server)) };
    };
  }
  const { clientID, clientSecret, clientAuth } = options as OAuth2Options;
  return async (request, { metadata }) => {
    const way = clientAuth ?? provider.clientAuth ?? usualWay(metadata);
    if (typeof way === 'function') {
      await way(request, options);
    } else if (way === 'basic' && clientSecret) {
      request.headers = { authorization: basicAuth(clientID, clientSecret) };
    } else {
      const secret = clientSecret && { client_secret: clientSecret };
      request.form = { ...request.form, client_id: clientID, ...secret };
    }
  };
}

/** RFC 6749 2.3.1: both parts are URL-encoded first, so a colon in either survives. */
export function basicAuth(clientID: string, clientSecret: string): string {
  const pair = `${encodeURIComponent(clientID)}:${encodeURIComponent(clientSecret)}`;
  return `Basic ${Buffer.from(pair).toString('base64')}`;
}

function usesKey<Own>({ clientAssertion }: OAuth2Provider<Own>, given: unknown): boolean {
  return clientAssertion !== undefined && fieldsOf(given).privateKey !== undefined;
}

/** OpenID Connect's default is Basic. Providers without discovery mostly want the body. */
function usualWay({ issuer, token_endpoint_auth_methods_supported: ways }: Fields): ClientAuth {
  if (issuer === undefined) return 'body';
  return Array.isArray(ways) && !ways.includes('client_secret_basic') ? 'body' : 'basic';
}
