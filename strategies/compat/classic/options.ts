// passport-oauth2's options, and their checks.
import type { OutgoingHttpHeaders } from 'node:http';
import { misconfigured } from '../../../lib/errors.js';
import { identityChecks, scopeList, type IdentityOptions } from '../../../lib/oauth/settings.js';
import {
  absoluteURL,
  checkOptions,
  must,
  optional,
  text,
  type OptionCheck,
  type OptionChecks,
} from '../../../lib/options.js';
import type { RouteOptions } from '../../../lib/passport/route-options.js';
import { compact, fieldsOf, isFields } from '../../../lib/values.js';
import { callbackAddress } from './callback-url.js';
import { stateStore, type StateStore } from './state-store.js';

/** The options that the three strategies share. */
export interface ClassicOptions extends Pick<
  IdentityOptions,
  'timeout' | 'fetch' | 'endpoints' | 'allowInsecureHTTP'
> {
  clientID: string;
  clientSecret?: string | undefined;
  /** Absolute, or relative to the request. */
  callbackURL?: string | undefined;
  authorizationURL?: string | undefined;
  tokenURL?: string | undefined;
  /** The scopes for routes that name none. */
  scope?: string | readonly string[] | undefined;
  scopeSeparator?: string | undefined;
  /** Sent with every call to the provider. */
  customHeaders?: OutgoingHttpHeaders | undefined;
  userAgent?: string | undefined;
  /** Trusts forwarded headers for a relative `callbackURL`, even if the host does not. */
  proxy?: boolean | undefined;
  /** Makes the request verify's first argument. */
  passReqToCallback?: boolean | undefined;
  /** Gives verify no profile: `true`, `() => skip` or `(accessToken, done) => void`. */
  skipUserProfile?:
    | boolean
    | ((accessToken: string, done: (error: unknown, skip?: boolean) => void) => unknown)
    | undefined;
  /** No effect: state is always checked. */
  state?: boolean | string | undefined;
  /** No effect: PKCE is always on, with S256. */
  pkce?: boolean | string | undefined;
  /** A state store of the app's, which is asked after the library's own check. `true` has no effect. */
  store?: boolean | StateStore | undefined;
  /** No effect: all strategies keep their attempts under one key. */
  sessionKey?: string | undefined;
}

/** What `passport.authenticate` can tell these strategies. All but `callbackURL` are Google's. */
export interface ClassicRouteOptions {
  /** Replaces the strategy's. */
  callbackURL?: string | undefined;
  /** `offline` asks for a refresh token. */
  accessType?: 'offline' | 'online' | undefined;
  includeGrantedScopes?: boolean | undefined;
  /** Shapes the account chooser, and keeps nobody out: check `profile._json.hd` in verify. */
  hd?: string | undefined;
  /** The same as `hd`. */
  hostedDomain?: string | undefined;
  display?: string | undefined;
  approvalPrompt?: string | undefined;
  openIDRealm?: string | undefined;
  requestVisibleActions?: string | undefined;
  userID?: string | undefined;
}

export type Route = RouteOptions & ClassicRouteOptions;

declare module 'passport' {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- merges into Passport's
  interface AuthenticateOptions extends ClassicRouteOptions {}
}

/** The originals take any falsy value, such as an empty variable, for an option left out. */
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

/** Names that look like a protection, and would give none here. */
const PROTECTIONS = 'hd hostedDomain hostedDomains organizations teams groups pseudonymSecret';

/** Other names are ignored, as the originals ignore them: working apps are full of strays. */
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

/** With names in lower case. Checked here, since fetch's own error would quote the value. */
export function headers(value: unknown): Record<string, string> {
  must(isFields(value), 'must be an object');
  const entries = Object.entries(compact(value)).map(([name, entry]) => [name, String(entry)]);
  try {
    return Object.fromEntries(new Headers(entries));
  } catch {
    throw new Error('has a name or value that a header cannot hold');
  }
}
