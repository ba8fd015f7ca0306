// The types of a provider definition. The shared OAuth code knows nothing else about a provider.
import type { JWK } from '../core/jwk.js';
import type { OptionChecks } from '../core/options.js';
import type { Awaitable, Fields } from '../core/values.js';
import type { Account, Tokens } from './identity.js';
import type { ProviderRequest, Reply } from './messages.js';
import type { ClientAuth, Endpoints, Settings, SignatureMethod } from './settings.js';

/** A fixed value, or one that depends on the app's options. */
export type Derived<Value, Own> = Value | ((options: Settings<Own>) => Value);

/** What a provider definition's functions are told about the strategy. */
export interface ServerContext<Own = object> {
  /** The app's options, after they have been checked. */
  options: Settings<Own>;
  /** The provider's URLs, with those that the app replaced or discovery found. */
  endpoints: Endpoints;
}

/** The argument of a provider definition's `identify` and `admits`. */
export interface ProviderContext<Own = object> extends ServerContext<Own> {
  /** Whether the app asked for a profile. If it did not, make only the calls that the ID needs. */
  wantsProfile: boolean;
  /** The user's tokens. */
  tokens: Tokens;
  /** The claims of the verified ID token, if there is one. There is none in `fetchProfile`. */
  claims: Fields | undefined;
  /** The scopes that the app added and that may ask for a claim, such as `phone` or `groups`. */
  claimScopes?: readonly string[] | undefined;
  /** The token endpoint's whole reply. Empty in `fetchProfile`. */
  tokenReply: Fields;
  /**
   * The callback's parameters. The visitor can change them, so never take an ID from here. Empty in
   * `fetchProfile`.
   */
  callback: Fields;
  /**
   * Makes a GET request with the user's access token, and gives the object in the reply. It throws
   * for any other reply. Each URL is fetched only once.
   */
  get: <Body = Fields>(url: string | undefined, query?: Record<string, string>) => Promise<Body>;
  /**
   * Like `get`, but gives the whole reply. Use it when you expect a list or a refusal. It still
   * throws if the provider is down.
   */
  request: (url: string | undefined, query?: Record<string, string>) => Promise<Reply>;
}

/** The fields of every provider definition. `Own` is the type of the provider's own options. */
export interface ProviderBasics<Own = object> {
  /** The strategy's default name. */
  name: string;
  /** The start of `identity.key`. Apps store their keys, so never change it. Default: the name. */
  keyPrefix?: string;
  /**
   * A function for each of the provider's own options. It returns the value to use, or throws an
   * error such as "must be a host name".
   */
  options?: OptionChecks<Own>;
  /** The server's URL if it is not the provider's public one. It becomes part of the key. */
  selfHosted?(options: Settings<Own>): string | undefined;
  /** The provider's URLs. `authorization` and `token` are required, unless there is `discovery`. */
  endpoints: Derived<Endpoints, Own>;
  /** The scopes that a sign-in needs. Ask for as little as you can. Default: none. */
  scopes?: Derived<readonly string[], Own>;
  /** What joins the scopes. Default: a space. */
  scopeSeparator?: string;
  /** Gets the query parameters for the provider's sign-in page, and returns those to send. */
  authorizationParams?(
    params: Record<string, string | undefined>,
    options: Settings<Own>,
  ): Record<string, string | undefined>;
  /** Route options that become query parameters, such as `{ accessType: 'access_type' }`. */
  routeParams?: Readonly<Record<string, string>>;
  /** Replaces the `User-Agent` of every call. */
  userAgent?(options: Settings<Own>): string;
  /** Whether a callback with no `state` should start a new sign-in. By default it fails. */
  restartsOn?(callback: Fields): boolean;
  /**
   * Translates the provider's own errors into OAuth error codes, or returns `undefined` to leave a
   * reply as it is. It sees successful replies too, but no rate limit or status 5xx.
   * `temporarily_unavailable` and `slow_down` become `provider_unavailable`. At the token endpoint,
   * `invalid_client` becomes `misconfigured`, as does status 401 unless the code is
   * `invalid_grant`, and most other codes become `code_rejected`. At an API call, `invalid_token`
   * and status 401 become `token_invalid`, and other codes become `provider_error`.
   */
  errorOf?(reply: Reply): string | undefined;
  /**
   * Finds out who signed in. `fetchProfile` calls it too. If it throws anything but a
   * `SignInError`, the result is `provider_error`.
   */
  identify(context: ProviderContext<Own>): Awaitable<Account>;
  /**
   * Decides whether the user may sign in. It runs at the same time as `identify`. Any answer but
   * `true` fails with `not_allowed`. By default everyone may.
   */
  admits?(context: ProviderContext<Own>): Awaitable<boolean>;
}

/** How a provider's ID tokens are checked, beyond signature, issuer, audience and time. */
export interface IdTokenRules<Own = object> {
  /**
   * The signing algorithms to accept. `HS256` is checked with the client secret, and the others
   * with the provider's keys.
   */
  algorithms: readonly string[];
  /** Gives the algorithms that the app chose in its options. They replace `algorithms`. */
  chosenAlgorithms?(options: Settings<Own>): readonly string[] | undefined;
  /** True if the provider sends an ID token even without the scope `openid`. Default: false. */
  always?: boolean;
  /** False if the provider does not put the nonce in its ID tokens. Default: true. */
  nonce?: boolean;
  /**
   * True if the claim `azp` may name another client, such as the app's Android one. Default: false.
   */
  anyParty?: boolean;
  /** A further check. `key` is the published key with the token's `kid`. */
  accepts?(claims: Fields, context: ServerContext<Own> & { key: JWK | undefined }): boolean;
}

/** How a provider wants a client to sign with the option `privateKey`. */
export interface AssertionRules {
  /** The default of the option `assertionAudience`. */
  audience: 'issuer' | 'endpoint';
  /** The algorithm to prefer, if the key allows it. */
  algorithm?: string;
}

/** The definition of an OAuth 2 or OpenID Connect provider. */
export interface OAuth2Provider<Own = object> extends ProviderBasics<Own> {
  /** Default: `oauth2`. */
  protocol?: 'oauth2';
  /** Set it to false only for a provider that fails when it gets PKCE. Default: true. */
  pkce?: boolean;
  /** Whether the app must give the option `clientSecret`. Default: `required`. */
  clientSecret?: 'required' | 'optional' | 'unused';
  /**
   * Where the client's credentials go, or a function that adds them to the request. Default:
   * `body`, or with `discovery`, `basic` unless the server lists only other ways.
   */
  clientAuth?: ClientAuth | ((request: ProviderRequest, options: Settings<Own>) => Awaitable<void>);
  /**
   * How the client signs, for a provider that takes the option `privateKey` in place of a secret.
   */
  clientAssertion?: AssertionRules;
  /**
   * Whether to use pushed authorization requests (RFC 9126) where the provider does not require
   * them.
   */
  pushes?(options: Settings<Own>): boolean | undefined;
  /** Adds the access token to an API call. Default: as a Bearer header. */
  apiAuth?(request: ProviderRequest, accessToken: string, options: Settings<Own>): void;
  /** Turns a successful token reply into the standard one. */
  tokenReply?(body: Fields): Fields;
  /**
   * Makes the library verify an ID token whenever the scopes include `openid`. It needs the
   * endpoints `issuer` and `jwks`, or `discovery`.
   */
  idToken?: IdTokenRules<Own>;
  /**
   * Checks the `iss` of an ID token or a callback. For a callback there are no `claims`. By
   * default, it must equal `endpoints.issuer`.
   */
  isIssuer?(iss: string, context: ServerContext<Own>, claims?: Fields): boolean;
  /** False if the provider has no refresh tokens. Default: true. */
  refresh?: boolean;
  /**
   * Gets the strategy's scopes, and returns those that a refresh must name again. Default: none.
   */
  refreshScopes?(scopes: readonly string[], options: Settings<Own>): readonly string[];
  /**
   * Gets the standard revocation request (RFC 7009), with the client's credentials, and returns the
   * request that this provider wants.
   */
  revocation?(request: ProviderRequest, token: string, options: Settings<Own>): ProviderRequest;
}

/**
 * The definition of an OAuth 1.0a provider, which needs the endpoint `requestToken`. A provider
 * that does not confirm the callback URL is refused, because it uses the older OAuth 1.0, which is
 * open to session fixation.
 */
export interface OAuth1Provider<Own = object> extends ProviderBasics<Own> {
  /** Marks the definition as one for OAuth 1.0a. */
  protocol: 'oauth1';
  /** How requests are signed. Default: `HMAC-SHA1`. */
  signatureMethod?: SignatureMethod;
}

/** A provider definition of either protocol. */
export type AnyProvider = Pick<ProviderBasics, 'name'> & { protocol?: 'oauth1' | 'oauth2' };
