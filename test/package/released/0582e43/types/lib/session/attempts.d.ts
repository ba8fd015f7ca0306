import { type SignInRequest } from '../hosts/index.js';
import type { Attempt } from '../oauth/api.js';
import { type Pending } from './pending.js';
import { type Sealing } from './sealed-cookies.js';
/** A sign-in that this browser has started. */
export interface PendingAttempt extends Attempt {
    returnTo?: string | undefined;
    appState?: unknown;
    /** When an account is being linked: a hash of the login that started the link. */
    linkFor?: string | undefined;
    /** The visitor asked to stay signed in. */
    remember?: boolean | undefined;
}
export declare class Attempts {
    private readonly req;
    private readonly sealing;
    /**
     * For a cookie that anyone could have forged: returns the attempt's harmless fields, or `[]`.
     */
    private readonly sift;
    private readonly real;
    private readonly prefetched;
    /** Not kept in cookies, which have no room to spare. */
    private readonly waysBack;
    constructor(req: SignInRequest, sealing: Sealing | undefined, 
    /**
     * For a cookie that anyone could have forged: returns the attempt's harmless fields, or `[]`.
     */
    sift?: (attempt: PendingAttempt) => PendingAttempt | []);
    get isCopyable(): boolean;
    /** Whether the request lacks the session cookie or, with no session, every attempt's cookie. */
    get isCookieMissing(): boolean;
    live(): PendingAttempt[];
    /** The return path of an attempt that has expired, or was dropped to make room. */
    lapsed(state: unknown): Pending | undefined;
    /** Resolves once the store has the attempt. A prefetch replaces only other prefetches. */
    keep(attempt: PendingAttempt): Promise<void>;
    drop({ state }: Attempt): Promise<void>;
}
