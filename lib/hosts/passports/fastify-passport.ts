// Where `setUpSignIn` hooks into @fastify/passport, which shares no code with Passport.
import { defineHidden } from '../../core/values.js';
import { overriding, type Reply } from '../frameworks/fastify.js';
import type { SignInRequest } from '../frameworks/request.js';
import { missingField, requireFields } from '../private-fields.js';
import {
  hookLookUp,
  hookRoutes,
  wantsSession,
  type AnyStrategy,
  type Hooks,
  type Instance,
  type PassportAdapter,
  type PromisedLogIn,
  type RouteStyle,
} from './hooks.js';

/** The parts of its `Authenticator` that are used here. */
interface Authenticator extends Instance {
  strategies: Record<string, AnyStrategy>;
  serializers: unknown[];
  deserializers: unknown[];
  sessionManager: {
    logIn(req: SignInRequest, user: object, options?: unknown): Promise<void>;
    logOut(req: SignInRequest): Promise<void>;
  };
  initialize(): (app: App) => Promise<void>;
  strategy(name: string): AnyStrategy | undefined;
  registerUserSerializer(serializer: unknown): void;
  registerUserDeserializer(deserializer: unknown): void;
}

interface App {
  register(plugin: unknown): unknown;
  decorateRequest(name: string, value: unknown): unknown;
  addHook(
    name: 'onRequest',
    hook: (request: SignInRequest, reply: unknown, done: () => void) => void,
  ): unknown;
}

interface Request extends SignInRequest {
  login?: PromisedLogIn;
  logIn?: PromisedLogIn;
}

const OWNER = '@fastify/passport';

const PRIVATE_FIELDS = (
  'key userProperty strategies serializers deserializers sessionManager.logIn ' +
  'sessionManager.logOut'
).split(' ');

const GATED = Symbol('gated');

const ROUTES: RouteStyle = {
  middleware(build, { options, hasCallback }) {
    const run = build();
    return async (request: SignInRequest, reply: unknown) => {
      const isAnswered = watchForAnswer(reply as Reply);
      const failedLogin = hasCallback ? [] : [takeFailedLogin(request, options)];
      const result = await Promise.race([...failedLogin, run(request, reply)]);
      return isAnswered() ? untilSent(reply as Reply) : result;
    };
  },
  endRoute: (_req, actions) => actions.pass(),
};

export function fastifyPassport(instance: object): PassportAdapter | undefined {
  if (!('registerUserSerializer' in instance)) return undefined;
  requireFields(OWNER, instance, PRIVATE_FIELDS);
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
        enter(req: Request) {
          if (!('passport' in req)) throw missingField(OWNER, 'request.passport');
          given.enter(req);
          // `logIn` lacks our checks if the plugin was made before `setUpSignIn`.
          if (req.logIn && !(GATED in req.logIn)) req.login = req.logIn = gated(req.logIn, given);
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
      hookInitialize(passport, hooks);
      hookLookUp(passport, 'strategy', hooks);
      hookRoutes(passport, hooks, ROUTES, passport.strategies);
    },
  };
}

/**
 * Adds our checks to the plugin's `request.logIn`, which any hook may call before a strategy runs.
 */
function hookInitialize(passport: Authenticator, hooks: Hooks): void {
  const initialize = passport.initialize.bind(passport);
  passport.initialize = () => {
    const plugin = initialize();
    const hooked = async (app: App): Promise<void> => {
      const decorateRequest: App['decorateRequest'] = (name, value) =>
        app.decorateRequest(name, /^login$/i.test(name) ? gated(value as never, hooks) : value);
      await plugin(overriding(app, { decorateRequest, register: app.register.bind(app) }) as App);
      app.addHook('onRequest', (request, _reply, done) => {
        hooks.enter(request);
        done();
      });
    };
    // The plugin's own fields tell Fastify not to encapsulate it.
    return Object.assign(hooked, plugin);
  };
}

/** Adds our checks to `logIn` itself, since with `session: false` it skips the session manager. */
function gated(original: PromisedLogIn, hooks: Hooks): PromisedLogIn {
  const logIn: PromisedLogIn = async function (user, options) {
    const waiting = hooks.beforeLogin(this, user, { session: wantsSession(options) });
    if (waiting) await waiting;
    return original.call(this, user, options);
  };
  return Object.assign(logIn, { [GATED]: true });
}

/** Gives a function that says whether anyone has begun to send the reply. */
function watchForAnswer(reply: Reply): () => boolean {
  const send = reply.send.bind(reply);
  let isAnswered = false;
  defineHidden(reply, 'send', (body?: string) => {
    isAnswered = true;
    return send(body);
  });
  return () => isAnswered;
}

/**
 * Fastify goes on to the handler unless the reply has left, which an `onSend` hook may delay. Some
 * versions stop waiting for it when the client hangs up, so then this never settles.
 */
async function untilSent(reply: Reply): Promise<void> {
  await reply;
  if (!reply.sent) await new Promise(() => undefined);
}

/**
 * Rejects if the login that the route itself performs fails. @fastify/passport must never hear of
 * that failure, since it would send the route's success redirect all the same.
 */
function takeFailedLogin(request: Request, route: object): Promise<never> {
  const { logIn } = request;
  return new Promise((_resolve, reject) => {
    if (!logIn) return;
    const watched: PromisedLogIn = (user, options) => {
      const login = logIn.call(request, user, options);
      return options === route ? new Promise((resolve) => void login.then(resolve, reject)) : login;
    };
    request.logIn = Object.assign(watched, logIn);
  });
}
