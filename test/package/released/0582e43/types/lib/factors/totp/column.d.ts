import type { UserId } from '../../users.js';
import type { Awaitable } from '../../values.js';
import type { Warn } from '../../warnings.js';
/**
 * How `TotpStrategy` reads and writes the text column that you keep for each user. A record has up
 * to 1,000 characters. It is encrypted for that user's ID, so it stops working if the ID changes.
 * It changes whenever a code is entered, so never make it part of `stampOf`.
 *
 * If a function throws, returns the wrong type or takes over 30 seconds, the request ends in an
 * error and nobody is signed in. The same happens if a record cannot be decrypted.
 */
export interface TotpRecords<Id extends UserId = any> {
    /**
     * Returns the user's text, or `null` or `undefined` if they have none. It must read the current
     * value, and not a cache or a replica.
     */
    get(userId: Id): Awaitable<string | null | undefined>;
    /**
     * Stores `next` only if the stored text is still `previous`, in one statement, and returns
     * whether it did. `previous` is `null` for a user with no record, which `=` does not match in
     * SQL. If it returns `false` 12 times in a row, the request fails with `busy`.
     */
    replace(userId: Id, next: string, previous: string | null): Awaitable<boolean>;
}
export declare class Column {
    private readonly records;
    private readonly warn;
    constructor(records: TotpRecords<UserId>, warn: Warn);
    get(userId: UserId): Promise<string | null>;
    /**
     * Stores the text that `change` returns, unless that is undefined. If another request writes
     * first, `change` is called again with the newer text.
     */
    update(userId: UserId, change: (text: string | null) => string | undefined): Promise<void>;
    /** Returns the text that is stored afterwards. That is `next` only if this write succeeded. */
    private write;
    /**
     * A write that threw may have been stored anyway, which would use up a recovery code for nothing.
     * Every encrypted text is unique, so this undoes that write and no other.
     */
    private undo;
    private replace;
}
