import { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import type passportTypes from 'passport';
import { misconfigured, toError } from '../errors.js';
import { sessionKeysFor, type SessionKeys } from '../session/keys.js';
import { carryThroughRenewal, renewKeeping } from '../session/renewal.js';
import { findSession, requireSession, save, write } from '../session/session.js';
import { signOut } from '../session/sign-out.js';
import { fieldsOf, type Fields } from '../values.js';
import { appRequestOf, ISOLATION, type SignInRequest } from './request.js';
import { asUser } from './verify.js';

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

/** What every Passport writes to a request, and would so take from the host's. */
const PASSPORT_FIELDS = (
  'login logIn logout logOut isAuthenticated isUnauthenticated ' +
  '_passport _sessionManager _userProperty'
).split(' ');

/** What Express and common middleware add to Node's request. */
const REQUEST_FIELDS = (
  'user account authInfo passport session sessionID sessionStore sessionOptions flash csrfToken ' +
  'app res next route baseUrl originalUrl path params param query body file files cookies ' +
  'signedCookies secret get header accepts acceptsCharsets acceptsEncodings acceptsLanguages is ' +
  'range protocol secure ip ips subdomains host hostname fresh stale xhr id log ctx request'
).split(' ');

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
        middleware(viewOf(req, name), res, next);
      };
    };
  const { initialize, authenticate } = internals._framework;
  internals._framework = { initialize: onView(initialize), authenticate: onView(authenticate) };

  return Object.assign<Instance, Isolated<Name, User>>(passport, {
    userProperty: name,
    userOf: (req) => (fieldsOf(req)[name] ?? undefined) as User | undefined,
    signOut: (req) => signOut(viewOf(req, name)),
    async signIn(req, user) {
      if (!asUser(user, 'The caller of signIn')) throw misconfigured('signIn needs a user.');
      await logIn(viewOf(req, name), user);
      fieldsOf(req)[name] = user;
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
  const taken = [...PASSPORT_FIELDS, ...REQUEST_FIELDS];
  if (taken.includes(name) || name in new IncomingMessage(new Socket())) {
    throw misconfigured(`isolate: requests already use the name "${name}". Choose another.`);
  }
}

/** The request, except that Passport's own fields are kept apart from the host's. */
function viewOf(req: SignInRequest, name: string): SignInRequest {
  const request = appRequestOf(req);
  const own: Fields = Object.fromEntries(PASSPORT_FIELDS.map((field) => [field, undefined]));
  Object.assign(own, { _userProperty: name, [ISOLATION]: { name, request } });
  const holderOf = (key: PropertyKey): object => (Object.hasOwn(own, key) ? own : request);
  return new Proxy(request, {
    get: (_request, key): unknown => Reflect.get(holderOf(key), key),
    // `initialize({ userProperty })` must not point this instance at the host's user.
    set: (_request, key, value) =>
      key === '_userProperty' || Reflect.set(holderOf(key), key, value),
  });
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
