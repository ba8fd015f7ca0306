// Finds a request's route, makes the checks that all routes share, and answers.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { isFailure, misconfigured, toError } from '../../core/errors.js';
import { Refused } from '../../core/refusals.js';
import { isSameId } from '../../core/users.js';
import {
  addressOf,
  isExpressRequest,
  isNewSession,
  offerResponse,
  requireSession,
  sendNoSessionCookie,
  type SignInRequest,
} from '../../hosts/index.js';
import { recordFailure } from '../../http/failures.js';
import { isUnrestored, NOT_RESTORED } from '../../session/owner.js';
import { sessionLoginOf } from '../gate/layer.js';
import { callerOf, type Services } from '../gate/services.js';
import { answer, answerRefusal } from './answers.js';
import { MAX_BYTES, MAX_CALLBACK_BYTES, readBody } from './body.js';
import type { Route, Visit } from './visit.js';

/** Middleware for Express 4 and 5. */
export type Router = (
  req: IncomingMessage,
  res: ServerResponse,
  next: (error?: unknown) => void,
) => void;

export const EXPRESS_ONLY =
  'Accounts run on Express, and so on Nest with Express and on a Next.js server. On Fastify and ' +
  'Koa, use setUpSignIn and the strategies.';

export function routerFor(services: Services, routes: Route[]): Router {
  const byPath = new Map<string, Route[]>();
  for (const route of routes) {
    const path = (route.isAtRoot ? '' : services.urls.basePath) + route.path;
    byPath.set(path, [...(byPath.get(path) ?? []), route]);
  }
  return (req, res, next) => {
    const atPath = byPath.get(addressOf(req).split('?', 1)[0]!.replace(/\/$/, ''));
    if (!isExpressRequest(req)) throw misconfigured(`createAccounts: ${EXPRESS_ONLY}`);
    if (!atPath) return next();
    if (allowFrontEnd(services, req, res) && req.method === 'OPTIONS')
      return void res.writeHead(204).end();
    const method = req.method === 'HEAD' ? 'GET' : req.method;
    const route = atPath.find((it) => it.method === method);
    if (!route) return next();

    offerResponse(req, res);
    const view = services.setUp.viewOf(req);
    const visit = { services, req: view, res, body: {}, caller: callerOf(services, view) };
    serve(visit, route, req).catch((thrown: unknown) => {
      const error = toError(thrown);
      services.setUp.report(view, error);
      next(error);
    });
  };
}

async function serve(visit: Visit, route: Route, raw: IncomingMessage): Promise<void> {
  const { services, req } = visit;
  try {
    requireSession(req);
    if (isUnrestored(req)) throw misconfigured(`createAccounts: ${NOT_RESTORED}`);
    if (route.method === 'POST') {
      const isCallback = route.provider === 'callback';
      if (!isCallback) services.setUp.checkSameOrigin(req);
      visit.body = await readBody(raw, isCallback ? MAX_CALLBACK_BYTES : MAX_BYTES);
      if (!isCallback) checkNamedUser(services, req, visit.body.user);
    }
    await answer(visit, route, (await route.handle(visit)) ?? {});
  } catch (thrown) {
    if (!isFailure(thrown)) throw thrown;
    // That is no refusal. It says that the browser has another step to do.
    if ((thrown.code as string) === 'second_factor_required') return answer(visit, route, {});
    // Another site's POST comes without the session's cookie, which a new one would replace.
    if (route.method === 'POST' && route.provider && isNewSession(req)) sendNoSessionCookie(req);
    recordFailure(req, { refusal: thrown });
    services.setUp.report(req, thrown);
    await answerRefusal(visit, route, thrown);
  }
}

/** A form may name its user, so that an old tab cannot act on whoever is signed in now. */
function checkNamedUser(services: Services, req: SignInRequest, named: unknown): void {
  const login = sessionLoginOf(services, req);
  if (login && named !== undefined && !isSameId(named, login.id)) throw new Refused('wrong_user');
}

/** Lets the front end's scripts call these routes with cookies. Returns whether this is one. */
function allowFrontEnd({ settings }: Services, req: IncomingMessage, res: ServerResponse): boolean {
  const { frontEnd } = settings;
  if (!frontEnd) return false;
  res.appendHeader('Vary', 'Origin');
  if (req.headers.origin !== frontEnd) return false;
  res.setHeader('Access-Control-Allow-Origin', frontEnd);
  res.setHeader('Access-Control-Allow-Credentials', 'true');
  if (req.method === 'OPTIONS') {
    res.setHeader('Access-Control-Allow-Methods', 'GET, POST');
    res.setHeader(
      'Access-Control-Allow-Headers',
      req.headers['access-control-request-headers'] ?? '',
    );
    res.setHeader('Access-Control-Max-Age', '600');
  }
  return true;
}
