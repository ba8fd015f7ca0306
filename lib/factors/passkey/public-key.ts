// Checks the public key of a new passkey. @simplewebauthn/server checks only its algorithm. Without
// this, a weak or broken key would be stored, and a huge RSA key would make each sign-in costly.
import { createPublicKey, type JsonWebKey } from 'node:crypto';

/** A COSE key (RFC 9052), whose fields have numbers for names. */
export type CoseKey = Map<number, unknown>;

const [KEY_TYPE, ALGORITHM, CURVE] = [1, 3, -1];

/** The COSE algorithms, in the order in which devices are asked for them. */
const KINDS = new Map<number, { type: number; curve?: number; jwk: JsonWebKey }>([
  [-7, { type: 2, curve: 1, jwk: { kty: 'EC', crv: 'P-256' } }],
  [-8, { type: 1, curve: 6, jwk: { kty: 'OKP', crv: 'Ed25519' } }],
  [-257, { type: 3, jwk: { kty: 'RSA' } }],
  [-35, { type: 2, curve: 2, jwk: { kty: 'EC', crv: 'P-384' } }],
  [-36, { type: 2, curve: 3, jwk: { kty: 'EC', crv: 'P-521' } }],
]);

export const ALGORITHMS = [...KINDS.keys()];

/** Whether the key is valid, strong enough and right for its algorithm. A broken key may throw. */
export function isSoundKey(key: CoseKey): boolean {
  const kind = KINDS.get(key.get(ALGORITHM) as number);
  if (!kind || key.get(KEY_TYPE) !== kind.type) return false;
  if (kind.curve !== undefined && key.get(CURVE) !== kind.curve) return false;

  const [first, second, third] = [-1, -2, -3].map((label) => {
    const part = key.get(label);
    return part instanceof Uint8Array ? Buffer.from(part).toString('base64url') : undefined;
  });
  const parts = kind.curve === undefined ? { n: first, e: second } : { x: second, y: third };
  // This throws for a point that is not on its curve.
  const imported = createPublicKey({ format: 'jwk', key: { ...kind.jwk, ...parts } });
  if (imported.asymmetricKeyType !== 'rsa') return true;
  const { modulusLength: bits = 0, publicExponent = 0n } = imported.asymmetricKeyDetails ?? {};
  return bits >= 2048 && bits <= 4096 && publicExponent >= 3n && publicExponent < 2n ** 32n;
}
