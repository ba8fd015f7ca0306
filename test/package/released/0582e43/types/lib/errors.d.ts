declare const FAILURE_STATUSES: {
    readonly access_denied: 401;
    readonly session_lost: 401;
    readonly state_mismatch: 401;
    readonly issuer_mismatch: 401;
    readonly code_rejected: 401;
    readonly token_invalid: 401;
    readonly not_allowed: 403;
    readonly missing_credentials: 400;
    readonly bad_credentials: 401;
    readonly throttled: 429;
    readonly busy: 503;
    readonly not_signed_in: 401;
    readonly reauthentication_required: 401;
};
/**
 * Add new codes here. Apps switch over all the codes above, and one more would break their build.
 */
declare const ANY_FAILURE_STATUSES: {
    readonly second_factor_required: 401;
    readonly cross_site: 403;
    readonly access_denied: 401;
    readonly session_lost: 401;
    readonly state_mismatch: 401;
    readonly issuer_mismatch: 401;
    readonly code_rejected: 401;
    readonly token_invalid: 401;
    readonly not_allowed: 403;
    readonly missing_credentials: 400;
    readonly bad_credentials: 401;
    readonly throttled: 429;
    readonly busy: 503;
    readonly not_signed_in: 401;
    readonly reauthentication_required: 401;
};
declare const ERROR_STATUSES: {
    readonly provider_unavailable: 502;
    readonly provider_error: 502;
    readonly misconfigured: 500;
};
/**
 * The codes of failures, which a visitor can cause. Strategies report them through Passport's
 * `fail`. This type never grows, so new codes go into `AnyFailureCode`.
 */
export type FailureCode = keyof typeof FAILURE_STATUSES;
/** Every failure's code, with those that only `setUpSignIn` causes. Later versions may add more. */
export type AnyFailureCode = keyof typeof ANY_FAILURE_STATUSES;
/** The codes of errors, which you must fix or wait out. They go to your error handler. */
export type ErrorCode = keyof typeof ERROR_STATUSES;
/** Why a sign-in was refused, as a custom callback gets it in `info`. */
export interface Failure {
    /** Switch on this, since messages may change. */
    code: FailureCode;
    /** Text for the visitor. It can hold what your verify function said, so escape it in HTML. */
    message: string;
    /** With `throttled`: the seconds until another attempt is allowed. */
    retryAfter?: number;
    /** The page that the visitor wanted. Pass it on to their next try. */
    returnTo?: string;
}
/** Anything that stops a sign-in. It never holds a secret, code, token or password. */
export declare class SignInError extends Error {
    readonly name = "SignInError";
    /** Switch on this, since messages may change. */
    readonly code: FailureCode | ErrorCode;
    /** The HTTP status that suits it. */
    readonly status: number;
    /** The name of the strategy or client that it came from, if any. */
    provider: string | undefined;
    /**
     * The new tokens, if `refresh` got some but could not accept their ID token. You may need them,
     * since the old refresh token may no longer work. They are not enumerable, so that logging the
     * error does not show them.
     */
    readonly tokens?: {
        accessToken: string;
        refreshToken?: string;
        expiresAt?: Date;
        scope?: string[];
    };
    constructor(code: FailureCode | ErrorCode, message: string, details?: {
        status?: number;
        provider?: string;
        cause?: unknown;
    });
}
/** Whether a visitor caused the error. Only then may they see its message. */
export declare function isFailure(error: unknown): error is SignInError & {
    code: FailureCode;
};
export declare function isFailureCode(code: unknown): code is AnyFailureCode;
export declare function misconfigured(message: string): SignInError;
/**
 * Makes an Error of whatever was thrown. Frameworks run the protected handler after
 * `error(undefined)`, and Express skips to the next route after `error('route')`.
 */
export declare function toError(thrown: unknown): Error;
/** Names the strategy or client in one of our errors. */
export declare function attributed<Thrown>(thrown: Thrown, provider: string): Thrown;
export {};
