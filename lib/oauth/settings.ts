// The options that all providers share, and their checks.
import { createPrivateKey, KeyObject } from 'node:crypto';
import {
  absoluteURL,
  callable,
  flag,
  integer,
  must,
  optional,
  protective,
  secretKey,
  text,
  type OptionChecks,
} from '../core/options.js';
import { pemHintFor, tidyPEM } from '../core/pem.js';
import { isFields } from '../core/values.js';

/** A provider's URLs. A provider definition may add names of its own. */
export interface Endpoints {
  /** The provider's sign-in page, to which the browser is sent. */
  authorization?: string | undefined;
  /** Where a code or a refresh token is exchanged for tokens. */
  token?: string | undefined;
  /** Where the user's ID or profile is read. */
  userinfo?: string | undefined;
  /** The public keys that sign the provider's ID tokens. */
  jwks?: string | undefined;
  /** Where a token is revoked. */
  revocation?: string | undefined;
  /** The provider's sign-out page. */
  endSession?: string | undefined;
  /** Where an authorization request is pushed (RFC 9126). */
  pushedAuthorization?: string | undefined;
  /** What `iss` must be, in a callback and in an ID token. */
  issuer?: string | undefined;
  /** The provider's OpenID configuration. It is read at first use, and supplies the other URLs. */
  discovery?: string | undefined;
  /** Where an OAuth 1.0a sign-in gets its request token. */
  requestToken?: string | undefined;
  [name: string]: string | undefined;
}

/** How the client's credentials reach the token endpoint: by HTTP Basic, or as form fields. */
export type ClientAuth = 'basic' | 'body';

/** How OAuth 1.0a requests are signed. */
export type SignatureMethod = 'HMAC-SHA1' | 'RSA-SHA1' | 'PLAINTEXT';

/** A function that is called in the same way as the global `fetch`. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each fetch has its own types
export type Fetch = (url: string, init: any) => Promise<unknown>;

/** The options that provider strategies share with `GoogleIdTokenStrategy`. */
export interface IdentityOptions {
  /**
   * The name to give `passport.authenticate`. It never affects `identity.key`. Default: the
   * provider's name, such as `github`.
   */
  name?: string | undefined;
  /**
   * The start of `identity.key`. Set it to keep your keys when a server moves, or when `endpoints`
   * points at a different server. Set it also if two of your issuers differ only by a port or by a
   * colon in the path: an ID may hold a colon, so one could imitate the other's keys. Default: the
   * provider's name. With a `baseURL` or `issuer` of your own, that is followed by `@`, the host in
   * lower case, any unusual port, and the path without its last slash.
   */
  keyPrefix?: string | undefined;
  /**
   * Asks for the user's name and e-mail address, and fills `identity.profile`. Default: false, and
   * you get only an ID, even where the provider reveals more.
   */
  profile?: boolean | undefined;
  /**
   * A secret of 32 bytes or more that hides which account a user has. `identity.id` becomes the
   * hexadecimal HMAC-SHA256 of the plain key, and `identity.key` becomes `<prefix>:<that ID>`.
   * `profile.raw` and `tokens.idToken` still hold the real ID. The secret can never change, so back
   * it up. Passing `undefined` throws. By default, keys hold the provider's own ID.
   */
  pseudonymSecret?: string | Uint8Array;
  /** How many milliseconds each call to the provider may take, with its body. Default: 10,000. */
  timeout?: number | undefined;
  /** Makes every call to the provider, for example through a proxy. Default: the global `fetch`. */
  fetch?: Fetch | undefined;
  /**
   * Replaces some of the provider's URLs. An unknown name throws an error that lists the known
   * ones. It never affects `identity.key`. Default: the provider's own URLs.
   */
  endpoints?: Endpoints | undefined;
  /**
   * Accepts plain HTTP for any of the provider's URLs. By default, only `localhost` and loopback
   * addresses may use it.
   */
  allowInsecureHTTP?: boolean | undefined;
}

/**
 * The options of every provider strategy and client. A missing, empty or misspelt option makes the
 * constructor throw. Spaces and line ends around an ID, secret or URL are dropped.
 */
export interface ProviderOptions extends IdentityOptions {
  /** The ID that the provider gave your app. */
  clientID: string;
  /**
   * The secret that the provider gave your app. Most providers require it. Default: none, which
   * suits a public client of GitLab, X or an OpenID Connect server.
   */
  clientSecret?: string | undefined;
  /**
   * Where the provider sends the browser back to, exactly as you registered it. It must be
   * absolute, because a request's host and protocol cannot be trusted to complete it.
   */
  callbackURL: string;
  /** Fills `identity.tokens`, with which you can call the provider's API. Default: false. */
  tokens?: boolean | undefined;
  /** Scopes to ask for beside those that the sign-in needs. Default: none. */
  scope?: string | readonly string[] | undefined;
  /**
   * More query parameters for the provider's sign-in page. One that the library sets, such as
   * `state`, is refused. Default: none.
   */
  params?: Record<string, string | number | boolean | undefined> | undefined;
}

/** The options of an OAuth 2 provider. */
export interface OAuth2Options extends ProviderOptions {
  /**
   * Sends the client secret in a header (`basic`) or in the form (`body`). Default: the provider's
   * usual way. For OpenID Connect, that is `basic` unless the server lists only other ways.
   */
  clientAuth?: ClientAuth | undefined;
}

/**
 * The options of an OAuth 1.0a provider. `clientID` and `clientSecret` are the consumer key and
 * secret.
 */
export interface OAuth1Options extends ProviderOptions {
  /** How requests are signed. Default: the provider's method, which is usually `HMAC-SHA1`. */
  signatureMethod?: SignatureMethod | undefined;
  /** The RSA key that `RSA-SHA1` needs in place of `clientSecret`. Default: none. */
  privateKey?: string | Uint8Array | KeyObject | undefined;
}

/** The app's options, after they have been checked. */
export type Settings<Own = object> = Readonly<ProviderOptions & Own>;

/** Parameters that the library sets, or that would override those. */
const RESERVED_PARAMS = new Set(
  (
    'client_id client_secret redirect_uri response_type scope state nonce code_challenge ' +
    'code_challenge_method request request_uri oauth_token'
  ).split(' '),
);

const RESERVED_AT_SIGN_OUT = new Set(
  'client_id client_secret id_token_hint post_logout_redirect_uri state'.split(' '),
);

export const identityChecks: OptionChecks<IdentityOptions> = {
  name: optional(text),
  keyPrefix: optional(text),
  profile: optional(flag),
  pseudonymSecret: protective(secretKey),
  timeout: optional(integer(1, 2 ** 31 - 1)),
  fetch: optional(callable<Fetch>),
  endpoints: optional(urlsByName),
  allowInsecureHTTP: optional(flag),
};

export const providerChecks: OptionChecks<ProviderOptions> = {
  clientID: text,
  clientSecret: text,
  callbackURL: absoluteURL,
  tokens: optional(flag),
  scope: optional(scopeList),
  params: optional(extraParams),
  ...identityChecks,
};

export function scopeList(value: unknown): string[] {
  const entries: unknown[] = Array.isArray(value) ? value : [value];
  must(
    entries.every((entry) => typeof entry === 'string'),
    'must be a string or a list of strings',
  );
  return entries.flatMap((entry) => entry.split(/[\s,]+/)).filter(Boolean);
}

export function extraParams(value: unknown): Record<string, string> {
  const params = paramsBut(RESERVED_PARAMS, value);
  const { response_mode: mode = 'query' } = params;
  must(
    mode === 'query' || mode === 'form_post',
    'may set "response_mode" only to query or form_post',
  );
  return params;
}

export function signOutParams(value: unknown): Record<string, string> {
  return paramsBut(RESERVED_AT_SIGN_OUT, value);
}

function paramsBut(reserved: Set<string>, value: unknown): Record<string, string> {
  must(isFields(value), 'must be an object');
  const given = Object.entries(value).filter(([, entry]) => entry !== undefined);
  for (const [name, entry] of given) {
    must(!reserved.has(name), `may not set "${name}", which the library sets`);
    must(
      /^(string|number|boolean)$/.test(typeof entry),
      `must give "${name}" a string, number or boolean`,
    );
  }
  return Object.fromEntries(given.map(([name, entry]) => [name, String(entry)]));
}

function urlsByName(value: unknown): Endpoints {
  must(isFields(value), 'must be an object');
  const checked = Object.entries(value)
    .filter(([, url]) => url !== undefined)
    .map(([name, url]) => {
      try {
        return [name, absoluteURL(url)] as const;
      } catch (cause) {
        throw new Error(`has a URL "${name}" that ${(cause as Error).message}`, { cause });
      }
    });
  return Object.fromEntries(checked);
}

/** A private key of the given type, as a key object or as PEM. */
export function privateKey(type: 'ec' | 'rsa'): (value: unknown) => KeyObject {
  return (value) => {
    const key = value instanceof KeyObject ? value : parsePEM(value);
    must(
      key?.type === 'private' && key.asymmetricKeyType === type,
      `must be the contents of a PEM file with a private ${type.toUpperCase()} key${pemHintFor(value)}`,
    );
    return key;
  };
}

function parsePEM(value: unknown): KeyObject | undefined {
  const pem = text(value instanceof Uint8Array ? Buffer.from(value).toString() : value);
  try {
    return createPrivateKey(tidyPEM(pem));
  } catch {
    return undefined;
  }
}
