// The authorization code flow.
import { randomToken, sha256 } from '../crypto.js';
import { misconfigured, SignInError } from '../errors.js';
import { absoluteURL, checkOptions, must, oneOf, optional, text } from '../options.js';
import { compact, textOf, type Fields } from '../values.js';
import type { Attempt, SignOutURLOptions } from './api.js';
import { BaseClient, type Grant, type Opening } from './client.js';
import { withQuery, type HttpReply } from './http.js';
import {
  checkNotSignedBySecret,
  isIssuer,
  verifyIdToken,
  verifyUserinfo,
  type Expectations,
} from './id-token.js';
import type { ClientIdentity, Tokens } from './identity.js';
import { KeySet, type KeySource } from './key-set.js';
import { listedAlgorithms, verifyLogoutToken } from './logout-token.js';
import type { ProviderRequest } from './messages.js';
import type { OAuth2Provider } from './provider.js';
import { checkNotRefused, checkRevoked, tokenBodyOf } from './refusals.js';
import type { ClientAuth, OAuth2Options } from './settings.js';
import { isToken, tokensIn } from './token-reply.js';

const SECRET_CHECKS = {
  required: text,
  optional: optional(text),
  unused: (value: unknown) => must(value === undefined, 'is not used by this provider'),
};

/** What proves that a code is this client's. `nonce` is there when an ID token must come. */
export type Proof = Pick<Attempt, 'verifier' | 'nonce' | 'callbackURL'>;

export class OAuth2Client<Own = object> extends BaseClient<Own> {
  readonly #provider: OAuth2Provider<Own>;
  readonly #refreshes = new Map<string, Promise<Tokens>>();
  #keys: KeySet | undefined;

  constructor(provider: OAuth2Provider<Own>, options: unknown) {
    const checks = {
      clientSecret: SECRET_CHECKS[provider.clientSecret ?? 'required'],
      // A provider with a way of its own leaves no choice.
      ...(typeof provider.clientAuth !== 'function' && {
        clientAuth: optional(oneOf('basic', 'body')),
      }),
    };
    super(provider, options, checks, ['authorization', 'token']);
    this.#provider = provider;
    const { clientAuth, clientSecret } = this.options as OAuth2Options;
    if (clientAuth && !clientSecret) {
      throw misconfigured(`${provider.name}: option "clientAuth" needs a "clientSecret".`);
    }
  }

  stateIn(callback: Fields): unknown {
    return callback.state;
  }

  isAnswer(params: Fields): boolean {
    return ['code', 'error', 'error_code', 'error_message'].some((name) => name in params);
  }

  override isWhole({ verifier, nonce }: Attempt): boolean {
    const has = (secret: unknown, isNeeded: boolean): boolean =>
      secret === undefined ? !isNeeded : isToken(secret);
    const { pkce = true } = this.#provider;
    return has(verifier, pkce) && has(nonce, this.#getsIdToken(this.ownScopes()));
  }

  /** Exchanges a code that a page or mobile app got by itself, and whose state it has checked. */
  redeem(code: string, proof: Proof): Promise<ClientIdentity> {
    return this.named(async () => this.identify(await this.#redeem(code, proof), {}));
  }

  override refresh(refreshToken: string): Promise<Tokens> {
    return this.named(async () => {
      if (this.#provider.refresh === false) throw this.lacks('refresh tokens');
      if (!isToken(refreshToken)) throw misconfigured('refresh needs a refresh token.');
      // A provider that rotates tokens takes a second use for theft, and ends the whole grant.
      let shared = this.#refreshes.get(refreshToken);
      if (!shared) {
        shared = this.#refresh(refreshToken).finally(() => this.#refreshes.delete(refreshToken));
        this.#refreshes.set(refreshToken, shared);
      }
      return structuredClone(await shared);
    });
  }

  override revoke(token: string): Promise<void> {
    return this.named(async () => {
      const url = this.needed((await this.server()).endpoints.revocation, 'revocation');
      if (!isToken(token)) throw misconfigured('revoke needs an access or refresh token.');
      const standard = await this.#asClient({ url, form: { token } });
      const request = this.#provider.revocation?.(standard, token, this.options) ?? standard;
      checkRevoked(await this.http('revocation', request), this.#provider);
    });
  }

  override signOutURL(options: SignOutURLOptions = {}): Promise<string> {
    return this.named(async () => {
      const { idToken, returnTo, state } = checkOptions<SignOutURLOptions>('signOutURL', options, {
        idToken: optional(text),
        returnTo: optional(absoluteURL),
        state: optional(text),
      });
      return withQuery(this.needed((await this.server()).endpoints.endSession, 'a sign-out URL'), {
        client_id: this.options.clientID,
        id_token_hint: idToken,
        post_logout_redirect_uri: returnTo,
        state,
      });
    });
  }

  /** The claims of a back-channel logout token. It throws `token_invalid` for a bad one. */
  verifyLogout(given: unknown): Promise<Fields> {
    return verifyLogoutToken(given, async (token) => {
      const { endpoints, metadata } = await this.server();
      const { algorithms: named } = this.options as { algorithms?: string[] };
      const algorithms = named ?? listedAlgorithms(this.#provider.idToken!.algorithms, metadata);
      return verifyIdToken(token, {
        provider: { ...this.#provider, idToken: { algorithms } },
        context: { options: this.options, endpoints },
        keys: await this.#keySet(),
        audiences: [this.options.clientID],
        mayLackUser: true,
      });
    });
  }

  protected open(scopes: string[], callbackURL: string): Promise<Opening> {
    const { pkce = true, idToken } = this.#provider;
    const state = randomToken();
    const verifier = pkce ? randomToken() : undefined;
    const nonce = this.#getsIdToken(scopes) ? randomToken() : undefined;
    const params = {
      response_type: 'code',
      client_id: this.options.clientID,
      redirect_uri: callbackURL,
      state,
      nonce: idToken?.nonce === false ? undefined : nonce,
      ...(verifier && { code_challenge: sha256(verifier), code_challenge_method: 'S256' }),
    };
    return Promise.resolve({ params, secrets: { state, verifier, nonce } });
  }

  protected async exchange(attempt: Attempt, callback: Fields): Promise<Grant> {
    await this.#checkIssuer(callback.iss);
    checkNotRefused(callback, { trusted: true });
    return this.#redeem(callback.code, attempt);
  }

  protected authorize(request: ProviderRequest, { accessToken }: Tokens): void {
    if (this.#provider.apiAuth) this.#provider.apiAuth(request, accessToken, this.options);
    else request.headers = { authorization: `Bearer ${accessToken}` };
  }

  protected override async opened(reply: HttpReply, keys?: KeySource): Promise<HttpReply> {
    const isSigned = /^application\/jwt\b/i.test(reply.headers.get('content-type') ?? '');
    if (!reply.ok || !isSigned || !this.#provider.idToken) return reply;
    return { ...reply, body: await verifyUserinfo(reply.text, await this.#expected(keys)) };
  }

  #getsIdToken(scopes: string[]): boolean {
    const { idToken } = this.#provider;
    return idToken !== undefined && (idToken.always === true || scopes.includes('openid'));
  }

  /** RFC 9207: a code from one provider must never be sent to another. */
  async #checkIssuer(iss: unknown): Promise<void> {
    const { endpoints, metadata } = await this.server();
    const isPromised = metadata.authorization_response_iss_parameter_supported === true;
    if (iss === undefined && !isPromised) return;
    if (endpoints.issuer === undefined && !this.#provider.isIssuer) return;
    if (!isIssuer(this.#provider, iss, { options: this.options, endpoints })) {
      throw new SignInError('issuer_mismatch', 'The answer did not come from this provider.');
    }
  }

  async #redeem(code: unknown, { verifier, nonce, callbackURL }: Proof): Promise<Grant> {
    if (!isToken(code)) {
      throw new SignInError('code_rejected', 'No usable code came back. Please sign in again.');
    }
    const keys = nonce === undefined ? undefined : await this.#keysAhead();
    const tokenReply = await this.#requestTokens('code', {
      grant_type: 'authorization_code',
      code,
      redirect_uri: callbackURL ?? this.options.callbackURL,
      ...(verifier !== undefined && { code_verifier: verifier }),
    });
    const tokens = tokensIn(tokenReply);
    if (nonce === undefined) return { tokens, tokenReply, claims: undefined };
    const idToken = textOf(tokenReply.id_token);
    const rules = this.#provider.idToken;
    const expected = { ...(await this.#expected(keys)), ...(rules?.nonce !== false && { nonce }) };
    if (idToken && rules?.chosenAlgorithms) await checkNotSignedBySecret(idToken, expected);
    const claims = await verifyIdToken(idToken, expected);
    return { tokens: { ...tokens, idToken }, tokenReply, claims, keys };
  }

  async #refresh(refreshToken: string): Promise<Tokens> {
    const form = { grant_type: 'refresh_token', refresh_token: refreshToken };
    const body = await this.#requestTokens('refresh token', form);
    const tokens = { refreshToken, ...tokensIn(body) };
    // The old refresh token may be spent by now, so a bad ID token must not cost the new one.
    const idToken = await verifyIdToken(body.id_token, await this.#expected()).then(
      () => textOf(body.id_token),
      () => undefined,
    );
    return compact({ ...tokens, idToken });
  }

  async #requestTokens(grant: string, form: Record<string, string>): Promise<Fields> {
    const url = this.needed((await this.server()).endpoints.token, 'sign-in');
    const reply = await this.http('token', await this.#asClient({ url, form }));
    const body = tokenBodyOf(reply, this.#provider, grant);
    return this.#provider.tokenReply?.(body) ?? body;
  }

  async #keySet(): Promise<KeySet | undefined> {
    const { jwks } = (await this.server()).endpoints;
    return jwks ? (this.#keys ??= new KeySet(this.http, jwks)) : undefined;
  }

  /** Fetches the keys beside the code exchange, unless the token may be signed without them. */
  async #keysAhead(): Promise<KeySource | undefined> {
    const mayUseSecret = this.#algorithms.some((alg) => alg.startsWith('HS'));
    return mayUseSecret ? undefined : (await this.#keySet())?.ahead();
  }

  get #algorithms(): readonly string[] {
    const { idToken } = this.#provider;
    return idToken?.chosenAlgorithms?.(this.options) ?? idToken?.algorithms ?? [];
  }

  /** What every token that the provider signs for this client is checked against. */
  async #expected(keys?: KeySource): Promise<Expectations<Own>> {
    const { endpoints } = await this.server();
    const idToken = { ...this.#provider.idToken, algorithms: this.#algorithms };
    return {
      provider: { ...this.#provider, idToken },
      context: { options: this.options, endpoints },
      keys: keys ?? (await this.#keySet()),
      audiences: [this.options.clientID],
    };
  }

  /** Adds the client's credentials, in one place only: some servers refuse both. */
  async #asClient(request: ProviderRequest): Promise<ProviderRequest> {
    const { clientID, clientSecret, clientAuth } = this.options as OAuth2Options;
    const way = clientAuth ?? this.#provider.clientAuth ?? usualWay((await this.server()).metadata);
    if (typeof way === 'function') {
      await way(request, this.options);
    } else if (way === 'basic' && clientSecret) {
      request.headers = { authorization: basicAuth(clientID, clientSecret) };
    } else {
      const secret = clientSecret && { client_secret: clientSecret };
      request.form = { ...request.form, client_id: clientID, ...secret };
    }
    return request;
  }
}

/** RFC 6749 2.3.1: both parts are URL-encoded first, so a colon in either survives. */
export function basicAuth(clientID: string, clientSecret: string): string {
  const pair = `${encodeURIComponent(clientID)}:${encodeURIComponent(clientSecret)}`;
  return `Basic ${Buffer.from(pair).toString('base64')}`;
}

/** OpenID Connect's default is Basic. Providers without discovery mostly want the body. */
function usualWay({ issuer, token_endpoint_auth_methods_supported: ways }: Fields): ClientAuth {
  if (issuer === undefined) return 'body';
  return Array.isArray(ways) && !ways.includes('client_secret_basic') ? 'body' : 'basic';
}
