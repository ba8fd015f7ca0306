// How `setUpSignIn` gets between a Passport instance and its strategies, routes and logins.
import { fieldsOf, type Fields } from '../../core/values.js';
import type { SignInRequest } from '../frameworks/request.js';

/** The actions that Passport attaches to a strategy just before it calls `authenticate`. */
export interface Actions {
  success(user: object, info?: unknown): void;
  fail(challenge?: unknown, status?: number): void;
  redirect(url: string, status?: number): void;
  pass(): void;
  error(error: Error): void;
}

export interface AnyStrategy {
  name?: string | undefined;
  authenticate(req: SignInRequest, options?: object): unknown;
}

/** One call of `passport.authenticate`. */
export interface RouteCall {
  strategies: (string | AnyStrategy)[];
  options: Fields;
  hasCallback: boolean;
  /** Tells the framework that the request has been answered. */
  end: (req: SignInRequest, actions: Actions) => void;
}

/** What the library does at each point. */
export interface Hooks {
  /** Called when the Passport sees a request. That can happen more than once. */
  enter(req: SignInRequest): void;
  use(strategy: AnyStrategy): void;
  /** Wraps a strategy that has been looked up by its name. */
  lookedUp(strategy: AnyStrategy): AnyStrategy;
  /** The app has registered a serializer of its own. */
  lateSerializer(): void;
  /** What Passport runs in place of the route's strategies. */
  standInsFor(call: RouteCall): AnyStrategy[];
  /** Called before a route runs, with the framework's response object. */
  offerResponse(req: SignInRequest, res: unknown): void;
  /**
   * Called before `req.login` sets the user. It returns a promise only if there are checks to run.
   */
  beforeLogin(req: SignInRequest, user: object, how: LoginCall): Promise<unknown> | undefined;
  logIn(req: SignInRequest, user: object, proceed: () => Promise<unknown>): Promise<void>;
  logOut(req: SignInRequest, proceed: () => Promise<unknown>): Promise<void>;
}

export interface LoginCall {
  session: boolean;
  /** Another Passport, without `setUpSignIn`, has taken over `req.login`. */
  byOtherPassport?: boolean;
}

/** The two serializers, in Passport's form and in @fastify/passport's. */
export interface Serializers {
  serialize: unknown;
  deserialize: unknown;
  fastify: { serialize: unknown; deserialize: unknown };
}

/** One Passport instance, whichever package it is from. */
export interface PassportAdapter {
  strategyNamed(name: string): AnyStrategy | undefined;
  use(strategy: AnyStrategy): unknown;
  hasSerializers(): boolean;
  install(serializers: Serializers, hooks: Hooks): void;
  /** Stores the user's login in the session. */
  logIn(req: SignInRequest, user: object): Promise<void>;
}

export type Middleware = (req: SignInRequest, ...rest: unknown[]) => unknown;

/** What differs between the routes of Passport, koa-passport and @fastify/passport. */
export interface RouteStyle {
  /** Makes the framework's middleware, from a function that builds Passport's. */
  middleware(build: () => Middleware, call: RouteCall): Middleware;
  endRoute: RouteCall['end'];
}

/** The methods that Passport, koa-passport and @fastify/passport have in common. */
export interface Instance {
  use(...args: unknown[]): unknown;
  authenticate(...args: unknown[]): Middleware;
  authorize(...args: unknown[]): Middleware;
}

export function hookRoutes(
  passport: Instance,
  hooks: Hooks,
  style: RouteStyle,
  registered: Record<string, AnyStrategy>,
): void {
  const authenticate = passport.authenticate.bind(passport);
  const use = passport.use.bind(passport);

  const routeMaker =
    (fixed?: Fields) =>
    (given: unknown, ...rest: unknown[]): Middleware => {
      if (given === 'session') return authenticate(given, ...rest);
      const callback = rest.find((it) => typeof it === 'function');
      const options = fixed ? { ...fieldsOf(rest[0]), ...fixed } : fieldsOf(rest[0]);
      const strategies = [given].flat() as RouteCall['strategies'];
      const call = { strategies, options, hasCallback: !!callback, end: style.endRoute };
      for (const strategy of strategies) if (typeof strategy !== 'string') hooks.use(strategy);
      // Made once, because Passport makes each a prototype, and V8 is slow with a new prototype.
      const standIns = hooks.standInsFor(call);
      if (standIns[0]) standIns[0] = entering(standIns[0], hooks);
      const build = (): Middleware => {
        const run = authenticate(Array.isArray(given) ? standIns : standIns[0], options, callback);
        return (req, res, next) => {
          hooks.offerResponse(req, res);
          return run(req, res, next);
        };
      };
      return style.middleware(build, call);
    };

  // Both are replaced, because the original `authorize` does not call `authenticate`.
  passport.authenticate = routeMaker();
  passport.authorize = routeMaker({ assignProperty: 'account' });
  passport.use = (...args) => {
    const result = use(...args);
    hooks.use((args[1] ?? args[0]) as AnyStrategy);
    return result;
  };
  Object.values(registered).forEach((strategy) => hooks.use(strategy));
  if (registered.session) use('session', entering(registered.session, hooks));
}

/** Hooks the method with which Passport finds a strategy by name. */
export function hookLookUp(passport: object, method: string, hooks: Hooks): void {
  const lookUp = (Reflect.get(passport, method) as LookUp).bind(passport);
  Reflect.set(passport, method, (name: string) => {
    const strategy = lookUp(name);
    return strategy && name !== 'session' ? hooks.lookedUp(strategy) : strategy;
  });
}

type LookUp = (name: string) => AnyStrategy | undefined;

/** The same strategy, except that it lets the hooks see each request first. */
function entering(strategy: AnyStrategy, hooks: Hooks): AnyStrategy {
  return Object.assign(Object.create(strategy) as AnyStrategy, {
    authenticate(req: SignInRequest, options?: object): unknown {
      hooks.enter(req);
      return strategy.authenticate.call(this, req, options);
    },
  });
}

export type PromisedLogIn = (
  this: SignInRequest,
  user: object,
  options?: Fields,
) => Promise<unknown>;

export function wantsSession(options: unknown): boolean {
  const { session = true } = fieldsOf(options);
  return Boolean(session);
}
