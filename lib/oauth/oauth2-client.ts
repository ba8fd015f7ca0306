// The authorization code flow.
import { randomBytes } from 'node:crypto';
import { randomToken, sha256 } from '../core/crypto.js';
import { misconfigured, SignInError } from '../core/errors.js';
import { absoluteURL, checkOptions, optional, text } from '../core/options.js';
import { compact, textOf, type Fields } from '../core/values.js';
import { oneTimeWarnings } from '../core/warnings.js';
import type { Attempt, RefreshOptions, SignOutURLOptions } from './api.js';
import { BaseClient, type Grant, type Opening } from './client.js';
import { credentialChecks, credentialsOf, type AddCredentials } from './client-auth.js';
import { withQuery, type HttpReply } from './http.js';
import { isIssuer } from './id-token.js';
import type { ClientIdentity, Tokens } from './identity.js';
import type { KeySource } from './key-set.js';
import type { ProviderRequest } from './messages.js';
import type { OAuth2Provider } from './provider.js';
import { Refreshes, tokensOf, userIn, type Renewal } from './refresh.js';
import { checkNotRefused, checkRevoked, requestURIOf, tokenBodyOf } from './refusals.js';
import { scopeList, signOutParams } from './settings.js';
import { SignedTokens } from './signed-tokens.js';
import { isIssuedToken, isToken, tokensIn } from './token-reply.js';

/** What proves that a code is this client's. `nonce` is there when an ID token must come. */
export type Proof = Pick<Attempt, 'verifier' | 'nonce' | 'callbackURL'>;

export class OAuth2Client<Own = object> extends BaseClient<Own> {
  readonly #provider: OAuth2Provider<Own>;
  readonly #addCredentials: AddCredentials;
  readonly #signed: SignedTokens<Own>;
  readonly #refreshes = new Refreshes((token, scope) => this.#renew(token, scope));

  constructor(provider: OAuth2Provider<Own>, options: unknown) {
    super(provider, options, credentialChecks(provider, options), ['authorization', 'token']);
    this.#provider = provider;
    this.#addCredentials = credentialsOf(provider, this.options, options);
    const warn = oneTimeWarnings(this.name);
    this.#signed = new SignedTokens(provider, this.options, this.http, () => this.server(), warn);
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
    return has(verifier, pkce) && has(nonce, this.getsIdToken(this.ownScopes()));
  }

  /** Exchanges a code that a page or mobile app got by itself, and whose state it has checked. */
  redeem(code: string, proof: Proof): Promise<ClientIdentity> {
    return this.named(async () => this.identify(await this.#redeem(code, proof), {}));
  }

  override refresh(refreshToken: string, options: RefreshOptions = {}): Promise<Tokens> {
    return this.named(async () => {
      if (this.#provider.refresh === false) throw this.lacks('refresh tokens');
      if (!isIssuedToken(refreshToken)) throw misconfigured('refresh needs a refresh token.');
      const { idToken, scope } = checkOptions('refresh', options, {
        idToken: optional(text),
        scope: optional(scopeList),
      });
      const user = idToken === undefined ? undefined : await userIn(idToken);
      const scopes = scope ?? this.#provider.refreshScopes?.(this.ownScopes(), this.options) ?? [];
      const joined = textOf([...new Set(scopes)].join(this.#provider.scopeSeparator ?? ' '));
      return tokensOf(await this.#refreshes.run(refreshToken, joined), user);
    });
  }

  override revoke(token: string): Promise<void> {
    return this.named(async () => {
      const url = this.needed((await this.server()).endpoints.revocation, 'revocation');
      if (!isIssuedToken(token)) throw misconfigured('revoke needs an access or refresh token.');
      const standard = await this.#asClient({ url, form: { token } });
      const request = this.#provider.revocation?.(standard, token, this.options) ?? standard;
      checkRevoked(await this.http('revocation', request), this.#provider);
    });
  }

  override signOutURL(options: SignOutURLOptions = {}): Promise<string> {
    return this.named(async () => {
      const { idToken, returnTo, state, params } = checkOptions('signOutURL', options, {
        idToken: optional(text),
        returnTo: optional(absoluteURL),
        state: optional(text),
        params: optional(signOutParams),
      });
      return withQuery(this.needed((await this.server()).endpoints.endSession, 'a sign-out URL'), {
        client_id: this.options.clientID,
        id_token_hint: idToken,
        post_logout_redirect_uri: returnTo,
        state,
        ...params,
      });
    });
  }

  /** The claims of a back-channel logout token. It throws `token_invalid` for a bad one. */
  verifyLogout(token: unknown): Promise<Fields> {
    return this.#signed.logout(token);
  }

  protected open(scopes: string[], callbackURL: string): Promise<Opening> {
    const { pkce = true, idToken } = this.#provider;
    const state = randomToken();
    // 43 characters, as RFC 7636 advises and some providers demand.
    const verifier = pkce ? randomBytes(32).toString('base64url') : undefined;
    const nonce = this.getsIdToken(scopes) ? randomToken() : undefined;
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

  /** RFC 9126: a pushed request reaches the provider directly, so the visitor cannot change it. */
  protected override async viaBrowser(params: Opening['params']): Promise<Opening['params']> {
    const { endpoints, metadata } = await this.server();
    const isRequired = metadata.require_pushed_authorization_requests === true;
    if (!isRequired && !this.#provider.pushes?.(this.options)) return params;
    const url = this.needed(endpoints.pushedAuthorization, 'pushed authorization requests');
    const request = await this.#asClient({ url, form: compact(params) as Record<string, string> });
    const reply = await this.http('pushed authorization', request);
    return { client_id: this.options.clientID, request_uri: requestURIOf(reply, this.#provider) };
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
    return { ...reply, body: await this.#signed.userinfo(reply.text, keys) };
  }

  protected override getsIdToken(scopes: string[]): boolean {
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
    const keys = nonce === undefined ? undefined : await this.#signed.keysAhead();
    const tokenReply = await this.#requestTokens('code', {
      grant_type: 'authorization_code',
      code,
      redirect_uri: callbackURL ?? this.options.callbackURL,
      ...(verifier !== undefined && { code_verifier: verifier }),
    });
    const tokens = tokensIn(tokenReply);
    if (nonce === undefined) return { tokens, tokenReply, claims: undefined };
    const idToken = textOf(tokenReply.id_token);
    const claims = await this.#signed.first(idToken, nonce, keys);
    return { tokens: { ...tokens, idToken }, tokenReply, claims, keys };
  }

  async #renew(refreshToken: string, scope: string | undefined): Promise<Renewal> {
    const form = {
      grant_type: 'refresh_token',
      refresh_token: refreshToken,
      ...(scope && { scope }),
    };
    const body = await this.#requestTokens('refresh token', form);
    const tokens = { refreshToken, ...tokensIn(body) };
    if (!body.id_token) return { tokens };
    // The old refresh token may no longer work, so keep the new one even if the ID token is bad.
    return this.#signed.renewed(body.id_token).then(
      (claims) => ({ tokens: { ...tokens, idToken: body.id_token as string }, claims }),
      (fault: SignInError) => ({ tokens, fault }),
    );
  }

  async #requestTokens(grant: string, form: Record<string, string>): Promise<Fields> {
    const url = this.needed((await this.server()).endpoints.token, 'sign-in');
    const reply = await this.http('token', await this.#asClient({ url, form }));
    const body = tokenBodyOf(reply, this.#provider, grant);
    return this.#provider.tokenReply?.(body) ?? body;
  }

  async #asClient(request: ProviderRequest): Promise<ProviderRequest> {
    await this.#addCredentials(request, await this.server());
    return request;
  }
}
