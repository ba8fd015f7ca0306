import { type Failure } from '../errors.js';
import { type Awaitable } from '../values.js';
/** A limiter's count for one key. */
export interface Count {
    readonly consumedPoints: number;
    readonly msBeforeNext: number;
}
/** A limiter from rate-limiter-flexible. These are the members that the library uses. */
export interface Limiter {
    readonly duration?: number;
    readonly blockDuration?: number;
    /** Rejects with the count once that is over the limit. */
    consume(key: string, points: number): Awaitable<Count>;
    penalty(key: string, points: number): Awaitable<Count>;
    reward(key: string, points: number): Awaitable<Count>;
    get(key: string): Awaitable<Count | null>;
    set(key: string, points: number, seconds: number): Awaitable<unknown>;
}
/** Calls a limiter. If that fails or hangs, this throws, so that no attempt goes uncounted. */
export declare function answerOf<T>(call: () => Awaitable<T>): Promise<T>;
/** The point that one attempt adds to one count. It can be taken back. */
export declare class Charge {
    private readonly limiter;
    private readonly key;
    private readonly method;
    /** The count, with this point in it. */
    count: number;
    private made;
    private refundable;
    /** `consume` adds the point within the limit, and `penalty` adds it regardless. */
    constructor(limiter: Limiter, key: string, method?: 'consume' | 'penalty');
    /** Adds the point. Gives the count if it is refused. */
    make(): Promise<Count | undefined>;
    /** Takes the point back, even if the limiter counts it long after the deadline. */
    refund(): Promise<void>;
    /** Lowers the count, but not below zero. Gives the number of points that were there to take. */
    takeBack(points: number): Promise<number>;
    private add;
}
/** Makes the charges in order. If one is refused, it refunds them all and returns the failure. */
export declare function chargeAll(charges: Charge[]): Promise<Failure | undefined>;
/** Never rejects. */
export declare function refundAll(charges: Charge[]): Promise<void>;
