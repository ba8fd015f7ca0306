/** Why a request can be refused, and the standard's error code for each reason. */
declare const CODES: {
    readonly bad_request: "invalid_request";
    readonly bad_scope: "invalid_scope";
    readonly bad_response_type: "unsupported_response_type";
    readonly bad_grant_type: "unsupported_grant_type";
    readonly bad_client: "invalid_client";
    readonly missing_secret: "invalid_client";
    readonly bad_code: "invalid_grant";
    readonly bad_redirect_uri: "invalid_grant";
    readonly missing_verifier: "invalid_request";
    readonly bad_verifier: "invalid_grant";
    readonly bad_refresh_token: "invalid_grant";
};
type Reason = keyof typeof CODES;
/** The codes in which a provider departs from the standard. */
export type ErrorCodes = Partial<Record<Reason, string>>;
/** Thrown when a request fails a check. Each provider turns it into its own form of error reply. */
export declare class Refusal extends Error {
    readonly reason: Reason;
    constructor(reason: Reason, description: string);
    fields(codes?: ErrorCodes): {
        error: string;
        error_description: string;
    };
}
export declare function demand(condition: unknown, reason: Reason, description: string): asserts condition;
/** RFC 6749, 3.1: no parameter may be sent twice. */
export declare function demandSingleValues(params: URLSearchParams): void;
export {};
