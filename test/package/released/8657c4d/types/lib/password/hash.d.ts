export declare const DEFAULT_COST = 12;
export declare const costOption: import("../options.js").OptionCheck<number | undefined>;
/** The options of `hashPassword`. */
export interface HashOptions {
    /** bcrypt's cost, from 4 to 18. Each step doubles the work. Default: 12. */
    cost?: number | undefined;
}
/** A password that was found right. */
export interface Match {
    /** The stored hash, and its cost. */
    hash: string;
    cost: number;
    /** Makes the hash that is to replace it. */
    rehash(cost: number): Promise<string>;
}
/** Whether the value can be a username or a password. */
export declare function isCredential(value: unknown): value is string;
/**
 * The hash to store for a password, of up to 74 characters. Rejects with `missing_credentials` for
 * empty text or more than 1,024 bytes, and with `busy` when too many hashes are waiting.
 */
export declare function hashPassword(password: string, options?: HashOptions): Promise<string>;
/**
 * Whether the password is the hash's. A missing or malformed hash gives false, at once: only
 * `LocalStrategy` evens out the time. Rejects with `busy` when too many hashes are waiting.
 */
export declare function verifyPassword(password: string, hash: string | null | undefined): Promise<boolean>;
/**
 * Compares a password with whatever an account holds. A failure takes the work of one comparison
 * at `cost` for each form of the password, all in one slot, so its time tells nothing of the account.
 */
export declare function matchPassword(password: string, hash: unknown, cost: number): Promise<Match | undefined>;
