// `strategy._oauth2`: as much of the `oauth` package's client as apps and other packages use.
import type { Agent, OutgoingHttpHeaders } from 'node:http';
import { callbackify } from 'node:util';
import { misconfigured, SignInError } from '../../../lib/core/errors.js';
import { compact, fieldsOf, type Fields } from '../../../lib/core/values.js';
import { httpFor } from '../../../lib/oauth/http.js';
import type { ProviderRequest, Reply } from '../../../lib/oauth/messages.js';
import type { Endpoints, Fetch } from '../../../lib/oauth/settings.js';
import { headers as checkedHeaders, type ClassicOptions } from './options.js';
import { send, type Call } from './transport.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- apps have the originals' types for these */

/**
 * What `strategy._oauth2` offers. A failed call gives an error with `statusCode`, and the body in
 * `data`.
 */
export interface OAuth2 {
  /** Sends every call to the provider through this agent, such as a proxy's. */
  setAgent(agent: Agent | undefined): void;
  /** Has no effect, because the token is always sent in the header. */
  useAuthorizationHeaderforGET(useIt: boolean): void;
  /** Makes a GET request with the user's access token. */
  get(
    url: string,
    accessToken: string,
    done: (error: any, body?: string, response?: any) => void,
  ): void;
  /** Exchanges a refresh token, if `params.grant_type` is `refresh_token`, or else a code. */
  getOAuthAccessToken(
    grant: string,
    params: object | null | undefined,
    done: (error: any, accessToken?: string, refreshToken?: string, results?: any) => void,
  ): void;
}

type Done = (error: unknown, ...results: any[]) => void;

/* eslint-enable @typescript-eslint/no-explicit-any */

/** Members of `_oauth2` that a sign-in ignores, each with advice for an app that replaces it. */
const FIXED = {
  _clientId: 'Use the option "clientID".',
  _clientSecret: 'Use the option "clientSecret".',
  _authorizeUrl: 'Use the option "authorizationURL".',
  _accessTokenUrl: 'Use the option "tokenURL".',
  getOAuthAccessToken: 'Use the option "fetch".',
  get: 'Override userProfile, or use the option "fetch".',
  _request: 'Use the option "fetch".',
};

/**
 * Makes a strategy's `_oauth2`, and a `fetch` that lets sign-ins use the same agent and headers.
 */
export function oauth2For(
  owner: string,
  options: ClassicOptions,
  endpoints: Endpoints,
): { oauth2: OAuth2; fetch: Fetch } {
  // passport-oauth2-refresh calls this constructor with these fields, to make a copy of its own.
  class Client implements OAuth2 {
    _agent: Agent | undefined;

    constructor(
      readonly _clientId: string,
      readonly _clientSecret: string | undefined,
      readonly _baseSite: string,
      readonly _authorizeUrl: string | undefined,
      readonly _accessTokenUrl: string | undefined,
      readonly _customHeaders: OutgoingHttpHeaders = {},
    ) {}

    setAgent(agent: Agent | undefined): void {
      if (agent && options.fetch) {
        throw misconfigured(
          `${owner}: an agent has no effect on the option "fetch". Use only one of them.`,
        );
      }
      this._agent = agent;
    }

    useAuthorizationHeaderforGET(): void {}

    get(url: string, accessToken: string, done: Done): void {
      const request = { url, headers: { authorization: `Bearer ${accessToken}` } };
      answer(done, async () => {
        const { text, status, headers } = await ask(this, 'API', request);
        return [text, { statusCode: status, headers: Object.fromEntries(headers) }];
      });
    }

    getOAuthAccessToken(grant: string, params: object | null | undefined, done: Done): void {
      answer(done, async () => {
        const field = fieldsOf(params).grant_type === 'refresh_token' ? 'refresh_token' : 'code';
        const credentials = { client_id: this._clientId, client_secret: this._clientSecret };
        const { body } = await ask(this, 'token', {
          url: this._baseSite + this._accessTokenUrl,
          headers: { accept: '*/*' },
          form: compact({ ...params, ...credentials, [field]: grant }) as Record<string, string>,
        });
        const { refresh_token, ...results } = fieldsOf(body);
        return [results.access_token, refresh_token, results];
      });
    }
  }

  const fetchFor = (client: Client): Fetch => {
    return (url, init: Call) => {
      const { authorization, 'content-type': type } = init.headers;
      const needed = compact({ authorization, 'content-type': type }) as Call['headers'];
      const headers = { ...init.headers, ...checkedHeaders(client._customHeaders), ...needed };
      const call = { ...init, headers };
      const { fetch } = options;
      return fetch ? fetch(url, call) : send(url, call, client._agent ?? oauth2._agent);
    };
  };

  async function ask(client: Client, step: string, request: ProviderRequest): Promise<Reply> {
    const reply = await httpFor({ ...options, fetch: fetchFor(client) })(step, request);
    if (reply.ok) return reply;
    const detail = `${reply.status}${reply.quote(fieldsOf(reply.body).error)}`;
    const error = new SignInError('provider_error', `The ${step} request got status ${detail}.`);
    // `data` is not enumerable, because a provider may quote the token in it.
    throw Object.defineProperties(error, {
      statusCode: { value: reply.status, enumerable: true },
      data: { value: reply.text },
    });
  }

  const { clientID, clientSecret, customHeaders, userAgent } = options;
  const { authorization, token } = endpoints;
  const custom = compact({ 'user-agent': userAgent, ...customHeaders });
  const oauth2 = new Client(clientID, clientSecret, '', authorization, token, custom);
  refuseChanges(owner, oauth2);
  return { oauth2, fetch: fetchFor(oauth2) };
}

/**
 * Makes the FIXED members throw when assigned. They become hidden too, so no log shows the secret.
 */
function refuseChanges(owner: string, oauth2: object): void {
  for (const [name, cure] of Object.entries(FIXED)) {
    const value = (oauth2 as Fields)[name];
    Object.defineProperty(oauth2, name, {
      enumerable: false,
      get: () => value,
      set() {
        throw misconfigured(`${owner}: a sign-in would ignore a new _oauth2.${name}. ${cure}`);
      },
    });
  }
}

/**
 * Calls `done` outside the promise, so that an error thrown by `done` cannot call it a second time.
 */
export function answer(done: Done, work: () => Promise<unknown[]>): void {
  if (typeof done !== 'function') throw misconfigured('The last argument must be a callback.');
  callbackify(work)((error, results) => (error ? done(error) : done(null, ...results)));
}
