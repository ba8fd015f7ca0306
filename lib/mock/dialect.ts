import type { Awaitable } from '../core/values.js';
import type { Client } from './clients.js';
import type { Grant, Grants, Tokens } from './grants.js';
import type { Call, Params, Reply } from './http.js';
import type { Refusal } from './refusal.js';
import type { Signer } from './signer.js';

/** An endpoint that `failNext` can make fail. `user` is any endpoint that takes an access token. */
export type MockEndpoint = 'authorization' | 'token' | 'user' | 'jwks' | 'discovery';

export interface Route {
  /** A method and a path below the provider's own, such as `GET /teams/:slug`. */
  at: string;
  endpoint: MockEndpoint | 'revocation' | 'sign-out';
  /** `parts` are the path's `:name` segments, decoded. It may throw a Refusal. */
  answer(call: Call, parts: string[]): Awaitable<Reply>;
}

/** How one mock provider differs from the others: its rules, replies and extra routes. */
export interface Dialect {
  title: string;
  clients: Client[];
  grants: Grants;
  signer?: Signer;
  authorization: AuthorizationRules;
  token: TokenRules;
  routes: Route[];
  /** The reply to a server-to-server request that is refused. */
  refused(refusal: Refusal, call: Call): Reply;
  /** The reply to an access token that is unknown, expired or revoked. */
  badToken: Reply;
  rateLimited(): Reply;
}

export interface AuthorizationRules {
  path: string;
  /** The query parameter that names a user and skips the sign-in page. */
  hint: string;
  /** Without this, `response_type` is ignored. */
  responseTypes?: string[];
  /** Without this, `prompt` is ignored. */
  prompts?: string[];
  challengeMethods: string[];
  defaultChallengeMethod?: string;
  /** Sent on every callback. */
  iss?: string;
  /** Sent beside `error` on a callback. */
  errorDetails?: Params;
  /** Returns the scopes to grant for a `scope` parameter. It may throw a Refusal. */
  scopesOf(scope: string): string[];
  addsEarlierScopes?(query: URLSearchParams): boolean;
  /** What a callback carries when the user has signed in. The default is a code. */
  callback?(grant: Grant): Awaitable<Params>;
}

export interface TokenRules {
  path: string;
  /** Whether `grant_type` and `redirect_uri` may be left out. */
  terse?: boolean;
  acceptsBasic: boolean;
  /** Whether a refresh revokes the old tokens. */
  rotates: boolean;
  issue(grant: Grant, refreshing: boolean): Tokens;
  reply(tokens: Tokens, call: Call): Awaitable<Reply>;
}

/** The distinct words of a space-separated list. */
export function wordsOf(list: string | null): string[] {
  return [...new Set(list?.split(' ').filter(Boolean))];
}

export function hasScope({ scopes }: Grant, ...anyOf: string[]): boolean {
  return anyOf.some((scope) => scopes.includes(scope));
}
