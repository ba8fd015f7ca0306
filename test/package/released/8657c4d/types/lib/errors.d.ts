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
declare const ERROR_STATUSES: {
    readonly provider_unavailable: 502;
    readonly provider_error: 502;
    readonly misconfigured: 500;
};
/** What a visitor can cause. Strategies report these through Passport's `fail`. */
export type FailureCode = keyof typeof FAILURE_STATUSES;
/** What the operator must fix or wait out. Strategies report these through Passport's `error`. */
export type ErrorCode = keyof typeof ERROR_STATUSES;
/** What a refused sign-in gives to `fail`, and so to a custom callback as `info`. */
export interface Failure {
    code: FailureCode;
    /** Safe to show to the visitor. */
    message: string;
    /** With `throttled`: the seconds until another attempt is allowed. */
    retryAfter?: number;
    /** The return path of the attempt that failed, to pass on to the next one. */
    returnTo?: string;
}
/** Anything that stops a sign-in. It never holds a secret, code, token or password. */
export declare class SignInError extends Error {
    readonly name = "SignInError";
    /** Stable: switch on this, not on the message. */
    readonly code: FailureCode | ErrorCode;
    /** The HTTP status that suits it. */
    readonly status: number;
    /** The name of the strategy or client that it came from, if any. */
    provider: string | undefined;
    constructor(code: FailureCode | ErrorCode, message: string, details?: {
        status?: number;
        provider?: string;
        cause?: unknown;
    });
}
/** The one place that decides which errors are refusals, whose message a visitor may see. */
export declare function isFailure(error: unknown): error is SignInError & {
    code: FailureCode;
};
export declare function misconfigured(message: string): SignInError;
/** Hosts run the protected handler on `error(undefined)`, and Express obeys `error('route')`. */
export declare function toError(thrown: unknown): Error;
/** Names the strategy or client in one of our errors. */
export declare function attributed<Thrown>(thrown: Thrown, provider: string): Thrown;
export {};
