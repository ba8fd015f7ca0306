import type { IncomingMessage, ServerResponse } from 'node:http';
import { withDeadline } from '../../../lib/core/deadline.js';
import { isFailure, misconfigured, SignInError, toError } from '../../../lib/core/errors.js';
import { fieldsOf } from '../../../lib/core/values.js';
import { detailsIn } from './body.js';
import { checkBackendOptions, type BackendOptions } from './configuration.js';
import type { AuthenticationService } from './service.js';
import { NO_ID } from './wording.js';

const BODY_DEADLINE_MS = 10_000;
const GRANTER_DEADLINE_MS = 30_000;

const HEADERS = new Map([
  ['X-Content-Type-Options', 'nosniff'],
  ['Cache-Control', 'no-cache, no-store'],
  ['Expires', '0'],
  ['Pragma', 'no-cache'],
  ['Content-Type', 'application/json; charset=utf-8'],
]);

/**
 * Returns the app's token for a user, or a promise of it within 30 seconds. `userId` is
 * `<service>-<externalId>`, such as `github-42`, whereas the strategies' keys have a colon.
 * `externalId` is a number for GitHub and GitLab, although its type says string, as in
 * authentication-backend. To refuse a user, throw `new SignInError('not_allowed', message)`.
 */
export type TokenGranter = (
  userId: string,
  service: string,
  externalId: string,
) => string | PromiseLike<string>;

/**
 * Makes a handler for Express or `node:http`, as in `createServer(router('/auth'))`. It answers
 * every request, with 404 for an unknown path or service and 405 for a wrong method. A body must be
 * JSON of at most 4,096 bytes, whatever its content type. A JSON, text or raw parser may run first.
 */
export type Router = (basePath?: string) => (req: IncomingMessage, res: ServerResponse) => void;

interface Answer {
  status: number;
  json: string;
}

/** Makes the routes for a service that the app has built itself. */
export function requestHandler(
  service: AuthenticationService,
  tokenGranter: TokenGranter,
  options: BackendOptions = {},
): Router {
  const { timeout = BODY_DEADLINE_MS, onError = console.error } = checkBackendOptions(options);
  if (typeof tokenGranter !== 'function') {
    throw misconfigured('passport-signin/backend: the token granter must be a function.');
  }

  async function route(req: IncomingMessage, basePath: string): Promise<Answer> {
    const path = pathBelow(basePath, req.url);
    if (path === '') return req.method === 'GET' ? answer(200, service.clientConfig) : answer(405);
    const name = path?.match(/^([a-z\d]+)\/?$/)?.[1];
    if (name === undefined) return answer(404);
    if (req.method !== 'POST') return answer(405);
    if (!service.supportsService(name)) return answer(404);

    const id = await service.extractId(name, await detailsIn(req, timeout));
    if (!id) throw new SignInError('token_invalid', NO_ID);
    const granted = Promise.resolve(tokenGranter(`${name}-${id}`, name, id));
    const userToken = await withDeadline(granted, GRANTER_DEADLINE_MS, () =>
      misconfigured('The token granter gave no answer in 30 seconds.'),
    );
    return answer(200, { userToken });
  }

  /** Not awaited, and never rejects: a logger must not hold up or break the reply. */
  function report(thrown: unknown): void {
    new Promise((resolve) => resolve(onError(toError(thrown)))).catch(console.error);
  }

  function answerTo(thrown: unknown): Answer {
    if (isFailure(thrown)) {
      return answer(thrown.status === 408 ? 408 : 400, { error: thrown.message });
    }
    report(thrown);
    return thrown instanceof SignInError && thrown.code !== 'misconfigured'
      ? answer(502, { error: 'provider unavailable' })
      : answer(500, { error: 'internal error' });
  }

  return (basePath: unknown = '', ...rest: unknown[]) => {
    const base = typeof basePath === 'string' ? basePath : '';
    const handle = (req: IncomingMessage, res: ServerResponse): void => {
      route(req, base)
        .catch(answerTo)
        .then((reply) => send(res, reply))
        .catch(report);
    };
    // authentication-backend's README mounts the router without calling it, so allow that too.
    const [res] = rest;
    if (fieldsOf(res).writeHead) handle(basePath as IncomingMessage, res as ServerResponse);
    return handle;
  };
}

/** The path after `basePath`, without its first slash. It is undefined for a URL elsewhere. */
function pathBelow(basePath: string, url = ''): string | undefined {
  const [path = ''] = url.split('?');
  if (!path.startsWith(basePath)) return undefined;
  const below = path.slice(basePath.length);
  return basePath.endsWith('/') ? below : below.replace(/^\//, '');
}

function answer(status: number, body: object = {}): Answer {
  return { status, json: JSON.stringify(body) };
}

function send(res: ServerResponse, { status, json }: Answer): void {
  if (res.headersSent) return; // The app's own time limit may have answered.
  for (const [name, value] of HEADERS) res.setHeader(name, value);
  if (status === 408) res.setHeader('Connection', 'close');
  res.writeHead(status);
  res.end(json);
}
