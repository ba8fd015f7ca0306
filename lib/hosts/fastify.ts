// Fastify, with @fastify/passport or under Nest.
import { fieldsOf, isFields, textOf, type Fields } from '../values.js';
import { express } from './express.js';
import {
  gatePromisedLogIn,
  hookRoutes,
  type AnyStrategy,
  type Hooks,
  type Instance,
  type PassportAdapter,
  type RouteStyle,
} from './hooks.js';
import { defineHidden, type Answer, type Host } from './host.js';
import type { SignInRequest } from './request.js';

interface Reply {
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

const ANSWERED = Symbol('answered');

export const fastify: Host = {
  owns: (req) => 'routeOptions' in req || hasFastifyPassport(req),
  stateOf: fieldsOf,
  userPropertyOf: (req) =>
    textOf(fieldsOf(req)._userProperty ?? passportOf(req).userProperty) ?? 'user',
  bodyOf: (req) => req.body,
  // The list exists only under `trustProxy`, and grows by each hop that is trusted.
  trustsProxy: (req) => ((fieldsOf(req).ips as string[] | undefined)?.length ?? 0) > 1,

  addCookie(req, res, line) {
    if (isReply(res)) return Boolean(res.header('set-cookie', line));
    const hook: SendHook = (_request, reply, _payload, done) => {
      reply.header('set-cookie', line);
      done();
    };
    return changeRoute(req, ({ onSend }) => ({ onSend: [...(onSend ?? []), hook] }));
  },

  send(req, res, answer) {
    if (!isReply(res)) return express.send(req, res, answer);
    defineHidden(res, ANSWERED, true);
    res.code(answer.status).headers(answer.headers).send(answer.body);
    return true;
  },

  loginKeyOf: (req) => textOf(passportOf(req).key),
  storesBareLogin: hasFastifyPassport,
  beforeStrategy: skipHandlerOnceRefused,
  keepLoginAfterError: skipNextLogOut,
};

/** The parts of @fastify/passport's `Authenticator` that are used here. */
interface Authenticator extends Instance {
  strategies: Record<string, AnyStrategy>;
  serializers: unknown[];
  deserializers: unknown[];
  sessionManager: {
    logIn(req: SignInRequest, user: object, options?: unknown): Promise<void>;
    logOut(req: SignInRequest): Promise<void>;
  };
  strategy(name: string): AnyStrategy | undefined;
  registerUserSerializer(serializer: unknown): void;
  registerUserDeserializer(deserializer: unknown): void;
}

const ROUTES: RouteStyle = {
  middleware: (build) => async (request: SignInRequest, reply: unknown) => {
    const result = await build(reply)(request, reply);
    // Fastify goes on to the handler unless the reply has left, which an `onSend` hook may delay.
    return ANSWERED in (reply as Reply) ? reply : result;
  },
  endRoute: (_req, actions) => actions.pass(),
};

export function fastifyPassport(instance: object): PassportAdapter | undefined {
  if (!('registerUserSerializer' in instance)) return undefined;
  const passport = instance as Authenticator;
  const manager = passport.sessionManager;
  return {
    strategyNamed: (name) => passport.strategy(name),
    use: (strategy) => passport.use(strategy),
    hasSerializers: () => passport.serializers.length + passport.deserializers.length > 0,
    logIn: (req, user) => manager.logIn(req, user),

    install({ fastify: { serialize, deserialize } }, given) {
      const hooks: Hooks = {
        ...given,
        enter(req) {
          given.enter(req);
          gatePromisedLogIn(req, given);
        },
      };
      passport.registerUserSerializer(serialize);
      passport.registerUserDeserializer(deserialize);
      passport.registerUserSerializer = passport.registerUserDeserializer = () =>
        hooks.lateSerializer();

      const logIn = manager.logIn.bind(manager);
      const logOut = manager.logOut.bind(manager);
      manager.logIn = (req, user, options) =>
        hooks.logIn(req, user, () => logIn(req, user, options));
      manager.logOut = (req) => hooks.logOut(req, () => logOut(req));
      hookRoutes(passport, hooks, ROUTES, passport.strategies);
    },
  };
}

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

/** A strategy gets no reply, and Fastify has no public way from a request to its route. */
function changeRoute(req: SignInRequest, changesTo: (route: Route) => Partial<Route>): boolean {
  const key = Object.getOwnPropertySymbols(req).find((it) => it.description === 'fastify.context');
  if (!key) return false;
  const route = Reflect.get(req, key) as Route;
  return Reflect.set(req, key, overriding(route, changesTo(route)));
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
