// Two places where @fastify/passport goes on after it should have stopped.
import { fieldsOf } from '../values.js';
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

/**
 * It sends a redirect or a 401 without waiting for it to leave. While an `onSend` hook holds that
 * reply up, as a session store on the network does, Fastify would go on to the later hooks
 * and the guarded handler, and a second reply from one of them would end the process.
 */
export function skipHandlerOnceRefused(req: SignInRequest): void {
  if (!('passport' in req)) return;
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

/** It reports a deserializer's rejection, and then logs the user out all the same. */
export function skipNextLogOut(req: SignInRequest): void {
  const passport = fieldsOf(fieldsOf(req).passport);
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
