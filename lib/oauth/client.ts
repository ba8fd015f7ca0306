// What OAuth 2 and OAuth 1.0a share: checking options, starting and finishing a sign-in, and
// turning tokens into an identity.
import { KeyObject } from 'node:crypto';
import { digestOf, sameSecret } from '../core/crypto.js';
import { attributed, misconfigured, SignInError } from '../core/errors.js';
import { checkOptions, optional, type OptionChecks } from '../core/options.js';
import {
  compact,
  fieldsOf,
  isFields,
  textOf,
  type Awaitable,
  type Fields,
} from '../core/values.js';
import { accountIn, admittedIdentity } from './admission.js';
import type {
  Attempt,
  CallbackParams,
  Client,
  RefreshOptions,
  SignOutURLOptions,
  StartOptions,
} from './api.js';
import { isClaimScope } from './claims.js';
import {
  checkCanBeMet,
  checkMet,
  demandChecks,
  demandsIn,
  maxAgeIn,
  paramsFor,
  type DemandOptions,
} from './demands.js';
import { derive, namesFor } from './description.js';
import { discover, endpointsFor, type Server } from './endpoints.js';
import { httpFor, withQuery, type Http, type HttpReply } from './http.js';
import {
  profileOf,
  type ClientIdentity,
  type Names,
  type Profile,
  type Tokens,
} from './identity.js';
import type { KeySource } from './key-set.js';
import type { ProviderRequest } from './messages.js';
import type { ProviderBasics, ProviderContext } from './provider.js';
import { apiBodyOf } from './refusals.js';
import {
  extraParams,
  providerChecks,
  scopeList,
  type Endpoints,
  type Settings,
} from './settings.js';

export const ATTEMPT_LIFETIME_MS = 15 * 60 * 1000;

/** The result of exchanging a code for tokens. */
export interface Grant extends Pick<ProviderContext, 'tokens' | 'claims' | 'tokenReply'> {
  claimScopes?: string[] | undefined;
  /** The provider's keys, if the exchange has fetched them. */
  keys?: KeySource | undefined;
}

/** What a protocol adds to the authorization request, and must remember until the callback. */
export interface Opening {
  params: Record<string, string | undefined>;
  secrets: Pick<Attempt, 'state' | 'verifier' | 'nonce' | 'tokenSecret'>;
}

export abstract class BaseClient<Own = object> implements Client {
  readonly name: string;
  /**
   * A digest that distinguishes this server and client from others, even those of the same name.
   */
  readonly fingerprint: string;
  protected readonly http: Http;
  readonly #provider: ProviderBasics<Own>;
  readonly #options: Settings<Own>; // Private, so that logging a strategy shows no secret.
  readonly #endpoints: Endpoints;
  readonly #names: Names;
  #server: Promise<Server> | undefined;

  constructor(
    provider: ProviderBasics<Own>,
    options: unknown,
    protocolChecks: object,
    neededEndpoints: string[],
  ) {
    const owner = provider.name;
    const checks = { ...providerChecks, ...protocolChecks, ...provider.options };
    this.#options = checkOptions(owner, options, checks as OptionChecks<Settings<Own>>);
    this.#provider = provider;
    this.#endpoints = endpointsFor(owner, derive(provider.endpoints, this.#options), this.#options);
    const missing = neededEndpoints.find((name) => !this.#endpoints[name]);
    if (missing && !this.#endpoints.discovery) {
      throw misconfigured(`${owner}: the provider definition has no "${missing}" endpoint.`);
    }

    const { clientID, callbackURL } = this.#options;
    const { authorization, token, discovery } = this.#endpoints;
    this.#names = namesFor(provider, this.#options);
    this.name = this.#names.name;
    this.http = httpFor(this.#options, provider.userAgent?.(this.#options));
    const server = [authorization, token, discovery, this.#names.keyPrefix];
    this.fingerprint = digestOf([this.name, server, clientID, callbackURL]).slice(0, 22);
  }

  /** What every key of this client's users starts with. */
  get keyPrefix(): string {
    return this.#names.keyPrefix;
  }

  /** The name of the provider's definition, unless the client talks to a server of the app's choice. */
  get publicProvider(): string | undefined {
    return this.#provider.selfHosted?.(this.#options) ? undefined : this.#provider.name;
  }

  get options(): Settings<Own> {
    return this.#options;
  }

  /**
   * A secret that all of the app's servers know. A public client has none, so this gives its
   * fingerprint, and PKCE protects the sign-in.
   */
  get sharedSecret(): string | Buffer {
    const { clientSecret, privateKey } = fieldsOf(this.#options);
    if (privateKey instanceof KeyObject) return privateKey.export({ type: 'pkcs8', format: 'der' });
    return textOf(clientSecret) ?? this.fingerprint;
  }

  get hasSecret(): boolean {
    return this.sharedSecret !== this.fingerprint;
  }

  get routeParams(): Readonly<Record<string, string>> {
    return this.#provider.routeParams ?? {};
  }

  /**
   * Whether an attempt that the visitor could have forged has every field that a real one needs.
   */
  isWhole(_attempt: Attempt): boolean {
    return false;
  }

  /** The callback's `state`, or whatever else identifies its attempt. */
  abstract stateIn(callback: Fields): unknown;

  /** Whether the parameters are a provider's answer, good or bad. */
  abstract isAnswer(params: Fields): boolean;

  protected abstract open(scopes: string[], callbackURL: string): Promise<Opening>;

  protected abstract exchange(attempt: Attempt, callback: Fields): Promise<Grant>;

  /** Adds the user's credentials to an API call. */
  protected abstract authorize(request: ProviderRequest, tokens: Tokens): void;

  /** Gives the parameters for the browser's URL. OAuth 2 may first push them to the provider. */
  protected viaBrowser(params: Opening['params']): Awaitable<Opening['params']> {
    return params;
  }

  /** If an API reply is signed, this verifies it and replaces its body by the claims. */
  protected opened(reply: HttpReply, _keys: KeySource | undefined): Awaitable<HttpReply> {
    return reply;
  }

  restartsOn(callback: Fields): boolean {
    return this.stateIn(callback) === undefined && !!this.#provider.restartsOn?.(callback);
  }

  /** Pass `callbackURL` when this sign-in has a different one from the client's options. */
  start(
    start: StartOptions = {},
    callbackURL?: string,
  ): Promise<{ url: string; attempt: Attempt }> {
    return this.named(async () => {
      const { scope, params, prompt, loginHint, ...demands } = checkOptions(this.name, start, {
        scope: optional(scopeList),
        params: optional(extraParams),
        // Apps take these two from the query, so a bad value is dropped and is no error.
        prompt: textOf,
        loginHint: textOf,
        ...demandChecks,
      });
      const provider = this.#provider;
      const scopes = [...new Set([...this.ownScopes(), ...(scope ?? [])])];
      checkCanBeMet(demands, this.getsIdToken(scopes));
      const { endpoints } = await this.server();
      const opening = await this.open(scopes, callbackURL ?? this.#options.callbackURL);
      const extra = { ...extraParams(this.#options.params ?? {}), ...params };
      const query = {
        ...extra,
        ...compact({ prompt, login_hint: loginHint }),
        ...paramsFor(demands),
        scope: textOf(scopes.join(provider.scopeSeparator ?? ' ')),
        ...opening.params,
      };
      const claimScopes = this.#options.profile ? (scope ?? []).filter(isClaimScope) : [];
      const attempt = compact({
        ...opening.secrets,
        client: this.fingerprint,
        expires: Date.now() + ATTEMPT_LIFETIME_MS,
        callbackURL,
        ...demands,
        ...(this.getsIdToken(scopes) && {
          claimScopes: claimScopes.length > 0 ? claimScopes : undefined,
          maxAgeParam: maxAgeIn(extra),
        }),
      });
      const url = this.needed(endpoints.authorization, 'sign-in');
      const sent = await this.viaBrowser(
        provider.authorizationParams?.(query, this.#options) ?? query,
      );
      return { url: withQuery(url, sent), attempt };
    });
  }

  async finish(attempt: Attempt, params: CallbackParams): Promise<ClientIdentity> {
    return (await this.finishWithClaims(attempt, params)).identity;
  }

  /**
   * Like `finish`, but also gives the ID token's claims. `route` has the callback route's
   * `authMaxAge` and `acr`, which are checked too.
   */
  finishWithClaims(
    attempt: Attempt,
    params: CallbackParams,
    route: DemandOptions = {},
  ): Promise<{ identity: ClientIdentity; claims: Fields | undefined }> {
    return this.named(async () => {
      const callback = callbackFrom(params);
      if (!this.answers(attempt, callback)) throw stateMismatch();
      const grant = {
        ...(await this.exchange(attempt, callback)),
        claimScopes: attempt.claimScopes,
      };
      for (const demands of [attempt, demandsIn(this.name, route)]) {
        checkMet(demands, grant.claims, attempt.expires - ATTEMPT_LIFETIME_MS);
      }
      return { identity: await this.identify(grant, callback), claims: grant.claims };
    });
  }

  /**
   * Whether this client started the attempt, it has not expired, and the callback has its state.
   */
  answers(attempt: Attempt, callback: Fields): boolean {
    const { client, expires, state } = fieldsOf(attempt);
    const given = textOf(this.stateIn(callback));
    const isLive = typeof expires === 'number' && Date.now() < expires;
    const isNamed = given !== undefined && typeof state === 'string' && sameSecret(given, state);
    return client === this.fingerprint && isLive && isNamed;
  }

  fetchProfile(tokens: Tokens): Promise<Profile> {
    return this.named(async () => {
      if (!textOf(fieldsOf(tokens).accessToken)) {
        throw misconfigured('fetchProfile needs `identity.tokens`, which `tokens: true` fills.');
      }
      const grant = { tokens, claims: undefined, tokenReply: {} };
      const context = await this.#contextFor(grant, {}, true);
      return profileOf(await accountIn(this.#provider, context));
    });
  }

  refresh(_refreshToken: string, _options?: RefreshOptions): Promise<Tokens> {
    return Promise.reject(this.lacks('refresh tokens'));
  }

  revoke(_token: string): Promise<void> {
    return Promise.reject(this.lacks('revocation'));
  }

  signOutURL(_options?: SignOutURLOptions): Promise<string> {
    return Promise.reject(this.lacks('a sign-out URL'));
  }

  protected async identify(grant: Grant, callback: Fields): Promise<ClientIdentity> {
    const context = await this.#contextFor(grant, callback, !!this.#options.profile);
    const identity = await admittedIdentity(this.#provider, context, this.#names);
    return this.#options.tokens ? { ...identity, tokens: grant.tokens } : identity;
  }

  protected getsIdToken(_scopes: string[]): boolean {
    return false;
  }

  /** The scopes of every sign-in, whatever its route adds. */
  protected ownScopes(): string[] {
    const least = derive(this.#provider.scopes ?? [], this.#options);
    return [...least, ...scopeList(this.#options.scope ?? [])];
  }

  /** Runs discovery at first use. A failure is not cached, so the next sign-in tries again. */
  protected server(): Promise<Server> {
    return (this.#server ??= discover(this.http, this.#endpoints, this.#options).catch((error) => {
      this.#server = undefined;
      throw error;
    }));
  }

  protected async named<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (thrown) {
      throw attributed(thrown, this.name);
    }
  }

  protected needed(url: string | undefined, feature: string): string {
    if (url === undefined) throw this.lacks(feature);
    return url;
  }

  protected lacks(feature: string): SignInError {
    return attributed(misconfigured(`${this.name} does not support ${feature}.`), this.name);
  }

  async #contextFor(
    { keys, claimScopes = [], ...grant }: Grant,
    callback: Fields,
    wantsProfile: boolean,
  ): Promise<ProviderContext<Own>> {
    const { endpoints } = await this.server();
    const replies = new Map<string, ReturnType<Http>>();
    const request = async (url?: string, query?: Record<string, string>): ReturnType<Http> => {
      const call = { url: withQuery(this.needed(url, 'reading a profile'), query) };
      const { url: key } = call;
      if (!replies.has(key)) {
        this.authorize(call, grant.tokens);
        replies.set(
          key,
          this.http('user', call).then((reply) => this.opened(reply, keys)),
        );
      }
      return replies.get(key)!;
    };
    return {
      ...grant,
      options: this.#options,
      endpoints,
      callback,
      wantsProfile,
      claimScopes: [...scopeList(this.#options.scope ?? []).filter(isClaimScope), ...claimScopes],
      request,
      get: async (url, query) => apiBodyOf(await request(url, query), this.#provider) as never,
    };
  }
}

export function stateMismatch(): SignInError {
  return new SignInError(
    'state_mismatch',
    'This sign-in has expired, was used already, or was not started here. Please start again.',
  );
}

/** A repeated parameter becomes a list, so that no check takes it for a string. */
function callbackFrom(params: CallbackParams): Fields {
  if (!(params instanceof URLSearchParams)) return isFields(params) ? params : {};
  const valueOf = (name: string): unknown =>
    params.getAll(name).length > 1 ? params.getAll(name) : params.get(name);
  return Object.fromEntries([...new Set(params.keys())].map((name) => [name, valueOf(name)]));
}
