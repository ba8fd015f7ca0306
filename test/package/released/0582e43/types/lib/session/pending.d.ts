import { type SignInRequest } from '../hosts/index.js';
import type { PendingName } from '../session-keys.js';
/** One unfinished step. It must be plain JSON. */
export interface Pending {
    /** Epoch milliseconds. */
    expires: number;
    /** It is dropped if the entry would not fit with it. */
    returnTo?: string | undefined;
}
/** One kind of unfinished step. Each kind has its own list and limits. */
export interface PendingKind {
    name: PendingName;
    /** How many one browser can have. The oldest are dropped to make room. */
    limit: number;
    /** The bytes that their encrypted cookies may take in all. It is at most 3,900. */
    bytes: number;
}
/** Where a list is kept. */
export interface Place {
    /** Whether the browser holds it, and so can send an old copy again. */
    readonly isCopyable: boolean;
    /** Oldest first. */
    read(): unknown[];
    fits(entries: Pending[]): boolean;
    write(entries: Pending[]): void;
    save(): Promise<void>;
}
/** A list of one kind. Await `save` to be sure that a change is stored. */
export declare class PendingList<Entry extends Pending> {
    private readonly kind;
    private readonly place;
    constructor(kind: PendingKind, place: Place);
    get isCopyable(): boolean;
    /** Oldest first, with those that have expired since the list was last changed. */
    all(): Entry[];
    live(): Entry[];
    /** Adds the entry. If room is short, it drops older entries, and then this one's return path. */
    add(entry: Entry): this;
    remove(which?: (entry: Entry) => boolean): this;
    save(): Promise<void>;
}
export declare function pendingInSession<Entry extends Pending>(req: SignInRequest, kind: PendingKind): PendingList<Entry>;
/**
 * Reads these lists from the store again, since another tab may have changed them while this
 * request waited. Returns false if the session is gone, as after a login or a logout in that tab.
 */
export declare function rereadPending(req: SignInRequest, kinds: PendingKind[]): Promise<boolean>;
/** The app's `state` as it will come back from any store. */
export declare function appStateFrom(value: unknown): unknown;
