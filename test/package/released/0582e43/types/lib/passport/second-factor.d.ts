import { type SignInRequest } from '../hosts/index.js';
import { type ProviderTie } from '../session/logout-marks.js';
import type { Pending } from '../session/pending.js';
import type { Spendable } from '../throttle/single-use.js';
import type { UserId } from '../users.js';
import type { SetUp } from './set-up.js';
export interface PendingSignIn extends Pending, Spendable {
    userId: UserId;
    /** The hash of the user's stamp when the first factor passed. */
    stamp: string | undefined;
    methods: string[];
    tie?: ProviderTie | undefined;
    /** The first step only recognised an earlier login, so the new one will not be recent. */
    isOld?: boolean | undefined;
    remember?: boolean | undefined;
    state?: unknown;
}
/** A sign-in that can still be finished, with its user as `findUser` returns them now. */
export interface Waiting {
    pending: PendingSignIn;
    user: object;
}
export declare function holdBack(setUp: SetUp, req: SignInRequest, details: Omit<PendingSignIn, 'id' | 'expires'>): Promise<void>;
/**
 * The sign-in that waits for a second factor. There is none if it has expired or was used, if its
 * provider has signed the user out, or if the user's stamp has changed.
 */
export declare function waitingIn(setUp: SetUp, req: SignInRequest): Promise<Waiting | undefined>;
/** Takes the pending sign-in out of the session or its cookie. A copy of either could still have it. */
export declare function dropPendingSignIn(setUp: SetUp, req: SignInRequest): PendingSignIn | undefined;
