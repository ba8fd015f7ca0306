import type { JSONWebKeySet, JWK, JWTVerifyGetKey } from 'jose';
import { SignInError } from '../core/errors.js';
import { loadJose } from '../core/jose.js';
import { fieldsOf, isFields } from '../core/values.js';
import type { Http } from './http.js';

const DEFAULT_LIFETIME_S = 10 * 60;
const MAX_LIFETIME_S = 24 * 60 * 60;
const COOL_DOWN_MS = 30_000;

export interface Keys {
  list: JWK[];
  find: JWTVerifyGetKey;
  expires: number;
}

type Verifier<T> = (keys: Keys) => Promise<T | undefined>;

export type KeySource = Pick<KeySet, 'use'>;

/**
 * A provider's signing keys. They are cached as its Cache-Control says, and simultaneous callers
 * share one fetch.
 */
export class KeySet {
  #cached: Keys | undefined;
  #fetching: Promise<Keys> | undefined;
  #quietUntil = 0;

  constructor(
    private readonly http: Http,
    private readonly url: string,
  ) {}

  /** Calls `verify` with the keys. If it gives undefined, it is tried once more with newer keys. */
  async use<T>(verify: Verifier<T>): Promise<T | undefined> {
    const earlier = this.#unexpired() ?? this.#fetching;
    return earlier ? this.#useOrRenew(await earlier, verify) : verify(await this.#fetch());
  }

  /** Starts to fetch the keys, if that is needed, while the token is still being requested. */
  ahead(): KeySource {
    if (this.#unexpired()) return this;
    const coming = this.#fetch();
    coming.catch(() => undefined); // A failure matters only if the token does come.
    return { use: async (verify) => this.#useOrRenew(await coming, verify) };
  }

  /** For keys that were asked for before the token came, and so may be older than its key. */
  async #useOrRenew<T>(keys: Keys, verify: Verifier<T>): Promise<T | undefined> {
    const result = await verify(keys);
    if (result !== undefined) return result;
    if (this.#cached && this.#cached !== keys) return verify(this.#cached);
    if (!this.#fetching && Date.now() < this.#quietUntil) return undefined;

    // Pause after a miss, so that forged tokens cannot cause a flood of fetches. If the new keys do
    // verify the token, the pause is lifted.
    this.#quietUntil = Date.now() + COOL_DOWN_MS;
    const second = await verify(await this.#fetch());
    if (second !== undefined) this.#quietUntil = 0;
    return second;
  }

  #unexpired(): Keys | undefined {
    return this.#cached && Date.now() < this.#cached.expires ? this.#cached : undefined;
  }

  #fetch(): Promise<Keys> {
    return (this.#fetching ??= this.#load().finally(() => (this.#fetching = undefined)));
  }

  async #load(): Promise<Keys> {
    const [{ ok, status, headers, body }, { createLocalJWKSet }] = await Promise.all([
      this.http('signing key', { url: this.url }),
      loadJose(),
    ]);
    const { keys } = fieldsOf(body);
    if (!ok || !Array.isArray(keys) || !keys.every(isFields)) {
      throw new SignInError(
        'provider_error',
        `The provider's signing keys are not a key set (status ${status}).`,
      );
    }
    const maxAge = /\bmax-age=(\d+)/i.exec(headers.get('cache-control') ?? '')?.[1];
    const lifetime = Math.min(Number(maxAge ?? DEFAULT_LIFETIME_S), MAX_LIFETIME_S);
    const set: JSONWebKeySet = { keys };
    const find = createLocalJWKSet(set);
    return (this.#cached = { list: set.keys, find, expires: Date.now() + lifetime * 1000 });
  }
}
