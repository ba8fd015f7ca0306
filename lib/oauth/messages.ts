// What is sent to a provider, and what comes back.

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
