import { type HashInput } from './format.js';
export declare const DEFAULT_COST = 12;
export declare const costOption: import("../options.js").OptionCheck<number | undefined>;
/** The options of `hashPassword`. */
export interface HashOptions {
    /** bcrypt's cost, from 4 to 18. Each step doubles the work. Default: 12. */
    cost?: number | undefined;
}
/** A password that was found right. */
export interface Match {
    /** The stored hash's cost, or 0 if it is not bcrypt. */
    cost: number;
    /** Makes a replacement hash. Call it inside `inHashingSlot`. */
    rehash(cost: number): Promise<string>;
}
/** Whether the value can be a username or a password. */
export declare function isCredential(value: unknown): value is string;
/**
 * The hash to store for a password, of up to 74 characters. The password is normalised to NFC. Up to
 * 71 bytes give plain bcrypt. A longer password, or one with a NUL, gives Django's `bcrypt_sha256$`
 * format, so that every byte counts. Rejects with `missing_credentials` for empty text or more than
 * 1,024 bytes, and with `busy` when too many hashes are waiting.
 */
export declare function hashPassword(password: string, options?: HashOptions): Promise<string>;
/**
 * Resolves to whether the password matches the hash. A missing or malformed hash gives false at
 * once. It neither limits guesses nor hides timing, so use `LocalStrategy` for a login form. It
 * rejects with `busy` when too many hashes are waiting.
 *
 * It reads `$2a$`, `$2b$` and `$2y$` hashes up to cost 18, even if the password was not normalised.
 * In a plain bcrypt hash, only the first 72 bytes count. Two rare kinds of old password need a
 * reset: one with a NUL or a lone surrogate, and one of 255 bytes or more that the `bcrypt` package
 * hashed as `$2a$`.
 */
export declare function verifyPassword(password: string, hash: string | Uint8Array | null | undefined): Promise<boolean>;
/**
 * Compares a password with a stored hash, which may be missing. A failure always takes one
 * comparison at `cost` for each form of the password, so its time reveals nothing about the
 * account. Call it inside `inHashingSlot`.
 */
export declare function matchPassword(password: string, hash: unknown, cost: number): Promise<Match | undefined>;
/** Does the work of one comparison, only to take the same time. */
export declare function pad(cost: number): Promise<void>;
export declare function makeHash({ prefix, key }: HashInput, costOrSalt: number | string): Promise<string>;
