import type { ClientOptions } from './address.js';
import { type Limiter } from './limiter.js';
/**
 * The `throttle` option of `LocalStrategy`. Unknown names are counted like known ones, and case and
 * outer spaces are ignored. If one account has several names, such as a username and an e-mail
 * address, each has its own counts. An attempt is counted before it is checked, so logins that are
 * still running count too.
 *
 * The default counts are in memory, and a restart clears them. Each holds 50,000 keys, and drops
 * the lowest counts first.
 *
 * With your own limiters, keys are 43-character hashes, and `blockDuration` is honoured. Give
 * strategies for different users a different `keyPrefix`. A limiter that fails, or gives no answer
 * in 2 seconds, makes the sign-in an error, so do not use `execEvenly`. `RateLimiterMemory` works,
 * but its size has no limit.
 */
export interface ThrottleOptions extends ClientOptions {
    /**
     * A rate-limiter-flexible limiter for failures at one name from one address. Default: 10 in 15
     * minutes, in this process.
     */
    perNameAndAddress?: Limiter | undefined;
    /**
     * A rate-limiter-flexible limiter for failures at one name from anywhere. Default: 100 an hour,
     * in this process.
     */
    perName?: Limiter | undefined;
    /**
     * Limits one address's failures at all names and tenants: `true` for 100 an hour in this process, or
     * a rate-limiter-flexible limiter. `resetThrottle` does not clear it. Default: off, because all
     * visitors share one address behind a proxy that is not trusted.
     */
    perAddress?: Limiter | boolean | undefined;
}
/** The name that is tried, as it was typed. */
export interface Target {
    username: string;
    tenant?: string | undefined;
    /** Looks the name up. Returns text that identifies its account, or undefined if there is none. */
    accountOf: () => Promise<string | undefined>;
}
/** An attempt that counts as a failure unless one of these methods is called. */
export interface CountedAttempt {
    /** The password was right. */
    forgive(): Promise<void>;
    /** The password was never tried. Never rejects. */
    refund(): Promise<void>;
    /** The password was wrong here, but right at another strategy. Never rejects. */
    excuse(password: string): Promise<void>;
}
export declare function throttleOption(value: unknown): ThrottleOptions | false;
/** Limits the guesses at each name. Every key is a digest, so a store learns no name or address. */
export declare class Throttle {
    private readonly perNameAndAddress;
    private readonly perName;
    private readonly perAddress;
    private readonly eras;
    private readonly excuses;
    constructor({ perNameAndAddress, perName, perAddress }?: ThrottleOptions);
    /** Counts an attempt before it is tried, so that parallel guesses cannot pass the limit. */
    admit(target: Target, client: string): Promise<CountedAttempt>;
    /** Clears both of a name's counts, at every address. */
    reset(target: Target): Promise<void>;
}
