/** Who a hash is for. */
export interface Asker {
    /** The client's address. The app's own calls have none, and together count as one client. */
    client?: string;
    hasGone?: () => boolean;
}
/** How many hashes may run at once, so that files and DNS keep a thread. */
export declare function slotCount(cores: number, poolSetting?: string): number;
/**
 * Waits for a free hashing slot, and runs `work`, which may make one bcrypt call at a time. Throws
 * `busy` without running it if the queue has no room or the client has disconnected.
 */
export declare function inHashingSlot<T>(work: () => Promise<T>, asker?: Asker): Promise<T>;
/** Lets the app's code hash in the slot that the caller holds. If it queued, it could deadlock. */
export declare function lendingSlot<T>(work: () => Promise<T>): Promise<T>;
