import { type Fields } from '../values.js';
import type { Settings } from './settings.js';
/** A user's session at a provider, as a token names it. It is stored, so its form is fixed. */
export interface ProviderSession {
    /** A digest of the provider's ID for the session. */
    sid?: string | undefined;
    /** A digest of its ID for the user. */
    sub?: string | undefined;
    /** The token's `iat`: whole seconds, by the provider's clock. */
    issued: number;
}
/** Checks a token's signature, issuer, audience and times, and gives its claims. */
type VerifySigned = (token: string) => Promise<Fields>;
/** The claims of a logout token that passes every check. Otherwise it throws `token_invalid`. */
export declare function verifyLogoutToken(token: unknown, verify: VerifySigned): Promise<Fields>;
/**
 * Keeps the algorithms that the provider lists for its ID tokens, or all if it has no such list.
 */
export declare function listedAlgorithms(algorithms: readonly string[], metadata: Fields): string[];
/** Reads the provider's session from the verified claims of an ID token or a logout token. */
export declare function providerSessionIn(claims: Fields, { clientID, pseudonymSecret }: Settings): ProviderSession;
export {};
