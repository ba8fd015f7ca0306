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
  withLineEnds,
  type OptionChecks,
} from '../options.js';
import { isFields } from '../values.js';

/** A provider's URLs. A description may add names of its own. */
export interface Endpoints {
  authorization?: string | undefined;
  token?: string | undefined;
  /** Where the user's ID or profile is read. */
  userinfo?: string | undefined;
  jwks?: string | undefined;
  revocation?: string | undefined;
  endSession?: string | undefined;
  /** Where an authorization request is pushed (RFC 9126). */
  pushedAuthorization?: string | undefined;
  /** What `iss` must be, in a callback and in an ID token. */
  issuer?: string | undefined;
  /** An OpenID configuration, read at first use for the URLs that are not given. */
  discovery?: string | undefined;
  /** OAuth 1.0a's first step. */
  requestToken?: string | undefined;
  [name: string]: string | undefined;
}

/** How the client's credentials reach the token endpoint: by HTTP Basic, or as form fields. */
export type ClientAuth = 'basic' | 'body';

/** How OAuth 1.0a requests are signed. */
export type SignatureMethod = 'HMAC-SHA1' | 'RSA-SHA1' | 'PLAINTEXT';

/** What the `fetch` option is called as. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each fetch has its own types
export type Fetch = (url: string, init: any) => Promise<unknown>;

/** The options of everything that asks a provider who someone is. */
export interface IdentityOptions {
  /** Replaces the strategy's name. It never affects a key. */
  name?: string | undefined;
  /** Replaces the prefix of `identity.key`. */
  keyPrefix?: string | undefined;
  /** Asks for name and e-mail address, and fills `identity.profile`. */
  profile?: boolean | undefined;
  /** 32 bytes or more. Replaces the ID by a keyed digest, to hide which account a user has. */
  pseudonymSecret?: string | Uint8Array;
  /** Milliseconds for each call to the provider, body included. Default: 10,000. */
  timeout?: number | undefined;
  /** Replaces `fetch` for every call to the provider. */
  fetch?: Fetch | undefined;
  /** Overrides single URLs. */
  endpoints?: Endpoints | undefined;
  /** Accepts plain HTTP for provider URLs that are not on loopback. */
  allowInsecureHTTP?: boolean | undefined;
}

/** The options of every provider strategy and client. */
export interface ProviderOptions extends IdentityOptions {
  clientID: string;
  clientSecret?: string | undefined;
  /** Absolute, and exactly as registered with the provider. */
  callbackURL: string;
  /** Fills `identity.tokens`. */
  tokens?: boolean | undefined;
  /** More scopes. */
  scope?: string | readonly string[] | undefined;
  /** More authorization parameters. */
  params?: Record<string, string | number | boolean | undefined> | undefined;
}

/** The options of an OAuth 2 provider. */
export interface OAuth2Options extends ProviderOptions {
  /** Replaces the provider's usual way. */
  clientAuth?: ClientAuth | undefined;
}

/** The options of an OAuth 1.0a provider. The client ID and secret are the consumer's. */
export interface OAuth1Options extends ProviderOptions {
  /** Replaces the provider's usual method. */
  signatureMethod?: SignatureMethod | undefined;
  /** For RSA-SHA1, in place of `clientSecret`. */
  privateKey?: string | Uint8Array | KeyObject | undefined;
}

/** The app's options, checked. */
export type Settings<Own = object> = Readonly<ProviderOptions & Own>;

/** Parameters that the engine sets, or that would override those. */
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
    must(/^(string|number|boolean)$/.test(typeof entry), `must give "${name}" a plain value`);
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

/** A private key of the given type, also as PEM whose line ends a `.env` file turned into `\n`. */
export function privateKey(type: 'ec' | 'rsa'): (value: unknown) => KeyObject {
  return (value) => {
    const key = value instanceof KeyObject ? value : parsePEM(value);
    must(
      key?.type === 'private' && key.asymmetricKeyType === type,
      `must be the contents of a PEM file with a private ${type.toUpperCase()} key`,
    );
    return key;
  };
}

function parsePEM(value: unknown): KeyObject | undefined {
  const pem = text(value instanceof Uint8Array ? Buffer.from(value).toString() : value);
  try {
    return createPrivateKey(withLineEnds(pem));
  } catch {
    return undefined;
  }
}
