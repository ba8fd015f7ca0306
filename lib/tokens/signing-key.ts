// Do not change the form of the header, the key ID or the stamp: issued tokens would stop working.
import {
  createHmac,
  createPublicKey,
  hkdfSync,
  timingSafeEqual,
  type KeyObject,
} from 'node:crypto';
import { digestOf, sha256 } from '../core/crypto.js';
import { loadJose } from '../core/jose.js';
import type { JWK } from '../core/jwk.js';
import { algorithmsOf, type KeyMaterial } from '../core/key-material.js';

/** RFC 8725, 3.11: sets these tokens apart from whatever else the same key signs. */
const TYPE = 'signin+jwt';

/** One key, with the one algorithm that it may be used with. */
export class SigningKey {
  /** The first segment of every token that this key signs. It pins type, algorithm and key. */
  readonly header: string;
  readonly canSign: boolean;
  readonly #fields: { alg: string; typ: string; kid: string };
  readonly #key: KeyObject;
  readonly #publicKey: KeyObject | undefined;
  readonly #stampKey: Buffer | undefined;

  constructor({ key, alg, kid }: KeyMaterial) {
    const algorithm = algorithmsOf({ key, alg })[0]!;
    this.#key = key;
    this.#publicKey = key.type === 'private' ? createPublicKey(key) : publicOnly(key);
    this.#stampKey = derive(key, 'stamp');
    this.#fields = { alg: algorithm, typ: TYPE, kid: kid ?? idOf(key) };
    this.header = Buffer.from(JSON.stringify(this.#fields)).toString('base64url');
    this.canSign = key.type !== 'public';
  }

  /** The public key as a JWK, or undefined if this key is a secret. */
  publicJWK(): JWK | undefined {
    const { alg, kid } = this.#fields;
    const publicKey = this.#publicKey;
    return publicKey && { ...publicKey.export({ format: 'jwk' }), kid, alg, use: 'sig' };
  }

  async sign(claims: object): Promise<string> {
    const payload = Buffer.from(JSON.stringify(claims));
    const { CompactSign } = await loadJose();
    return new CompactSign(payload).setProtectedHeader(this.#fields).sign(this.#key);
  }

  async hasSigned(token: string): Promise<boolean> {
    const { alg } = this.#fields;
    if (this.#publicKey) {
      const { compactVerify } = await loadJose();
      return compactVerify(token, this.#publicKey, { algorithms: [alg] }).then(
        Boolean,
        () => false,
      );
    }
    // jose's WebCrypto call is several times slower, and queues for a thread with password hashes.
    const end = token.lastIndexOf('.');
    const mac = createHmac(`sha${alg.slice(2)}`, this.#key).update(token.slice(0, end));
    const expected = Buffer.from(mac.digest('base64url'));
    const given = Buffer.from(token.slice(end + 1));
    return given.length === expected.length && timingSafeEqual(given, expected);
  }

  /** Hides a value in a keyed digest. A plain digest would let the token's holder test guesses. */
  conceal(value: unknown): string {
    return createHmac('sha256', this.#stampKey!).update(digestOf(value)).digest('base64url');
  }
}

function publicOnly(key: KeyObject): KeyObject | undefined {
  return key.type === 'public' ? key : undefined;
}

/** Derives the ID from the key, so that it does not depend on the key's format or position. */
function idOf(key: KeyObject): string {
  if (key.type === 'secret') return derive(key, 'kid')!.toString('base64url', 0, 9);
  const { crv, e, kty, n, x, y } = key.export({ format: 'jwk' });
  return sha256(JSON.stringify({ crv, e, kty, n, x, y })); // The thumbprint of RFC 7638.
}

/** Undefined for a public key, which has nothing secret to derive from. */
function derive(key: KeyObject, purpose: string): Buffer | undefined {
  const { k, d = k } = key.export({ format: 'jwk' });
  if (d === undefined) return undefined;
  return Buffer.from(hkdfSync('sha256', Buffer.from(d, 'base64url'), TYPE, purpose, 32));
}
