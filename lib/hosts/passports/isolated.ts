// A Passport that keeps its user apart from the app's own. It works on a "view": a proxy for the
// request, with its own copy of Passport's fields.
import type Http from 'node:http';
import { createRequire } from 'node:module';
import { Socket } from 'node:net';
import { misconfigured } from '../../core/errors.js';
import { sessionKeysFor } from '../../core/session-keys.js';
import { defineHidden, type Fields } from '../../core/values.js';
import type { SignInRequest } from '../frameworks/request.js';
import type { Callback } from '../sessions/layer.js';
import { isKoaPassport } from './koa-passport.js';
import {
  asPassport,
  checkRequestFields,
  fromCallback,
  isIsolated,
  isSetUp,
  toCallback,
  type MiddlewareMaker,
  type Passport,
} from './passport.js';

const require = createRequire(import.meta.url);

/**
 * The fields that every Passport writes to a request. An isolated one must not overwrite the app's.
 */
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

const ISOLATION = Symbol('isolation');

interface View extends SignInRequest {
  [ISOLATION]?: { name: string; request: SignInRequest };
}

/** The name of the isolated Passport that is handling the request, if one is. */
export function instanceOf(req: View): string | undefined {
  return req[ISOLATION]?.name;
}

/** The request as the app knows it. */
export function appRequestOf(req: View): SignInRequest {
  return req[ISOLATION]?.request ?? req;
}

/** What an isolated Passport does in place of the usual login and logout. */
export interface Isolation {
  name: string;
  viewOf(req: SignInRequest): SignInRequest;
  userOf(req: SignInRequest): unknown;
  /** Runs before each of the instance's middlewares, and may throw. */
  before(req: SignInRequest, restoresLogin: boolean): void;
  logIn(view: SignInRequest, serialize: () => Promise<unknown>): Promise<void>;
  logOut(view: SignInRequest): Promise<void>;
}

/** The request as this Passport sees it: a view if it is isolated, or else the request itself. */
export function viewFor(instance: object, req: SignInRequest): SignInRequest {
  return isolationOf(instance)?.viewOf(req) ?? appRequestOf(req);
}

export function isolationOf(instance: object): Isolation | undefined {
  return Reflect.get(instance, ISOLATION) as Isolation | undefined;
}

export function checkIsolatable(instance: object): void {
  const passport = asPassport(instance);
  if (!passport || passport.Passport) {
    throw misconfigured("isolate: give it a new Passport() of its own, not the 'passport' export.");
  }
  if (isKoaPassport(passport)) throw misconfigured('isolate: it does not work on Koa.');
  if (isIsolated(passport)) throw misconfigured('isolate: this Passport is isolated already.');
  if (isSetUp(passport)) throw misconfigured('isolate: call it before setUpSignIn.');
}

export function isolatePassport(instance: object, isolation: Isolation): void {
  const passport = instance as Passport;
  checkRequestFields(passport);
  // Passport builds its session strategy from this key.
  passport._key = sessionKeysFor(isolation.name).login;
  passport.init();
  defineHidden(passport, ISOLATION, isolation);

  passport._sm = {
    logIn(view, user, _options, done) {
      const serialize = (): Promise<unknown> =>
        fromCallback((callback) => passport.serializeUser(user, view, callback));
      toCallback(isolation.logIn(view, serialize), done);
    },
    logOut: (view, _options, done) => toCallback(isolation.logOut(view), done),
  };

  const onView =
    (make: MiddlewareMaker): MiddlewareMaker =>
    (...args) => {
      const middleware = make(...args);
      return (req, res, next) => {
        try {
          isolation.before(req, args[1] === 'session');
        } catch (error) {
          return (next as Callback)(error);
        }
        middleware(isolation.viewOf(req), res, next);
      };
    };
  const { initialize, authenticate } = passport._framework;
  passport._framework = { initialize: onView(initialize), authenticate: onView(authenticate) };
}

export function isRequestField(name: string): boolean {
  // Loaded only now, which keeps the package quick to import.
  const { IncomingMessage } = require('node:http') as typeof Http;
  return (
    [...PASSPORT_FIELDS, ...REQUEST_FIELDS].includes(name) ||
    name in new IncomingMessage(new Socket())
  );
}

/**
 * The request, except that Passport's own fields are kept apart from the app's. `signedIn` tracks
 * the requests whose user was set through such a view.
 */
export function isolatedView(
  req: SignInRequest,
  name: string,
  signedIn: WeakSet<SignInRequest>,
): SignInRequest {
  const request = appRequestOf(req);
  const own: Fields = Object.fromEntries(PASSPORT_FIELDS.map((field) => [field, undefined]));
  Object.assign(own, { _userProperty: name, [ISOLATION]: { name, request } });
  const holderOf = (key: PropertyKey): object => (Object.hasOwn(own, key) ? own : request);
  return new Proxy(request, {
    get: (_request, key): unknown => Reflect.get(holderOf(key), key),
    set(_request, key, value) {
      if (key === name) signedIn[value ? 'add' : 'delete'](request);
      // `initialize({ userProperty })` must not point this instance at the app's user.
      return key === '_userProperty' || Reflect.set(holderOf(key), key, value);
    },
  });
}
