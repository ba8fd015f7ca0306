// Fastify, with @fastify/passport or under Nest.
import { fieldsOf, isFields, textOf, type Fields } from '../../core/values.js';
import { express } from './express.js';
import type { Answer, Framework } from './framework.js';
import type { SignInRequest } from './request.js';

export interface Reply {
  statusCode: number;
  hasHeader(name: string): boolean;
  header(name: string, value: string): Reply;
  headers(all: Answer['headers']): Reply;
  code(status: number): Reply;
  send(body?: string): unknown;
}

type Hook = (request: unknown, reply: Reply, done: () => void) => void;

type SendHook = (request: unknown, reply: Reply, payload: unknown, done: () => void) => void;

interface Route {
  onSend: SendHook[] | null;
  preValidation: Hook[] | null;
  preHandler: Hook[] | null;
  handler: (request: unknown, reply: Reply) => unknown;
}

export const fastify: Framework = {
  owns: (req) => 'routeOptions' in req || hasFastifyPassport(req),
  stateOf: fieldsOf,
  userPropertyOf: (req) =>
    textOf(fieldsOf(req)._userProperty ?? passportOf(req).userProperty) ?? 'user',
  bodyOf: (req) => req.body,

  trustsProxy(req) {
    // `ips` exists only under `trustProxy`, and has one more entry for each trusted hop. A proxy
    // may send no X-Forwarded-For, so Fastify is asked about a copy of the request that has one.
    const raw = { socket: fieldsOf(req).socket, headers: { 'x-forwarded-for': '127.0.0.1' } };
    const { ips = [] } = overriding(req, { raw }) as { ips?: string[] };
    return ips.length > 1;
  },

  setHeader(req, res, name, value) {
    if (isReply(res)) return Boolean(res.header(name, value));
    const hook: SendHook = (_request, reply, _payload, done) => {
      reply.header(name, value);
      done();
    };
    return changeRoute(req, ({ onSend }) => ({ onSend: [...(onSend ?? []), hook] }));
  },

  send(req, res, answer) {
    if (!isReply(res)) return express.send(req, res, answer);
    res.code(answer.status).headers(answer.headers).send(answer.body);
    return true;
  },

  loginKeyOf: (req) => textOf(passportOf(req).key),
  storesBareLogin: hasFastifyPassport,
  beforeStrategy: skipHandlerOnceRefused,
  keepLoginAfterError: skipNextLogOut,
};

function isReply(res: unknown): res is Reply {
  return isFields(res) && 'raw' in res && typeof res.header === 'function';
}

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
  const gate: Hook = (_request, reply, done) => void (isRefusal(reply) || done());
  const gated = (hooks: Hook[] | null): Hook[] | null => hooks && [gate, ...hooks];
  changeRoute(req, (route) => ({
    preValidation: gated(route.preValidation),
    preHandler: gated(route.preHandler),
    handler: (request, reply) => (isRefusal(reply) ? undefined : route.handler(request, reply)),
  }));
}

/**
 * Changes the route's hooks for this request alone. A strategy gets no reply object, and Fastify
 * has no public way from a request to its route, so this uses a private symbol.
 */
function changeRoute(req: SignInRequest, changesTo: (route: Route) => Partial<Route>): boolean {
  const key = Object.getOwnPropertySymbols(req).find((it) => it.description === 'fastify.context');
  if (!key) return false;
  const route = Reflect.get(req, key) as Route;
  return Reflect.set(req, key, overriding(route, changesTo(route)));
}

/**
 * Whether a refusal is being sent. A custom callback may set only a status, and let the handler
 * run.
 */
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

/**
 * Returns an object that inherits from the original, which other requests share and must not
 * change.
 */
export function overriding(original: object, changes: object): object {
  return Object.create(original, Object.getOwnPropertyDescriptors(changes)) as object;
}
