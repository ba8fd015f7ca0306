import { SignInError, type AnyFailureCode } from './errors.js';
import type { UserId } from './users.js';
/** Why a sign-in was refused, as `failureOf` gives it. */
export interface AnyFailure {
    /** Switch on this, since messages may change. Later versions may add codes. */
    code: AnyFailureCode;
    /** Text for the visitor. It can hold what your verify function said, so escape it in HTML. */
    message: string;
    /** With `throttled`: the seconds until another attempt is allowed. */
    retryAfter?: number;
}
export interface RefusalDetails {
    /** Replaces the code's fixed message in this request. */
    message?: string | undefined;
    retryAfter?: number | undefined;
    /** For `onEvent`: who was refused. */
    userId?: UserId | undefined;
    /** Where the visitor wanted to go. */
    returnTo?: string | undefined;
    /** The page with the form that can be tried again. It wins over `failureRedirect`. */
    ownPage?: string | undefined;
    /** A guard's own sign-in page. */
    loginURL?: string | undefined;
    /** The request asked for a page or an action, and was not an attempt to sign in. */
    isGuard?: boolean | undefined;
    /** A provider's callback that matches no sign-in under way, as after the Back button. */
    isSpentCallback?: boolean | undefined;
}
/**
 * A failure to throw. Codes that are not in `FailureCode` come only from `setUpSignIn` and
 * `sameOriginOnly`.
 */
export declare class Refused extends SignInError {
    #private;
    constructor(code: AnyFailureCode, details?: RefusalDetails);
    get details(): RefusalDetails;
}
/** The same failure, with more details. Any other error stays as it is. */
export declare function withDetails<Thrown>(thrown: Thrown, more: RefusalDetails): Thrown | Refused;
export declare function detailsOf(error: unknown): RefusalDetails;
export declare function messageFor(code: AnyFailureCode, retryAfter?: number): string;
