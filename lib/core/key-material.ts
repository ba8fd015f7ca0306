// Reads a key in whichever form the app has it.
import {
  createPrivateKey,
  createPublicKey,
  createSecretKey,
  KeyObject,
  type JsonWebKeyInput,
  type webcrypto,
} from 'node:crypto';
import { types } from 'node:util';
import type { JWK } from './jwk.js';
import { must, secretKey, text } from './options.js';
import { pemHintFor, tidyPEM } from './pem.js';
import { isFields, textOf, type Fields } from './values.js';

/** Newer versions of @types/node no longer export it under this name. */
type JsonWebKey = JsonWebKeyInput['key'];

/** A secret of 32 bytes or more, or an RSA, EC or Ed25519 key as PEM, JWK or key object. */
export type TokenKey = string | Uint8Array | KeyObject | webcrypto.CryptoKey | JWK | JsonWebKey;

export interface KeyMaterial {
  key: KeyObject;
  /** Only a JWK names these two. */
  alg?: string | undefined;
  kid?: string | undefined;
}

/** Text that looks like a key is never taken for a secret: anyone may know a public key. */
export function keyMaterialOf(value: unknown): KeyMaterial {
  if (value instanceof KeyObject) return { key: checked(value) };
  if (types.isCryptoKey(value)) return { key: checked(KeyObject.from(value)) };
  const isBytes = value instanceof Uint8Array;
  if (isFields(value) && !isBytes) return fromJWK(value);

  const written = isBytes ? Buffer.from(value).toString() : text(value);
  if (written.includes('-----BEGIN')) return { key: fromPEM(written) };
  if (/^\s*\{.*"kty"/s.test(written)) return fromJWK(readable(() => JSON.parse(written) as Fields));
  const secret = Buffer.from(secretKey(value));
  must(
    ![secret, Buffer.from(written, 'base64')].some(looksLikeKey),
    "looks like a key in another form, or a key file's name: give the key as PEM or JWK",
  );
  return { key: createSecretKey(secret) };
}

function looksLikeKey(bytes: Buffer): boolean {
  const written = bytes.toString('latin1');
  if (/-----BEGIN|"kty"|^(ssh|ecdsa)-\S+ AAAA|\.(pem|key|pub|der|jwk|json)$/.test(written))
    return true;
  return (['spki', 'pkcs1'] as const).some((type) => {
    try {
      return !!createPublicKey({ key: bytes, format: 'der', type });
    } catch {
      return false;
    }
  });
}

function checked(key: KeyObject): KeyObject {
  if (key.type === 'secret') secretKey(key.export());
  return key;
}

function fromPEM(written: string): KeyObject {
  const pem = tidyPEM(written);
  const create = pem.includes('PRIVATE KEY') ? createPrivateKey : createPublicKey;
  return readable(() => create(pem), pemHintFor(pem));
}

function fromJWK(jwk: Fields): KeyMaterial {
  must((jwk.use ?? 'sig') === 'sig', 'is a JWK that is not for signatures');
  const key = readable(() =>
    jwk.kty === 'oct'
      ? createSecretKey(jwk.k as string, 'base64url')
      : (jwk.d ? createPrivateKey : createPublicKey)({ key: jwk, format: 'jwk' }),
  );
  return { key: checked(key), alg: textOf(jwk.alg), kid: textOf(jwk.kid) };
}

/** A parser's error is dropped, since it may quote the key. */
function readable<T>(parse: () => T, hint = ''): T {
  try {
    return parse();
  } catch {
    throw new Error(`cannot be read as a JWK, or as PEM without a passphrase${hint}`);
  }
}

/** By kind of key. The first is the default, and a JWK's `alg` may choose another. */
const ALGORITHMS: Record<string, readonly string[] | undefined> = {
  secret: ['HS256', 'HS384', 'HS512'],
  rsa: ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'],
  prime256v1: ['ES256'],
  secp384r1: ['ES384'],
  secp521r1: ['ES512'],
  ed25519: ['EdDSA', 'Ed25519'],
};

/** The algorithms that a key may sign with, the usual one first. It throws for a weak key. */
export function algorithmsOf({ key, alg }: KeyMaterial): readonly string[] {
  const { namedCurve, modulusLength = Infinity } = key.asymmetricKeyDetails ?? {};
  const choices = ALGORITHMS[namedCurve ?? key.asymmetricKeyType ?? key.type];
  must(choices, 'must be a secret, or an RSA, P-256, P-384, P-521 or Ed25519 key');
  must(modulusLength >= 2048, 'must have at least 2,048 bits');
  if (alg === undefined) return choices;
  must(choices.includes(alg), `has an "alg" that is not one of: ${choices.join(', ')}`);
  return [alg];
}
