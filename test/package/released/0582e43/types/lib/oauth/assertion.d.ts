import { type TokenKey } from '../key-material.js';
import { type OptionChecks } from '../options.js';
import type { Server } from './endpoints.js';
import type { AssertionRules } from './provider.js';
/** The options for a client that authenticates with a key pair, in place of `clientSecret`. */
export interface ClientKeyOptions {
    /**
     * An RSA, EC or Ed25519 private key, as PEM text, a JWK or a `KeyObject`. The algorithm follows
     * the key, or a JWK's `alg`. Line ends may be written as `\n`. Default: none.
     */
    privateKey?: TokenKey | undefined;
    /** The ID under which the provider knows the key. Default: a JWK's `kid`. */
    keyID?: string | undefined;
    /** The key's certificate as PEM, for a provider that knows keys by thumbprint. Default: none. */
    certificate?: string | Uint8Array | undefined;
    /**
     * Whom the signed token names as its audience. Default: `issuer`, and for Microsoft `endpoint`,
     * which is the URL being called. Okta needs `endpoint`. With it, give each provider a key of its
     * own, since one provider could name another's URL and so obtain a token that works there.
     */
    assertionAudience?: 'issuer' | 'endpoint' | undefined;
}
export declare const clientKeyChecks: OptionChecks<ClientKeyOptions>;
export declare class Assertions {
    #private;
    /** `givenKey` is the option as the app wrote it, because a JWK also has a `kid` and an `alg`. */
    constructor(rules: AssertionRules, options: ClientKeyOptions & {
        clientID: string;
    }, givenKey: unknown);
    /** The form fields for one call to `url`. A provider accepts each assertion only once. */
    fieldsFor(url: string, { endpoints, metadata }: Server): Promise<Record<string, string>>;
}
