// passport-oauth2's options, and their checks.
import type { OutgoingHttpHeaders } from 'node:http';
import { misconfigured } from '../../../lib/core/errors.js';
import {
  absoluteURL,
  checkOptions,
  must,
  optional,
  text,
  type OptionCheck,
  type OptionChecks,
} from '../../../lib/core/options.js';
import { compact, fieldsOf, isFields } from '../../../lib/core/values.js';
import type { RouteOptions } from '../../../lib/http/route-options.js';
import { identityChecks, scopeList, type IdentityOptions } from '../../../lib/oauth/settings.js';
import { callbackAddress } from './callback-url.js';
import { stateStore, type StateStore } from './state-store.js';

/**
 * The options that the three classic strategies share. As in the original packages, unknown options
 * are ignored. The exception is one that would seem to protect the app, such as `hd`.
 *
 * Calls to the provider go through `node:http`, so agents, global-agent and nock 13 work. The
 * global `fetch` is used only if it alone has been given a proxy, a mock or its own certificates.
 */
export interface ClassicOptions extends Pick<
  IdentityOptions,
  'timeout' | 'fetch' | 'endpoints' | 'allowInsecureHTTP'
> {
  /** The application's ID at the provider. */
  clientID: string;
  /** The application's secret, which Google and GitHub need. Default: none. */
  clientSecret?: string | undefined;
  /**
   * Where the provider sends the user back to. It may be relative to the request. By default none
   * is sent, and the provider uses the registered one.
   */
  callbackURL?: string | undefined;
  /** The URL of the provider's sign-in page. Default: the same as in the original package. */
  authorizationURL?: string | undefined;
  /** Where to exchange the code for tokens. Default: the same as in the original package. */
  tokenURL?: string | undefined;
  /** The scopes for routes that name none. Default: `read_user` at GitLab, and otherwise none. */
  scope?: string | readonly string[] | undefined;
  /** What to put between scopes. Default: a comma at GitHub, and otherwise a space. */
  scopeSeparator?: string | undefined;
  /** Headers to send with every call to the provider. Default: none. */
  customHeaders?: OutgoingHttpHeaders | undefined;
  /** The `User-Agent` header of calls to the provider. Default: the library's own. */
  userAgent?: string | undefined;
  /**
   * Trusts `X-Forwarded-Host` and `X-Forwarded-Proto` when completing a relative `callbackURL`. By
   * default they count only if your app trusts the proxy, as with Express's `trust proxy`.
   */
  proxy?: boolean | undefined;
  /** Passes the request to verify as its first argument. Default: false. */
  passReqToCallback?: boolean | undefined;
  /**
   * Skips fetching the profile. It may be `true`, `() => skip` or `(accessToken, done) => void`.
   * Default: false.
   */
  skipUserProfile?:
    | boolean
    | ((accessToken: string, done: (error: unknown, skip?: boolean) => void) => unknown)
    | undefined;
  /** Has no effect, because the state is checked by default and that cannot be turned off. */
  state?: boolean | string | undefined;
  /**
   * PKCE is on by default, with S256, and cannot be turned off. This only decides whether your
   * `store` is given a verifier.
   */
  pkce?: boolean | string | undefined;
  /**
   * Your own state store. It is asked after the library's check, so it can only refuse a sign-in.
   * `true` has no effect. Default: none.
   */
  store?: boolean | StateStore | undefined;
  /** Has no effect. Sign-ins under way are always kept under the library's default key. */
  sessionKey?: string | undefined;
}

/** Extra options for `passport.authenticate`. All but `callbackURL` are for Google. */
export interface ClassicRouteOptions {
  /** The callback URL for this route. Default: the strategy's. */
  callbackURL?: string | undefined;
  /** `offline` asks for a refresh token. Default: `online`. */
  accessType?: 'offline' | 'online' | undefined;
  /** Also asks for the scopes that the user granted earlier. Default: false. */
  includeGrantedScopes?: boolean | undefined;
  /**
   * Suggests a Workspace domain in Google's account chooser. It keeps nobody out, so check
   * `profile._json.hd` in verify. Default: none.
   */
  hd?: string | undefined;
  /** The same as `hd`. Default: none. */
  hostedDomain?: string | undefined;
  /** Sent to Google as `display`. Default: none. */
  display?: string | undefined;
  /** Sent to Google as `approval_prompt`. Default: none. */
  approvalPrompt?: string | undefined;
  /** Sent to Google as `openid.realm`. Default: none. */
  openIDRealm?: string | undefined;
  /** Sent to Google as `request_visible_actions`. Default: none. */
  requestVisibleActions?: string | undefined;
  /** Sent to Google as `user_id`. Default: none. */
  userID?: string | undefined;
}

export type Route = RouteOptions & ClassicRouteOptions;

declare module 'passport' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- merges into Passport's
  interface AuthenticateOptions extends ClassicRouteOptions {}
}

/** Like the original packages, treats any falsy value as an option that was left out. */
export function ifSet<T>(check: OptionCheck<T>): OptionCheck<T | undefined> {
  return (value, given) => (value ? check(value, given) : undefined);
}

export const url = ifSet(absoluteURL);

const { timeout, fetch, endpoints, allowInsecureHTTP } = identityChecks;
const noEffect = (): undefined => undefined;

const sharedChecks: OptionChecks<ClassicOptions> = {
  clientID: text,
  clientSecret: ifSet(text),
  callbackURL: ifSet(callbackAddress),
  authorizationURL: url,
  tokenURL: url,
  scope: ifSet(scopeList),
  scopeSeparator: ifSet(String),
  customHeaders: ifSet(headers),
  userAgent: ifSet((value) => headers({ 'user-agent': value })['user-agent']),
  proxy: Boolean,
  passReqToCallback: Boolean,
  skipUserProfile: optional((value) => (typeof value === 'function' ? (value as never) : !!value)),
  state: noEffect,
  pkce: Boolean,
  sessionKey: noEffect,
  store: stateStore,
  ...{ timeout, fetch, endpoints, allowInsecureHTTP },
};

/** Options that seem to protect the app, but would do nothing in a classic strategy. */
const PROTECTIONS = 'hd hostedDomain hostedDomains organizations teams groups pseudonymSecret';

/** Ignores unknown options, as the original packages do, because many working apps pass some. */
export function checkClassicOptions<Own>(
  owner: string,
  options: unknown,
  ownChecks: OptionChecks<Own>,
): Readonly<ClassicOptions & Own> {
  const given = fieldsOf(options);
  const protection = PROTECTIONS.split(' ').find((name) => name in given);
  if (protection) {
    throw misconfigured(
      `${owner}: option "${protection}" protects nothing in a classic strategy. Remove it and ` +
        "check the profile in verify, or use the strategy from 'passport-signin', which has " +
        'hostedDomains, organizations, teams, groups and pseudonymSecret.',
    );
  }
  const checks = { ...sharedChecks, ...ownChecks };
  const known = Object.fromEntries(Object.keys(checks).map((name) => [name, given[name]]));
  return checkOptions(owner, known, checks as OptionChecks<ClassicOptions & Own>);
}

/**
 * Checks headers and lowercases their names. Fetch's own error would quote a value, which may be
 * secret.
 */
export function headers(value: unknown): Record<string, string> {
  must(isFields(value), 'must be an object');
  const entries = Object.entries(compact(value)).map(([name, entry]) => [name, String(entry)]);
  try {
    return Object.fromEntries(new Headers(entries));
  } catch {
    throw new Error('has a name or value that a header cannot hold');
  }
}
