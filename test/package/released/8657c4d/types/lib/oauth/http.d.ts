import { type Redactor } from './redact.js';
import type { IdentityOptions } from './settings.js';
/** GitHub, Tumblr and Discord refuse calls without one. */
export declare const USER_AGENT = "passport-signin";
/** A call to a provider, as a description's hooks may change it. */
export interface ProviderRequest {
    url: string;
    /** Default: POST with a `form` or `json`, else GET. */
    method?: string | undefined;
    query?: Record<string, string> | undefined;
    /** Names in lower case. */
    headers?: Record<string, string> | undefined;
    form?: Record<string, string> | undefined;
    json?: Record<string, unknown> | undefined;
}
/** A provider's answer, other than an outage, a rate limit or a redirect. */
export interface Reply {
    status: number;
    /** Whether the status is 2xx. */
    ok: boolean;
    headers: Headers;
    /** Parsed as JSON or as a form, whatever the Content-Type says; undefined if it is neither. */
    body: unknown;
    /** The body as it came, less the space around it. */
    text: string;
}
/** `step` names the call in errors, which never quote its URL or body. */
export type Http = (step: string, request: ProviderRequest) => Promise<Reply & Redactor>;
type CallOptions = IdentityOptions & {
    clientSecret?: string | undefined;
};
export declare function httpFor(options: CallOptions): Http;
/** Runs a call under the deadline. Whatever goes wrong becomes an error that is safe to log. */
export declare function guarded<T>(step: string, request: ProviderRequest, options: CallOptions, call: (signal: AbortSignal) => Promise<T>): Promise<T>;
/** Appends parameters, with spaces as `%20`: not every provider reads `+` as one. */
export declare function withQuery(url: string, query?: Record<string, string | undefined>): string;
export {};
