/**
 * A call to a provider, which a provider definition may change. Put secrets in `query`, `headers`,
 * `form` or `json`, whose values are removed from errors, and never in `url`.
 */
export interface ProviderRequest {
    /** The absolute URL. */
    url: string;
    /** Default: POST with a `form` or `json`, else GET. */
    method?: string | undefined;
    /** Parameters to add to the URL. */
    query?: Record<string, string> | undefined;
    /** The headers, with their names in lower case. */
    headers?: Record<string, string> | undefined;
    /** A body to send as a form. */
    form?: Record<string, string> | undefined;
    /** A body to send as JSON. */
    json?: Record<string, unknown> | undefined;
}
/** A provider's answer, other than an outage, a rate limit or a redirect. */
export interface Reply {
    /** The HTTP status. */
    status: number;
    /** Whether the status is 2xx. */
    ok: boolean;
    /** The reply's headers. */
    headers: Headers;
    /** Parsed as JSON or as a form, whatever the Content-Type says; undefined if it is neither. */
    body: unknown;
    /** The body as text, trimmed. */
    text: string;
}
