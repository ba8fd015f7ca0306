// Koa, where a request is either the context or the stand-in that koa-passport builds from it.
import { fieldsOf, type Fields } from '../values.js';
import { express } from './express.js';
import type { Host } from './host.js';
import type { SignInRequest } from './request.js';

interface Context {
  state: Fields;
}

export const koa: Host = {
  owns: (req) => Boolean(contextOf(req)?.state),
  stateOf: (req) => contextOf(req).state,
  userPropertyOf: (req) => express.userPropertyOf(req),
};

function contextOf(req: SignInRequest): Context {
  const { ctx, request } = fieldsOf(req);
  return (ctx ?? fieldsOf(request).ctx) as Context;
}
