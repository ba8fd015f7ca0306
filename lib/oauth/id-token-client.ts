import { misconfigured } from '../core/errors.js';
import { admittedIdentity } from './admission.js';
import { derive, namesFor } from './description.js';
import { endpointsFor } from './endpoints.js';
import { httpFor } from './http.js';
import { verifyIdToken, type Expectations } from './id-token.js';
import type { ClientIdentity, Names } from './identity.js';
import { KeySet } from './key-set.js';
import type { OAuth2Provider, ProviderContext } from './provider.js';
import type { IdentityOptions, Settings } from './settings.js';

/** Finds out who signed in from an ID token that a page or mobile app got from the provider. */
export class IdTokenClient<Own> {
  readonly #names: Names;
  readonly #provider: OAuth2Provider<Own>;
  readonly #expected: Expectations<Own>; // Private, so that logging a strategy shows no secret.

  /** `options` are checked already. `audiences` are the app's client IDs. */
  constructor(provider: OAuth2Provider<Own>, audiences: string[], options: IdentityOptions & Own) {
    // No browser is sent anywhere, so there is no callback.
    const settings = { ...options, clientID: audiences[0], callbackURL: '' } as Settings<Own>;
    const { idToken = { algorithms: [] } } = provider;
    this.#names = namesFor(provider, settings);
    const endpoints = endpointsFor(this.#names.name, derive(provider.endpoints, settings), options);
    this.#provider = provider;
    this.#expected = {
      provider: { ...provider, idToken },
      context: { options: settings, endpoints },
      keys: endpoints.jwks ? new KeySet(httpFor(options), endpoints.jwks) : undefined,
      audiences,
    };
  }

  /** If a `nonce` is given, the token must carry it. */
  async identify(token: string, nonce?: string): Promise<ClientIdentity> {
    const provider = this.#provider;
    const { options, endpoints } = this.#expected.context;
    const noCalls = (): never => {
      throw misconfigured('This sign-in has only an ID token, so it cannot call an API.');
    };
    const context: ProviderContext<Own> = {
      options,
      endpoints,
      claims: await verifyIdToken(token, { ...this.#expected, nonce }),
      wantsProfile: !!options.profile,
      tokens: { accessToken: '' },
      tokenReply: {},
      callback: {},
      get: noCalls,
      request: noCalls,
    };
    return admittedIdentity(provider, context, this.#names);
  }
}
