// What an app calls by itself: `/token`, `/revoke` and the metadata. These read no cookie and need no
// session, so any origin may call them, and they answer in OAuth's words and not in ours.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { unescape } from 'node:querystring';
import { isFailure, toError } from '../../core/errors.js';
import { compact, type Fields } from '../../core/values.js';
import { addressOf, type SignInRequest } from '../../hosts/index.js';
import { appOf, OAuthError, optionalParam, requiredParam } from '../flows/apps.js';
import { scopesIn } from '../flows/scopes.js';
import { exchangeCode, refresh, revoke, type Tokens } from '../gate/app-logins.js';
import type { Services } from '../gate/services.js';
import { MAX_BYTES, readBody } from '../http/body.js';
import type { Router } from '../http/router.js';

interface Endpoint {
  methods: string[];
  handle(services: Services, req: SignInRequest, params: Fields): Promise<object> | object;
}

/** The paths lie under `baseURL`. */
export const APP_POSTS = { '/token': token, '/revoke': revocation };

/** Serves the endpoints, and gives every other request to `router`. */
export function withAppEndpoints(services: Services, router: Router): Router {
  const { settings, setUp, urls } = services;
  if (!settings.apps) return router;
  const endpoints = new Map<string, Endpoint>([
    [
      `/.well-known/oauth-authorization-server${urls.basePath}`,
      { methods: ['GET', 'HEAD'], handle: metadata },
    ],
  ]);
  for (const [path, handle] of Object.entries(APP_POSTS)) {
    endpoints.set(urls.basePath + path, { methods: ['POST'], handle });
  }
  return (req, res, next) => {
    const endpoint = endpoints.get(addressOf(req).split('?', 1)[0]!);
    if (!endpoint) return router(req, res, next);
    serve(services, endpoint, req, res).catch((thrown: unknown) => {
      const error = toError(thrown);
      setUp.report(setUp.viewOf(req), error, 'token');
      next(error);
    });
  };
}

async function serve(
  services: Services,
  endpoint: Endpoint,
  req: IncomingMessage,
  res: ServerResponse,
): Promise<void> {
  const methods = endpoint.methods.join(', ');
  res.setHeader('Access-Control-Allow-Origin', '*');
  res.removeHeader('Access-Control-Allow-Credentials');
  if (req.method === 'OPTIONS') {
    res.setHeader('Access-Control-Allow-Methods', methods);
    res.setHeader('Access-Control-Allow-Headers', 'Authorization, *');
    return void res.writeHead(204).end();
  }
  if (!endpoint.methods.includes(req.method!)) {
    res.setHeader('Allow', methods);
    return reply(res, 405, new OAuthError('invalid_request', `Use ${endpoint.methods[0]}.`).fields);
  }
  try {
    const params = req.method === 'POST' ? await paramsOf(req) : {};
    reply(res, 200, await endpoint.handle(services, services.setUp.viewOf(req), params));
  } catch (thrown) {
    if (!(thrown instanceof OAuthError)) throw thrown;
    const isChallenged = thrown.code === 'invalid_client' && basicUserOf(req) !== undefined;
    if (isChallenged) res.setHeader('WWW-Authenticate', 'Basic realm="apps"');
    reply(res, isChallenged ? 401 : 400, thrown.fields);
  }
}

async function token(services: Services, req: SignInRequest, params: Fields): Promise<object> {
  const clientId = clientIdOf(services, req, params);
  const grantType = requiredParam(params, 'grant_type');
  if (grantType === 'refresh_token') {
    const refreshToken = requiredParam(params, 'refresh_token');
    const scope = optionalParam(params, 'scope');
    const scopes = services.settings.scopes && scopesIn(scope);
    return answerFor(await refresh(services, req, { refreshToken, clientId, scopes }));
  }
  if (grantType !== 'authorization_code') {
    throw new OAuthError('unsupported_grant_type', 'Use authorization_code or refresh_token.');
  }
  if (clientId === undefined)
    throw new OAuthError('invalid_client', 'The parameter client_id is missing.');
  const code = requiredParam(params, 'code');
  const redirectURI = requiredParam(params, 'redirect_uri');
  const codeVerifier = requiredParam(params, 'code_verifier');
  // A shorter one could be guessed from its challenge (RFC 7636, 4.1 and 7.1).
  if (!/^[\w.~-]{43,128}$/.test(codeVerifier)) {
    throw new OAuthError('invalid_grant', 'A code_verifier has 43 to 128 unreserved characters.');
  }
  return answerFor(
    await exchangeCode(services, req, { code, clientId, redirectURI, codeVerifier }),
  );
}

async function revocation(services: Services, req: SignInRequest, params: Fields): Promise<object> {
  const clientId = clientIdOf(services, req, params);
  await revoke(services, req, { token: requiredParam(params, 'token'), clientId });
  return {};
}

/** RFC 8414. */
function metadata({ settings, urls }: Services): object {
  return compact({
    issuer: settings.baseURL,
    authorization_endpoint: urls.of('/authorize'),
    token_endpoint: urls.of('/token'),
    revocation_endpoint: urls.of('/revoke'),
    scopes_supported: settings.scopes && Object.keys(settings.scopes),
    response_types_supported: ['code'],
    response_modes_supported: ['query'],
    grant_types_supported: ['authorization_code', 'refresh_token'],
    code_challenge_methods_supported: ['S256'],
    token_endpoint_auth_methods_supported: ['none'],
    revocation_endpoint_auth_methods_supported: ['none'],
    authorization_response_iss_parameter_supported: true,
  });
}

function answerFor({ accessToken, refreshToken, access }: Tokens): object {
  return compact({
    access_token: accessToken,
    token_type: 'Bearer',
    expires_in: Math.round((access.expiresAt - Date.now()) / 1000),
    refresh_token: refreshToken,
    scope: access.scopes.join(' ') || undefined,
  });
}

function clientIdOf(
  { settings }: Services,
  req: SignInRequest,
  params: Fields,
): string | undefined {
  const clientId = optionalParam(params, 'client_id') ?? basicUserOf(req);
  if (clientId === undefined || appOf(settings, clientId)) return clientId;
  throw new OAuthError('invalid_client', 'There is no app with that client_id.');
}

/** Some libraries send the client ID in this way. An app can keep no secret, so none is looked at. */
function basicUserOf({ headers }: Pick<SignInRequest, 'headers'>): string | undefined {
  const encoded = /^basic +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
  return encoded && unescape(Buffer.from(encoded, 'base64').toString().split(':', 1)[0]!);
}

function paramsOf(req: IncomingMessage): Promise<Fields> {
  return readBody(req, MAX_BYTES).catch((thrown: unknown) => {
    throw isFailure(thrown)
      ? new OAuthError('invalid_request', 'Send a form of at most 100 kB.')
      : thrown;
  });
}

function reply(res: ServerResponse, status: number, json: object): void {
  res.statusCode = status;
  res.setHeader('Content-Type', 'application/json; charset=utf-8');
  res.setHeader('Cache-Control', 'no-store');
  res.setHeader('Pragma', 'no-cache');
  res.end(JSON.stringify(json));
}
