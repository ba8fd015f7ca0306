// Koa, where a request is either the context or the stand-in that koa-passport builds from it.
import { fieldsOf, type Fields } from '../../core/values.js';
import { express } from './express.js';
import type { Answer, Framework } from './framework.js';
import type { SignInRequest } from './request.js';

export interface Context extends SignInRequest {
  state: Fields;
  request: { body?: unknown };
  app: { proxy?: boolean };
  status: number;
  set(headers: Answer['headers']): void;
  set(name: string, value: string): void;
  append(name: string, value: string): void;
}

export const koa: Framework = {
  owns: (req) => Boolean(contextOf(req)?.state),
  handlerRequestOf: contextOf,
  stateOf: (req) => contextOf(req).state,
  userPropertyOf: (req) => express.userPropertyOf(req),
  // The context's own `body` is the response's.
  bodyOf: (req) => (req === contextOf(req) ? contextOf(req).request.body : req.body),
  trustsProxy: (req) => contextOf(req).app.proxy === true,

  setHeader(req, _res, name, value) {
    // `ctx.cookies.set` throws for a secure cookie on a connection that it takes for plain HTTP.
    contextOf(req)[name === 'Set-Cookie' ? 'append' : 'set'](name, value);
    return true;
  },

  send(req, _res, { status, headers, body = '' }) {
    const ctx = contextOf(req);
    ctx.set(headers);
    Object.assign(ctx, { status, body });
    return true;
  },
};

export function contextOf(req: SignInRequest): Context {
  const { ctx, request } = fieldsOf(req);
  return (ctx ?? fieldsOf(request).ctx) as Context;
}
