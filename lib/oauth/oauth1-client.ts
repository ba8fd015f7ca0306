// OAuth 1.0a's three steps (RFC 5849, section 2). The request token plays the part of `state`.
import { randomToken } from '../core/crypto.js';
import { misconfigured, SignInError } from '../core/errors.js';
import { must, oneOf, optional, text } from '../core/options.js';
import { isURL } from '../core/urls.js';
import { fieldsOf, textOf, type Fields } from '../core/values.js';
import type { Attempt, OAuth1Client as PublicClient } from './api.js';
import { BaseClient, type Grant, type Opening } from './client.js';
import { guarded, USER_AGENT } from './http.js';
import type { Tokens } from './identity.js';
import type { ProviderRequest } from './messages.js';
import { authorizationHeader, type SignedCall, type SigningKeys } from './oauth1-signature.js';
import type { OAuth1Provider } from './provider.js';
import { checkNotRefused, tokenBodyOf } from './refusals.js';
import { privateKey, type OAuth1Options, type SignatureMethod } from './settings.js';
import { isToken } from './token-reply.js';

export class OAuth1Client<Own = object> extends BaseClient<Own> implements PublicClient {
  readonly #provider: OAuth1Provider<Own>;
  readonly #method: SignatureMethod;

  constructor(provider: OAuth1Provider<Own>, options: unknown) {
    const method = fieldsOf(options).signatureMethod ?? provider.signatureMethod ?? 'HMAC-SHA1';
    const unused = (value: unknown): void => must(value === undefined, 'is for RSA-SHA1 only');
    const checks = {
      signatureMethod: optional(oneOf('HMAC-SHA1', 'RSA-SHA1', 'PLAINTEXT')),
      clientSecret: method === 'RSA-SHA1' ? optional(text) : text,
      privateKey: method === 'RSA-SHA1' ? privateKey('rsa') : unused,
    };
    super(provider, options, checks, ['requestToken', 'authorization', 'token']);
    this.#provider = provider;
    this.#method = method as SignatureMethod;
  }

  stateIn(callback: Fields): unknown {
    return callback.oauth_token ?? callback.denied;
  }

  isAnswer(params: Fields): boolean {
    return ['oauth_token', 'oauth_verifier', 'denied', 'error'].some((name) => name in params);
  }

  sign({ url, method = 'GET', form }: Parameters<PublicClient['sign']>[0], tokens: Tokens): string {
    const { accessToken, tokenSecret } = fieldsOf(tokens);
    if (!isToken(accessToken) || typeof tokenSecret !== 'string') {
      throw misconfigured('Signing needs `identity.tokens`, with accessToken and tokenSecret.');
    }
    if (!isURL(String(url))) throw misconfigured('Signing needs an absolute URL.');
    return this.#header({ url, method, form }, { oauth_token: accessToken }, tokenSecret);
  }

  signedFetch(url: string | URL, init: RequestInit, tokens: Tokens): Promise<Response> {
    return this.named(async () => {
      const { fetch = globalThis.fetch } = this.options;
      const { method, body } = init;
      const headers = new Headers(init.headers);
      const isForm = /x-www-form-urlencoded/i.test(headers.get('content-type') ?? '');
      const hasForm = body instanceof URLSearchParams || (isForm && typeof body === 'string');
      const form = hasForm ? new URLSearchParams(body) : undefined;
      headers.set('authorization', this.sign({ url, method, form }, tokens));
      if (!headers.has('user-agent')) headers.set('user-agent', USER_AGENT);

      const request = { url: String(url), headers: Object.fromEntries(headers) };
      return guarded('API', request, this.options, (deadline) => {
        const signal = init.signal ? AbortSignal.any([deadline, init.signal]) : deadline;
        const sent = { ...init, headers: request.headers, redirect: 'manual', signal };
        return fetch(request.url, sent) as Promise<Response>;
      });
    });
  }

  protected async open(_scopes: string[], callbackURL: string): Promise<Opening> {
    const reply = await this.#post('requestToken', { oauth_callback: callbackURL });
    if (reply.status === 401 || reply.status === 403) {
      throw misconfigured(
        `The provider refused this app (status ${reply.status}). Check clientID, clientSecret, ` +
          "this server's clock, and that callbackURL is registered.",
      );
    }
    const body = fieldsOf(reply.ok && reply.body);
    const { accessToken: state, tokenSecret } = tokenPairIn(body);
    // Without it the provider speaks OAuth 1.0, which is open to session fixation.
    if (String(body.oauth_callback_confirmed) !== 'true') {
      throw new SignInError('provider_error', 'The provider did not confirm the callback URL.');
    }
    return { params: { oauth_token: state }, secrets: { state, tokenSecret } };
  }

  protected async exchange(attempt: Attempt, callback: Fields): Promise<Grant> {
    const { oauth_verifier } = callback;
    // Some providers report a refusal only by leaving the verifier out.
    checkNotRefused({ ...callback, ...(!oauth_verifier && { denied: true }) }, { trusted: true });
    const rejected = new SignInError(
      'code_rejected',
      'The provider refused. Please sign in again.',
    );
    if (!isToken(oauth_verifier)) throw rejected;
    const oauth = { oauth_token: attempt.state, oauth_verifier };
    const reply = await this.#post('token', oauth, attempt.tokenSecret);
    // The same credentials got the request token, so a refusal is about the verifier.
    if (reply.status === 400 || reply.status === 401) throw rejected;
    const tokenReply = tokenBodyOf(reply, this.#provider, 'verifier');
    return { tokens: tokenPairIn(tokenReply), tokenReply, claims: undefined };
  }

  protected authorize(request: ProviderRequest, tokens: Tokens): void {
    request.headers = { authorization: this.sign({ url: request.url }, tokens) };
  }

  async #post(
    endpoint: 'requestToken' | 'token',
    oauth: Record<string, string>,
    tokenSecret?: string,
  ): ReturnType<OAuth1Client['http']> {
    const url = this.needed((await this.server()).endpoints[endpoint], 'sign-in');
    const authorization = this.#header({ url, method: 'POST' }, oauth, tokenSecret);
    const step = endpoint === 'token' ? 'token' : 'request token';
    return this.http(step, { url, method: 'POST', headers: { authorization } });
  }

  #header(call: SignedCall, oauth: Record<string, string>, tokenSecret?: string): string {
    const { clientID, clientSecret, privateKey } = this.options as OAuth1Options;
    const params = {
      oauth_consumer_key: clientID,
      oauth_nonce: randomToken().slice(0, 32),
      oauth_timestamp: String(Math.floor(Date.now() / 1000)),
      oauth_version: '1.0',
      ...oauth,
      oauth_signature_method: this.#method,
    };
    const keys = { consumerSecret: clientSecret, tokenSecret, privateKey } as SigningKeys;
    return authorizationHeader(call, params, keys);
  }
}

function tokenPairIn({
  oauth_token,
  oauth_token_secret,
}: Fields): Tokens & { tokenSecret: string } {
  if (isToken(oauth_token) && (oauth_token_secret === '' || isToken(oauth_token_secret))) {
    return { accessToken: oauth_token, tokenSecret: textOf(oauth_token_secret) ?? '' };
  }
  throw new SignInError('provider_error', 'The reply has no OAuth 1.0a token and secret.');
}
