// Koa, where a request is either the context or the stand-in that koa-passport builds from it.
import { fieldsOf, type Fields } from '../values.js';
import { express } from './express.js';
import { gatePromisedLogIn, type PassportAdapter } from './hooks.js';
import type { Answer, Host } from './host.js';
import { passportAdapter, type Passport } from './passport.js';
import type { SignInRequest } from './request.js';

interface Context extends SignInRequest {
  state: Fields;
  request: { body?: unknown };
  app: { proxy?: boolean };
  status: number;
  set(headers: Answer['headers']): void;
  append(name: string, value: string): void;
}

export const koa: Host = {
  owns: (req) => Boolean(contextOf(req)?.state),
  stateOf: (req) => contextOf(req).state,
  userPropertyOf: (req) => express.userPropertyOf(req),
  // The context's own `body` is the response's.
  bodyOf: (req) => (req === contextOf(req) ? contextOf(req).request.body : req.body),
  trustsProxy: (req) => contextOf(req).app.proxy === true,

  addCookie(req, _res, line) {
    // `ctx.cookies.set` throws for a secure cookie on a connection that it takes for plain HTTP.
    contextOf(req).append('Set-Cookie', line);
    return true;
  },

  send(req, _res, { status, headers, body = '' }) {
    const ctx = contextOf(req);
    ctx.set(headers);
    Object.assign(ctx, { status, body });
    return true;
  },
};

/** koa-passport is Passport with middleware of another form. */
export function koaPassport(passport: Passport): PassportAdapter | undefined {
  if (!passport._framework.authorize) return undefined;
  return passportAdapter(passport, {
    // Its middleware keeps a callback's request in shared state, so each request gets its own.
    middleware: (build) => (ctx: SignInRequest, next: unknown) => build(undefined)(ctx, next),
    endRoute: (req) => (fieldsOf(req).res as { end(): void }).end(),
    enter: (req, hooks) => gatePromisedLogIn(contextOf(req), hooks),
  });
}

function contextOf(req: SignInRequest): Context {
  const { ctx, request } = fieldsOf(req);
  return (ctx ?? fieldsOf(request).ctx) as Context;
}
