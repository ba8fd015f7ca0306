// The private parts of Passport, which Express, Nest and Koa all run.
import { misconfigured, toError } from '../../core/errors.js';
import { sessionKeysFor } from '../../core/session-keys.js';
import { defineHidden, fieldsOf } from '../../core/values.js';
import { koa } from '../frameworks/koa.js';
import type { SignInRequest } from '../frameworks/request.js';
import { missingField, requireFields } from '../private-fields.js';
import type { Callback } from '../sessions/layer.js';
import {
  hookLookUp,
  hookRoutes,
  wantsSession,
  type AnyStrategy,
  type Hooks,
  type Instance,
  type Middleware,
  type PassportAdapter,
  type RouteStyle,
} from './hooks.js';

export type MiddlewareMaker = (...args: unknown[]) => Middleware;

/** The parts of Passport that its typings leave out. */
export interface Passport extends Instance {
  _key: string;
  _sm: {
    logIn(req: SignInRequest, user: object, options: unknown, done: Callback): void;
    logOut(req: SignInRequest, options: unknown, done: Callback): void;
  };
  _framework: { initialize: MiddlewareMaker; authenticate: MiddlewareMaker; authorize?: unknown };
  _strategies: Record<string, AnyStrategy>;
  _serializers: unknown[];
  _deserializers: unknown[];
  _strategy(name: string): AnyStrategy | undefined;
  Passport?: unknown;
  init(): void;
  initialize: MiddlewareMaker;
  serializeUser(...args: unknown[]): unknown;
  deserializeUser(...args: unknown[]): unknown;
}

type LogIn = (user: object, ...rest: unknown[]) => unknown;

interface PassportRequest extends SignInRequest {
  login?: LogIn;
  logIn?: LogIn;
  _sessionManager?: object;
}

interface PassportStyle extends RouteStyle {
  enter?(req: SignInRequest, hooks: Hooks): void;
}

const HOOKED = Symbol('hooked');

const CONNECT: PassportStyle = {
  middleware: (build) => build(),
  endRoute: () => undefined,
};

const PRIVATE_FIELDS = (
  '_key _sm.logIn _sm.logOut _framework.initialize _framework.authenticate _strategies _strategy ' +
  '_serializers _deserializers init'
).split(' ');

/** Recognises Passport and koa-passport by a public method, and checks their private fields. */
export function asPassport(instance: unknown): Passport | undefined {
  const { serializeUser, authorize, session } = fieldsOf(instance);
  if (![serializeUser, authorize, session].every((it) => typeof it === 'function'))
    return undefined;
  requireFields('Passport', instance, PRIVATE_FIELDS);
  return instance as Passport;
}

/** Checks the private fields that Passport gives a request, by showing it an empty one. */
export function checkRequestFields(passport: Passport): void {
  const req = {};
  const initialize = passport._framework.initialize(passport, {
    userProperty: 'it',
    compat: false,
  });
  initialize(req as SignInRequest, {}, () => undefined);
  requireFields('Passport', { req }, ['req._sessionManager', 'req._userProperty']);
}

export function isSetUp(passport: Passport): boolean {
  return HOOKED in passport._sm;
}

export function isIsolated(passport: Passport): boolean {
  return passport._key !== sessionKeysFor(undefined).login;
}

export function passportAdapter(passport: Passport, style = CONNECT): PassportAdapter {
  return {
    strategyNamed: (name) => passport._strategy(name),
    use: (strategy) => passport.use(strategy),
    hasSerializers: () => passport._serializers.length + passport._deserializers.length > 0,
    logIn: (req, user) => logInTo(passport, req, user),

    install({ serialize, deserialize }, given) {
      if (style === CONNECT && !isIsolated(passport)) checkRequestFields(passport);
      const hooks: Hooks = {
        ...given,
        enter(req) {
          given.enter(req);
          gateLogIn(passport, req, given);
          style.enter?.(req, given);
        },
      };
      passport.serializeUser(serialize);
      passport.deserializeUser(deserialize);
      for (const method of ['serializeUser', 'deserializeUser'] as const) {
        const original = passport[method].bind(passport);
        passport[method] = (...args) => {
          if (args.length === 1 && typeof args[0] === 'function') hooks.lateSerializer();
          return original(...args);
        };
      }
      hookSessionManager(passport, hooks);
      hookInitialize(passport, hooks);
      hookLookUp(passport, '_strategy', hooks);
      hookRoutes(passport, hooks, style, passport._strategies);
    },
  };
}

function hookSessionManager(passport: Passport, hooks: Hooks): void {
  const manager = passport._sm;
  const logIn = manager.logIn.bind(manager);
  const logOut = manager.logOut.bind(manager);
  manager.logIn = (req, user, options, done) => {
    const proceed = (): Promise<unknown> => fromCallback((it) => logIn(req, user, options, it));
    toCallback(hooks.logIn(req, user, proceed), done);
  };
  manager.logOut = (req, options, done) => {
    const proceed = (): Promise<unknown> => fromCallback((it) => logOut(req, options, it));
    toCallback(hooks.logOut(req, proceed), done);
  };
  defineHidden(manager, HOOKED, true);
}

/** An app with no sessions may mount `initialize()` alone, and call `req.login` after it. */
function hookInitialize(passport: Passport, hooks: Hooks): void {
  const initialize = passport.initialize.bind(passport);
  // An isolated Passport gives the app's request no `login`.
  if (isIsolated(passport)) return;
  passport.initialize = (...options) => {
    const middleware = initialize(...options);
    return (req, ...rest) => {
      const next = rest.pop() as (...args: unknown[]) => unknown;
      return middleware(req, ...rest, (...args: unknown[]) => {
        hooks.enter(req);
        return next(...args);
      });
    };
  };
}

/**
 * Adds our checks to `req.login`, which Passport does not overwrite once it exists. They then also
 * cover `session: false`, and a login after another Passport has replaced the session manager.
 */
function gateLogIn(passport: Passport, req: PassportRequest, hooks: Hooks): void {
  const original = req.logIn;
  if (!original || Reflect.get(original, HOOKED) === hooks) return;
  if (!req._sessionManager) {
    // Koa's context has a `login` of another kind, which koa-passport.ts covers.
    if (koa.owns(req)) return;
    throw missingField('Passport', 'req._sessionManager');
  }

  const gated: LogIn = (user, ...rest) => {
    const manager = req._sessionManager ?? passport._sm;
    const byOtherPassport = manager !== passport._sm;
    const session = wantsSession(rest[0]);
    // Another Passport that uses `setUpSignIn` runs its own checks.
    const isOurs = !byOtherPassport || !(HOOKED in manager);
    const waiting = isOurs && hooks.beforeLogin(req, user, { session, byOtherPassport });
    if (!waiting) return original.call(req, user, ...rest);

    const done = rest.find((it) => typeof it === 'function') as Callback | undefined;
    if (!done) {
      waiting.catch(() => undefined);
      throw misconfigured('req.login needs a callback, since the login may be refused.');
    }
    waiting.then(() => original.call(req, user, ...rest)).catch((it) => done(toError(it)));
  };
  req.login = req.logIn = Object.assign(gated, { [HOOKED]: hooks });
}

/** Stores the user's login in the session, as `req.login` does. */
export async function logInTo(passport: object, req: SignInRequest, user: object): Promise<void> {
  await fromCallback((done) => (passport as Passport)._sm.logIn(req, user, {}, done));
}

/**
 * Runs `step` if Passport itself goes on to log the user in, and logs in with the options that it
 * returns. Passport's call is recognised by its options object, so the app's own calls are left
 * alone.
 */
export function beforePassportLogin(req: PassportRequest, route: object, step: () => object): void {
  const { logIn } = req;
  if (!logIn) return;
  req.logIn = (user, options, ...rest) =>
    logIn.call(req, user, options === route ? step() : options, ...rest);
}

export function fromCallback(call: (done: Callback) => unknown): Promise<unknown> {
  return new Promise((resolve, reject) => {
    call((error, result) => (error ? reject(toError(error)) : resolve(result)));
  });
}

export function toCallback(work: Promise<unknown>, done: Callback): void {
  work.then(() => done()).catch((thrown: unknown) => done(toError(thrown)));
}
