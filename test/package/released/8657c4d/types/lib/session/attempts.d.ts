import type { Attempt } from '../oauth/api.js';
import type { SignInRequest } from '../passport/request.js';
/** A sign-in that this browser has started. */
export interface PendingAttempt extends Attempt {
    returnTo?: string | undefined;
    appState?: unknown;
    /** For a link: a digest of the login that started it. */
    linkFor?: string | undefined;
}
/** The live attempts, oldest first. */
export declare function attemptsOf(req: SignInRequest): PendingAttempt[];
/** Resolves once the store has the attempt. The oldest make room. */
export declare function keepAttempt(req: SignInRequest, attempt: PendingAttempt): Promise<void>;
export declare function dropAttempt(req: SignInRequest, { state }: Attempt): Promise<void>;
/** The app's `state` as it will come back from any store. */
export declare function appStateFrom(value: unknown): unknown;
/**
 * The attempts that this process took up last. A doubled callback reads the session before the
 * first has written it, and a provider that sees a code twice may revoke what it gave for it.
 */
export declare class ClaimedAttempts {
    #private;
    has(state: unknown): boolean;
    add({ state }: Attempt): void;
    delete({ state }: Attempt): void;
}
