import type { webcrypto } from 'node:crypto';
import type { Fields } from '../values.js';
export declare function nowInSeconds(): number;
/** Signs one provider's ID tokens, with a key that no other provider or mock has. */
export declare class Signer {
    private readonly kid;
    private pair?;
    constructor(kid?: string);
    /** Generates the key at first use, because an RSA key would slow down the start of the mock. */
    keyPair(): Promise<webcrypto.CryptoKeyPair>;
    jwks(): Promise<Fields>;
    sign(claims: Fields, seconds: number): Promise<string>;
    /** Whether this signer made the token, however long ago. */
    signed(token: string): Promise<boolean>;
}
