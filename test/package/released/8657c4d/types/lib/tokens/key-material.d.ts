import { KeyObject } from 'node:crypto';
import type { JsonWebKey, webcrypto } from 'node:crypto';
import type { JWK } from 'jose';
/** A secret of 32 bytes or more, or an RSA, EC or Ed25519 key as PEM, JWK or key object. */
export type TokenKey = string | Uint8Array | KeyObject | webcrypto.CryptoKey | JWK | JsonWebKey;
export interface KeyMaterial {
    key: KeyObject;
    /** Only a JWK names these two. */
    alg?: string | undefined;
    kid?: string | undefined;
}
/** Text that looks like a key is never taken for a secret: anyone may know a public key. */
export declare function keyMaterialOf(value: unknown): KeyMaterial;
