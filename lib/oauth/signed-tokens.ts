// Checks what a provider signs for one client: ID tokens, userinfo replies and logout tokens.
import { isFailure } from '../core/errors.js';
import type { Fields } from '../core/values.js';
import type { Warn } from '../core/warnings.js';
import type { Server } from './endpoints.js';
import type { Http } from './http.js';
import {
  checkNotSignedBySecret,
  verifyIdToken,
  verifyUserinfo,
  type Expectations,
} from './id-token.js';
import { KeySet, type KeySource } from './key-set.js';
import { listedAlgorithms, verifyLogoutToken } from './logout-token.js';
import type { OAuth2Provider } from './provider.js';
import type { Settings } from './settings.js';

const ID_TOKEN_CURE = 'If that keeps happening, check the clock, the client ID and the issuer.';
const USERINFO_CURE =
  'It needs the claims "iss" and "aud". If the provider leaves them out, have it send userinfo ' +
  'unsigned, or put the profile in the ID token.';

export class SignedTokens<Own> {
  readonly #provider: OAuth2Provider<Own>;
  readonly #options: Settings<Own>;
  readonly #chosen: readonly string[] | undefined;
  readonly #algorithms: readonly string[];
  #keys: KeySet | undefined;

  constructor(
    provider: OAuth2Provider<Own>,
    options: Settings<Own>,
    private readonly http: Http,
    private readonly server: () => Promise<Server>,
    private readonly warn: Warn,
  ) {
    this.#provider = provider;
    this.#options = options;
    this.#chosen = provider.idToken?.chosenAlgorithms?.(options);
    this.#algorithms = this.#chosen ?? provider.idToken?.algorithms ?? [];
  }

  /** Starts to fetch the provider's keys early, unless the client secret may sign the token. */
  async keysAhead(): Promise<KeySource | undefined> {
    const mayUseSecret = this.#algorithms.some((alg) => alg.startsWith('HS'));
    return mayUseSecret ? undefined : (await this.#keySet())?.ahead();
  }

  /** The ID token of a sign-in. */
  async first(token: string | undefined, nonce: string, keys?: KeySource): Promise<Fields> {
    const rules = this.#provider.idToken;
    const expected = { ...(await this.#expected(keys)), ...(rules?.nonce !== false && { nonce }) };
    if (token && rules?.chosenAlgorithms) await checkNotSignedBySecret(token, expected);
    return this.#explained(verifyIdToken(token, expected), ID_TOKEN_CURE);
  }

  /** The ID token of a refresh. */
  async renewed(token: unknown): Promise<Fields> {
    return verifyIdToken(token, await this.#expected());
  }

  async userinfo(token: string, keys?: KeySource): Promise<Fields> {
    return this.#explained(verifyUserinfo(token, await this.#expected(keys)), USERINFO_CURE);
  }

  logout(given: unknown): Promise<Fields> {
    return verifyLogoutToken(given, async (token) => {
      const { metadata } = await this.server();
      const algorithms = this.#chosen ?? listedAlgorithms(this.#algorithms, metadata);
      const provider = { ...this.#provider, idToken: { algorithms } };
      return verifyIdToken(token, { ...(await this.#expected()), provider, mayLackUser: true });
    });
  }

  /** The token came straight from the provider, so the cause of its refusal is rarely the visitor. */
  #explained(claims: Promise<Fields>, cure: string): Promise<Fields> {
    return claims.catch((thrown: unknown) => {
      if (isFailure(thrown)) this.warn(`A sign-in was refused. ${thrown.message} ${cure}`);
      throw thrown;
    });
  }

  async #expected(keys?: KeySource): Promise<Expectations<Own>> {
    const { endpoints } = await this.server();
    const idToken = { ...this.#provider.idToken, algorithms: this.#algorithms };
    return {
      provider: { ...this.#provider, idToken },
      context: { options: this.#options, endpoints },
      keys: keys ?? (await this.#keySet()),
      audiences: [this.#options.clientID],
    };
  }

  async #keySet(): Promise<KeySet | undefined> {
    const { jwks } = (await this.server()).endpoints;
    return jwks ? (this.#keys ??= new KeySet(this.http, jwks)) : undefined;
  }
}
