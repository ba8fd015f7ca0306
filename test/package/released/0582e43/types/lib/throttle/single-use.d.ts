import type { Awaitable } from '../values.js';
import { type Limiter } from './limiter.js';
/** Something that works once, until `expires` (epoch milliseconds). */
export interface Spendable {
    id: string;
    expires: number;
}
export interface SingleUse {
    isSpent(thing: Spendable): Awaitable<boolean>;
    /** Marks it as used. Only the first caller gets true. */
    spend(thing: Spendable): Awaitable<boolean>;
    /** Undoes `spend`, when the work failed through no fault of the visitor's. */
    release(thing: Spendable): Awaitable<unknown>;
}
/** Remembers in this process. */
export declare class SpentHere implements SingleUse {
    #private;
    private readonly capacity;
    private readonly mayForget;
    /**
     * Set `mayForget` if this is only a second check. A full list then forgets instead of refusing.
     */
    constructor(capacity?: number, mayForget?: boolean);
    isSpent({ id, expires }: Spendable): boolean;
    spend(thing: Spendable): boolean;
    release({ id }: Spendable): void;
}
/** Remembers in a limiter that all of the app's servers share. */
export declare class SpentAnywhere implements SingleUse {
    private readonly limiter;
    constructor(limiter: Limiter);
    isSpent({ id }: Spendable): Promise<boolean>;
    spend({ id }: Spendable): Promise<boolean>;
    release({ id }: Spendable): Promise<unknown>;
}
/**
 * Marks the value as used and runs `work`, undoing that if it throws. Returns false if already
 * used.
 */
export declare function spendOn(singleUse: SingleUse, thing: Spendable, work: () => Promise<unknown>): Promise<boolean>;
