// Fastify, with @fastify/passport or under Nest.
import { fieldsOf, isFields, textOf, type Fields } from '../../core/values.js';
import { missingField, requireFields } from '../private-fields.js';
import { express } from './express.js';
import type { Answer, Framework } from './framework.js';
import type { SignInRequest } from './request.js';

export interface Reply extends PromiseLike<void> {
  sent: boolean;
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
  preSerialization: SendHook[] | null;
  onError: SendHook[] | null;
  onSend: SendHook[] | null;
  preValidation: Hook[] | null;
  preHandler: Hook[] | null;
  attachValidation: boolean;
  handler: (request: unknown, reply: Reply) => unknown;
}

const ROUTE_FIELDS: (keyof Route)[] = [
  'preValidation',
  'attachValidation',
  'preHandler',
  'handler',
  'preSerialization',
  'onError',
  'onSend',
];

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
    changeRoute(req, ({ onSend }) => ({ onSend: [...(onSend ?? []), hook] }));
    return true;
  },

  send(req, res, answer) {
    if (!isReply(res)) return express.send(req, res, answer);
    res.code(answer.status).headers(answer.headers).send(answer.body);
    return true;
  },

  loginKeyOf: (req) => textOf(passportOf(req).key),
  storesBareLogin: hasFastifyPassport,
  beforeStrategy: stopRouteOnceAnswered,
  keepLoginAfterError: skipNextLogOut,
};

function isReply(res: unknown): res is Reply {
  return isFields(res) && 'raw' in res && typeof res.header === 'function';
}

function hasFastifyPassport(req: SignInRequest): boolean {
  // An Express app may have a `req.passport` of its own.
  return 'passport' in req && 'raw' in req;
}

function passportOf(req: SignInRequest): Fields {
  return fieldsOf(fieldsOf(req).passport);
}

/**
 * @fastify/passport and custom callbacks send a reply without waiting for it to leave. While a hook
 * holds that reply up, as a session store on the network does, Fastify would go on to the schema,
 * the later hooks and the guarded handler, and a second reply from one of them would end the process.
 */
function stopRouteOnceAnswered(req: SignInRequest): void {
  if (!hasFastifyPassport(req)) return;
  let isAnswered = false;
  const note: SendHook = (_request, _reply, _payload, done) => {
    isAnswered = true;
    done();
  };
  const mayGoOn = (reply: Reply): boolean => !isAnswered && !isRefusal(reply);
  const gate: Hook = (_request, reply, done) => void (mayGoOn(reply) && done());
  changeRoute(req, (route) => ({
    // Every reply begins with one of these three.
    preSerialization: route.preSerialization && [note, ...route.preSerialization],
    onError: [note, ...(route.onError ?? [])],
    onSend: [note, ...(route.onSend ?? [])],
    preValidation: route.preValidation && [gate, ...route.preValidation],
    // With this, Fastify sends no reply for a body that fails the schema.
    get attachValidation() {
      return isAnswered || route.attachValidation;
    },
    preHandler: route.preHandler && [gate, ...route.preHandler],
    handler: (request, reply) => (mayGoOn(reply) ? route.handler(request, reply) : undefined),
  }));
}

/**
 * Changes the route's hooks for this request alone. A strategy gets no reply object, and Fastify
 * has no public way from a request to its route, so this uses a private symbol.
 */
function changeRoute(req: SignInRequest, changesTo: (route: Route) => Partial<Route>): void {
  const key = Object.getOwnPropertySymbols(req).find((it) => it.description === 'fastify.context');
  if (!key) throw missingField('Fastify', 'Symbol(fastify.context) on its requests');
  const route = Reflect.get(req, key) as Route;
  const missing = ROUTE_FIELDS.find((field) => !(field in route));
  if (missing) throw missingField('Fastify', `${missing} in its routes`);
  Reflect.set(req, key, overriding(route, changesTo(route)));
}

/**
 * Whether a refusal is being sent, which another package's strategy may have begun before ours ran.
 * A custom callback may set only a status, and let the handler run.
 */
function isRefusal(reply: Reply): boolean {
  return (
    reply.statusCode >= 300 && (reply.hasHeader('location') || reply.hasHeader('content-type'))
  );
}

/** @fastify/passport reports a deserializer's rejection, and then logs the user out all the same. */
function skipNextLogOut(req: SignInRequest): void {
  const passport = passportOf(req);
  requireFields('@fastify/passport', passport, ['sessionManager.logOut']);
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
