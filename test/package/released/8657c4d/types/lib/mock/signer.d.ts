import type { GenerateKeyPairResult } from 'jose';
import type { Fields } from '../values.js';
export declare function nowInSeconds(): number;
/** Signs one provider's ID tokens, with a key that no other provider or mock has. */
export declare class Signer {
    private readonly kid;
    private pair?;
    constructor(kid?: string);
    /** Made at first use: an RSA key takes far longer to make than the mock takes to start. */
    keyPair(): Promise<GenerateKeyPairResult>;
    jwks(): Promise<Fields>;
    sign(claims: Fields, seconds: number): Promise<string>;
    /** Whether this signer made the token, however long ago. */
    signed(token: string): Promise<boolean>;
}
