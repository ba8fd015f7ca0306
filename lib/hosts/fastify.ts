// Fastify, with @fastify/passport or under Nest.
import { fieldsOf, textOf, type Fields } from '../values.js';
import type { Host } from './host.js';
import type { SignInRequest } from './request.js';

interface Reply {
  statusCode: number;
  hasHeader(name: string): boolean;
}

type Hook = (request: unknown, reply: Reply, done: () => void) => void;

interface Route {
  preValidation: Hook[] | null;
  preHandler: Hook[] | null;
  handler: (request: unknown, reply: Reply) => unknown;
}

export const fastify: Host = {
  owns: (req) => 'routeOptions' in req || hasFastifyPassport(req),
  stateOf: fieldsOf,
  userPropertyOf: (req) =>
    textOf(fieldsOf(req)._userProperty ?? passportOf(req).userProperty) ?? 'user',
  loginKeyOf: (req) => textOf(passportOf(req).key),
  storesBareLogin: hasFastifyPassport,
  beforeStrategy: skipHandlerOnceRefused,
  keepLoginAfterError: skipNextLogOut,
};

function hasFastifyPassport(req: SignInRequest): boolean {
  return 'passport' in req;
}

function passportOf(req: SignInRequest): Fields {
  return fieldsOf(fieldsOf(req).passport);
}

/**
 * @fastify/passport sends a redirect or a 401 without waiting for it to leave. While an `onSend`
 * hook holds that reply up, as a session store on the network does, Fastify would go on to the
 * later hooks and the guarded handler, and a second reply from one of them would end the process.
 */
function skipHandlerOnceRefused(req: SignInRequest): void {
  if (!hasFastifyPassport(req)) return;
  // A strategy gets no reply, and Fastify has no public way from a request to its route.
  const key = Object.getOwnPropertySymbols(req).find((it) => it.description === 'fastify.context');
  if (!key) return;
  const route = Reflect.get(req, key) as Route;
  const handler: Route['handler'] = (request, reply) =>
    isRefusal(reply) ? undefined : route.handler(request, reply);
  const gate: Hook = (_request, reply, done) => void (isRefusal(reply) || done());
  const gated = (hooks: Hook[] | null): Hook[] | null => hooks && [gate, ...hooks];
  const { preValidation, preHandler } = route;
  const steps = { preValidation: gated(preValidation), preHandler: gated(preHandler), handler };
  Reflect.set(req, key, overriding(route, steps));
}

/** A status alone may be a custom callback's, which leaves the answer to the handler. */
function isRefusal(reply: Reply): boolean {
  return (
    reply.statusCode >= 300 && (reply.hasHeader('location') || reply.hasHeader('content-type'))
  );
}

/** @fastify/passport reports a deserializer's rejection, and then logs the user out all the same. */
function skipNextLogOut(req: SignInRequest): void {
  const passport = passportOf(req);
  const setPassport = (value: object): object =>
    Object.defineProperty(req, 'passport', { value, configurable: true });
  const logOut = (): object => setPassport(passport);
  const sessionManager = overriding(fieldsOf(passport.sessionManager), { logOut });
  setPassport(overriding(passport, { sessionManager }));
}

/** Leaves the original alone, since other requests share it. */
function overriding(original: object, changes: object): object {
  return Object.create(original, Object.getOwnPropertyDescriptors(changes)) as object;
}
