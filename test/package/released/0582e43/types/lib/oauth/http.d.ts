import type { ProviderRequest, Reply } from './messages.js';
import { type Redactor } from './redact.js';
import type { IdentityOptions } from './settings.js';
/** GitHub, Tumblr and Discord refuse calls without one. */
export declare const USER_AGENT = "passport-signin";
export type HttpReply = Reply & Redactor;
/** `step` names the call in errors, which never quote its URL or body. */
export type Http = (step: string, request: ProviderRequest) => Promise<HttpReply>;
type CallOptions = IdentityOptions & {
    clientSecret?: string | undefined;
};
export declare function httpFor(options: CallOptions, userAgent?: string): Http;
/** Runs a call under the deadline. Whatever goes wrong becomes an error that is safe to log. */
export declare function guarded<T>(step: string, request: ProviderRequest, options: CallOptions, call: (signal: AbortSignal) => Promise<T>): Promise<T>;
/** Appends parameters, with spaces as `%20`: not every provider reads `+` as one. */
export declare function withQuery(url: string, query?: Record<string, string | undefined>): string;
/** HTTPS, or plain HTTP that stays on this machine. */
export declare function isSafeURL(url: string, { allowInsecureHTTP }: IdentityOptions): boolean;
export {};
