import type { RateLimiterRes } from 'rate-limiter-flexible';
import { type Awaitable } from '../values.js';
/** A limiter's count for one key. */
export type Count = Pick<RateLimiterRes, 'consumedPoints' | 'msBeforeNext'>;
/** What the throttle uses of a rate-limiter-flexible limiter, from any copy of that package. */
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
export declare function limiterOption(value: unknown): Limiter;
/** The answer of a limiter. If it fails or is silent, nobody may sign in uncounted. */
export declare function answerOf<T>(call: () => Awaitable<T>): Promise<T>;
/** One attempt's point in one count. */
export declare class Charge {
    private readonly limiter;
    private readonly key;
    /** The count, with this point in it. */
    count: number;
    private made;
    private refundable;
    constructor(limiter: Limiter, key: string);
    /** Adds the point: `consume` within the limit, `penalty` regardless. Gives the count if refused. */
    make(method: 'consume' | 'penalty'): Promise<Count | undefined>;
    /** Takes the point back, even if the limiter counts it long after the deadline. */
    refund(): Promise<void>;
    /** Lowers the count, but not below zero. Gives the number of points that were there to take. */
    takeBack(points: number): Promise<number>;
    private add;
}
