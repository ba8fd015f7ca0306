import type { SignInRequest } from '../hosts/index.js';
import { type ClientOptions } from './address.js';
import { type Limiter } from './limiter.js';
/**
 * The `throttle` option of `EmailStrategy`. A client is an IP address. A request over a limit fails
 * with `throttled` and is not counted, but a mail that `send` could not deliver is. The defaults
 * allow 100 guesses an hour at one address, among 25.6 billion codes. Each default count holds
 * 50,000 entries in memory, and a restart clears it.
 *
 * With several servers, give limiters from rate-limiter-flexible that they all share. A code's
 * tries and its use are counted in the `singleUse` limiter of `setUpSignIn`, or else in one of
 * these that has a `duration` of at least 600. If a limiter fails or takes over 2 seconds, the
 * request ends in an error.
 */
export interface EmailThrottleOptions extends ClientOptions {
    /** Limits the mails to one address that one client asks for. Default: 3 in 15 minutes. */
    perRecipientAndClient?: Limiter | undefined;
    /** Limits the mails to one address, whoever asks for them. Default: 20 an hour. */
    perRecipient?: Limiter | undefined;
    /** Limits the mails that one client asks for. Default: 30 an hour. */
    perClient?: Limiter | undefined;
}
export declare function mailThrottleOption(value: unknown): EmailThrottleOptions | false;
/** Limits the mails that visitors can cause. Its keys are hashes, so no store holds an address. */
export declare class MailThrottle {
    private readonly options;
    private readonly perRecipientAndClient;
    private readonly perRecipient;
    private readonly perClient;
    constructor(options?: EmailThrottleOptions);
    /**
     * Returns one of the app's own limiters that keeps its counts for at least this long, if any
     * does.
     */
    limiterLasting(seconds: number): Limiter | undefined;
    /** Counts a mail, or throws `throttled`. Returns a function that undoes the count. */
    admit(recipient: string, req: SignInRequest): Promise<() => Promise<void>>;
}
