import type { Failure } from '../errors.js';
import type { SignInRequest } from '../passport/request.js';
import { type Awaitable } from '../values.js';
import { type Limiter } from './limiter.js';
/** The `throttle` option of `LocalStrategy`. */
export interface ThrottleOptions {
    /** A rate-limiter-flexible limiter, in place of 10 failures in 15 minutes in this process. */
    perNameAndAddress?: Limiter | undefined;
    /** A rate-limiter-flexible limiter, in place of 100 failures an hour in this process. */
    perName?: Limiter | undefined;
    /** The client's address. Default: `req.ip`, which follows the host's trust in proxies. */
    addressOf?(this: void, req: SignInRequest & {
        ip?: string | undefined;
    }): Awaitable<string | null | undefined>;
}
/** An attempt that has been counted as a failure, until one of these says otherwise. */
export interface Attempt {
    /** The password was right. */
    forgive(): Promise<void>;
    /** The password was never tried. Never rejects. */
    refund(): Promise<void>;
}
export declare function throttleOption(value: unknown): ThrottleOptions | false;
/** Limits the guesses at each name. Every key is a digest, so a store learns no name or address. */
export declare class Throttle {
    private readonly perNameAndAddress;
    private readonly perName;
    /**
     * Limiters cannot list a name's keys. So all of them include the name's "era", a number kept
     * where every process sees it, and a reset starts a new one.
     */
    private readonly eras;
    private readonly addressOf;
    constructor({ perNameAndAddress, perName, addressOf }?: ThrottleOptions);
    /** Counts an attempt before it is tried, so that parallel guesses cannot pass the limit. */
    admit(username: string, req: SignInRequest): Promise<Attempt | Failure>;
    /** Clears both of a name's counts, at every address. */
    reset(username: string): Promise<void>;
}
