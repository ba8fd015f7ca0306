import type passportTypes from 'passport';
import { misconfigured, toError } from '../errors.js';
import { sessionKeysFor, type SessionKeys } from '../session/keys.js';
import { carryThroughRenewal, renewKeeping } from '../session/renewal.js';
import { findSession, requireSession, save, write } from '../session/session.js';
import { signOut } from '../session/sign-out.js';
import { fieldsOf } from '../values.js';
import { isolatedView, isRequestField } from './isolated-view.js';
import { appRequestOf, type SignInRequest } from './request.js';
import { asUser } from '../verify.js';

/** What `isolate` adds to a Passport. */
export interface Isolated<Name extends string = string, User = Express.User> {
  /** Logs the user in to this instance alone, in place of `req.login`. */
  signIn(req: SignInRequest, user: User): Promise<void>;
  /** Ends this instance's login alone, in place of `req.logout`. */
  signOut(req: SignInRequest): Promise<void>;
  /** This instance's user: `req[name]`, with a type. */
  userOf(req: SignInRequest): User | undefined;
  /** The request property that holds this instance's user. */
  readonly userProperty: Name;
}

type Callback = (error?: unknown, value?: unknown) => void;
type Middleware = (req: SignInRequest, res: unknown, next: Callback) => void;
type MiddlewareMaker = (...args: unknown[]) => Middleware;

/** The parts of Passport that its typings leave out. */
interface Internals {
  _key: string;
  _sm: object;
  _framework: { initialize: MiddlewareMaker; authenticate: MiddlewareMaker };
  Passport?: unknown;
  init(): void;
  serializeUser(user: unknown, req: SignInRequest, done: Callback): void;
}

/**
 * Makes a `new Passport()` independent of the host's, and returns it. Its user is `req[name]`, and
 * neither side's login or logout changes the other's user.
 */
export function isolate<
  User = Express.User,
  const Name extends string = string,
  Instance extends passportTypes.Authenticator = passportTypes.Authenticator,
>(passport: Instance, name: Name): Instance & Isolated<Name, User> {
  const internals = passport as unknown as Internals;
  checkIsolatable(internals, name);
  const keys = sessionKeysFor(name);
  const ownKeys: string[] = Object.values(keys);

  // Whatever other middleware puts in `req[name]` must not pass for a login.
  const signedIn = new WeakSet<SignInRequest>();
  const userOf = (req: SignInRequest): User | undefined =>
    (signedIn.has(appRequestOf(req)) && (fieldsOf(req)[name] as User | null)) || undefined;
  const viewOf = (req: SignInRequest): SignInRequest => isolatedView(req, name, signedIn);

  // Passport builds its session strategy from this key.
  internals._key = keys.login;
  internals.init();

  const logIn = (view: SignInRequest, user: unknown): Promise<void> =>
    storeLogin(internals, keys, view, user);
  internals._sm = {
    logIn: (view: SignInRequest, user: unknown, _options: unknown, done: Callback) =>
      callBack(logIn(view, user), done),
    logOut: (view: SignInRequest, _options: unknown, done: Callback) =>
      callBack(signOut(view), done),
  };

  const onView =
    (make: MiddlewareMaker): MiddlewareMaker =>
    (...args) => {
      const middleware = make(...args);
      return (req, res, next) => {
        // The host's `req.login` and `req.logout` wipe the session.
        if (args[1] === 'session' && findSession(req)) {
          carryThroughRenewal(req, (key) => ownKeys.includes(key), { always: true });
        }
        if (fieldsOf(req)[name] && !userOf(req)) {
          return next(
            misconfigured(`isolate: something else sets req.${name}. Choose another name.`),
          );
        }
        middleware(viewOf(req), res, next);
      };
    };
  const { initialize, authenticate } = internals._framework;
  internals._framework = { initialize: onView(initialize), authenticate: onView(authenticate) };

  return Object.assign<Instance, Isolated<Name, User>>(passport, {
    userProperty: name,
    userOf,
    signOut: (req) => signOut(viewOf(req)),
    async signIn(req, user) {
      if (!asUser(user, 'The caller of signIn')) throw misconfigured('signIn needs a user.');
      const view = viewOf(req);
      await logIn(view, user);
      fieldsOf(view)[name] = user;
    },
  });
}

function checkIsolatable(passport: Internals | undefined, name: unknown): void {
  if (!passport?._sm || passport.Passport) {
    throw misconfigured("isolate: give it a new Passport() of its own, not the 'passport' export.");
  }
  if (passport._key !== sessionKeysFor(undefined).login) {
    throw misconfigured('isolate: this Passport is isolated already.');
  }
  if (typeof name !== 'string' || !/^[a-z][\w-]*$/i.test(name)) {
    throw misconfigured("isolate: the name must be a word, such as 'admin'.");
  }
  if (isRequestField(name)) {
    throw misconfigured(`isolate: requests already use the name "${name}". Choose another.`);
  }
}

/** Passport's login, but the rest of the session stays, since it belongs to the host. */
async function storeLogin(
  passport: Internals,
  keys: SessionKeys,
  view: SignInRequest,
  user: unknown,
): Promise<void> {
  await renewKeeping(view, (key) => key !== keys.login && key !== keys.record);
  const serialized = await new Promise((resolve, reject) => {
    passport.serializeUser(user, view, (error, id) =>
      error ? reject(toError(error)) : resolve(id),
    );
  });
  write(requireSession(view), keys.login, { user: serialized });
  await save(view);
}

function callBack(work: Promise<void>, done: Callback): void {
  work.then(() => done()).catch((thrown: unknown) => done(toError(thrown)));
}
