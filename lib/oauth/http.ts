// Every call to a provider goes through here. It has a time limit and a size limit, follows no
// redirect, and is never retried.
import { withDeadline } from '../core/deadline.js';
import { misconfigured, SignInError } from '../core/errors.js';
import { isURL } from '../core/urls.js';
import { fieldsOf, textOf } from '../core/values.js';
import type { ProviderRequest, Reply } from './messages.js';
import { redactorFor, type Redactor } from './redact.js';
import type { IdentityOptions } from './settings.js';

const DEFAULT_TIMEOUT_MS = 10_000;
const MAX_REPLY_BYTES = 1024 * 1024;

/** GitHub, Tumblr and Discord refuse calls without one. */
export const USER_AGENT = 'passport-signin';

export type HttpReply = Reply & Redactor;

/** `step` names the call in errors, which never quote its URL or body. */
export type Http = (step: string, request: ProviderRequest) => Promise<HttpReply>;

type CallOptions = IdentityOptions & { clientSecret?: string | undefined };

export function httpFor(options: CallOptions, userAgent = USER_AGENT): Http {
  return async (step, request) => ({
    ...(await guarded(step, request, options, (signal) =>
      send(step, request, { ...options, userAgent }, signal),
    )),
    ...redactorFor(request, options.clientSecret),
  });
}

/** Runs a call under the deadline. Whatever goes wrong becomes an error that is safe to log. */
export async function guarded<T>(
  step: string,
  request: ProviderRequest,
  options: CallOptions,
  call: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  if (!isSafeURL(request.url, options)) throw misconfigured(`The ${step} URL must be HTTPS.`);
  const { timeout = DEFAULT_TIMEOUT_MS, clientSecret } = options;
  const abort = new AbortController();
  const late = (): SignInError =>
    new SignInError('provider_unavailable', `The ${step} request took over ${timeout} ms.`, {
      status: 504,
    });
  try {
    // The abort signal is not enough, because the app's own fetch may ignore it.
    return await withDeadline(call(abort.signal), timeout, late);
  } catch (thrown) {
    abort.abort();
    if (thrown instanceof SignInError) throw thrown;
    throw new SignInError('provider_unavailable', `The ${step} request failed: see \`cause\`.`, {
      cause: redactorFor(request, clientSecret).redactError(thrown),
    });
  }
}

async function send(
  step: string,
  { url, method, query, headers, form, json }: ProviderRequest,
  { fetch = globalThis.fetch, userAgent }: IdentityOptions & { userAgent: string },
  signal: AbortSignal,
): Promise<Reply> {
  const body = json ? JSON.stringify(json) : form && new URLSearchParams(form).toString();
  const type = json ? 'application/json' : 'application/x-www-form-urlencoded';
  const response = (await fetch(withQuery(url, query), {
    method: method ?? (body === undefined ? 'GET' : 'POST'),
    headers: {
      accept: 'application/json',
      'user-agent': userAgent,
      ...(body !== undefined && { 'content-type': type }),
      ...headers,
    },
    body,
    redirect: 'manual',
    signal,
  })) as Response;

  const { status } = response;
  if (response.redirected || (status >= 300 && status < 400)) {
    throw new SignInError('provider_error', `The ${step} request was redirected. Check the URL.`);
  }
  if (status >= 500) {
    throw new SignInError('provider_unavailable', `The ${step} request got status ${status}.`);
  }
  const text = await read(step, response, signal);
  const reply = {
    status,
    ok: status >= 200 && status < 300,
    headers: response.headers,
    body: parse(text),
    text,
  };
  if (isRateLimit(reply)) {
    throw new SignInError('provider_unavailable', `The ${step} request hit a rate limit.`);
  }
  return reply;
}

async function read(step: string, response: Response, signal: AbortSignal): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    signal.throwIfAborted();
    size += chunk.length;
    if (size > MAX_REPLY_BYTES) {
      throw new SignInError('provider_error', `The reply to the ${step} request is over 1 MiB.`);
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString().trim();
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return /^[\w.%-]+=/.test(text) ? Object.fromEntries(new URLSearchParams(text)) : undefined;
  }
}

/** Some APIs answer 403 both to refuse and to slow a client down. */
function isRateLimit({ status, headers, body }: Reply): boolean {
  if (status !== 403) return status === 429;
  const { message, error } = fieldsOf(body);
  return (
    headers.get('x-ratelimit-remaining') === '0' ||
    headers.has('retry-after') ||
    /rate limit|quota/i.test(textOf(message ?? fieldsOf(error).message) ?? '')
  );
}

/** Appends parameters, with spaces as `%20`: not every provider reads `+` as one. */
export function withQuery(url: string, query: Record<string, string | undefined> = {}): string {
  const target = new URL(url);
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) target.searchParams.set(name, value);
  }
  target.search = target.searchParams.toString().replaceAll('+', '%20');
  return target.href;
}

/** HTTPS, or plain HTTP that stays on this machine. */
export function isSafeURL(url: string, { allowInsecureHTTP }: IdentityOptions): boolean {
  if (!isURL(url)) return false;
  const { protocol, hostname } = new URL(url);
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
  return protocol === 'https:' || (protocol === 'http:' && (isLoopback || !!allowInsecureHTTP));
}
