export declare const MIN_COST = 4;
/** 64 times the default's work. bcrypt's own limit, 31, would hold a thread for days. */
export declare const MAX_COST = 18;
export interface StoredHash {
    /** The bcrypt part, as `$2b$`: for a key of at most 72 bytes the three versions agree. */
    bcrypt: string;
    cost: number;
    /** Whether it is the hash of the password's SHA-256. */
    digested: boolean;
}
/** What bcrypt is to hash, and what goes before the result. */
export interface HashInput {
    prefix: string;
    key: Buffer;
}
/** What a column holds, as text. Drivers give a binary column as bytes. Anything else is empty. */
export declare function storedTextOf(hash: unknown): string;
/** The hash, unless it is missing, malformed or of a cost out of range. */
export declare function parseHash(hash: unknown): StoredHash | undefined;
export declare function headerOf(cost: number): string;
/** The forms that a password may have been hashed in: NFC, and as typed if that differs. */
export declare function formsOf(password: string): Buffer[];
/** The input for a new hash, in which every byte counts. */
export declare function inputFor(password: string): HashInput;
/** What to compare with a stored hash, or undefined if this form must not match it. */
export declare function keyFor(form: Buffer, { digested }: StoredHash): Buffer | undefined;
/**
 * The input for a hash that replaces one which `key` matched. If bcrypt saw only the first 72
 * bytes, only those are hashed again. The rest was never checked, and a typo in it would lock the
 * user out.
 */
export declare function inputToReplace(password: string, key: Buffer): HashInput;
