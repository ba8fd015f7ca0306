// Reads and writes a request in the same way on Express, Fastify and Koa.
import { sessionKeysFor, type SessionKeys } from '../core/session-keys.js';
import { fieldsOf, isFields, textOf, type Fields } from '../core/values.js';
import { express } from './frameworks/express.js';
import { fastify } from './frameworks/fastify.js';
import type { Framework } from './frameworks/framework.js';
import { koa } from './frameworks/koa.js';
import type { SignInRequest } from './frameworks/request.js';
import { fastifyPassport } from './passports/fastify-passport.js';
import type { PassportAdapter } from './passports/hooks.js';
import { appRequestOf, instanceOf } from './passports/isolated.js';
import { isKoaPassport, koaPassport } from './passports/koa-passport.js';
import { asPassport, passportAdapter } from './passports/passport.js';
import { findSession } from './sessions/session.js';

const FRAMEWORKS = [koa, fastify, express];

export function frameworkOf(req: SignInRequest): Framework {
  return FRAMEWORKS.find((framework) => framework.owns(req))!;
}

/** The request as the app's own handlers get it. On Koa that is the context. */
export function handlerRequestOf(req: SignInRequest): SignInRequest {
  return frameworkOf(req).handlerRequestOf?.(req) ?? appRequestOf(req);
}

export function currentUser(req: SignInRequest): Express.User | undefined {
  const framework = frameworkOf(req);
  return (
    (framework.stateOf(req)[framework.userPropertyOf(req)] as Express.User | null) || undefined
  );
}

export function setUser(req: SignInRequest, user: unknown): void {
  const framework = frameworkOf(req);
  framework.stateOf(req)[framework.userPropertyOf(req)] = user;
}

/** Where the Passport that is handling the request keeps its data in the session. */
export function sessionKeysOf(req: SignInRequest): SessionKeys {
  const instance = instanceOf(req);
  const keys = sessionKeysFor(instance);
  const login = instance === undefined && frameworkOf(req).loginKeyOf?.(req);
  return login ? { ...keys, login } : keys;
}

/** The serialized user that the session is signed in as, if any. */
export function storedLoginOf(req: SignInRequest): unknown {
  const login = findSession(req)?.[sessionKeysOf(req).login];
  const isWrapped = isFields(login) && !frameworkOf(req).storesBareLogin?.(req);
  return (isWrapped ? login.user : login) ?? undefined;
}

export function bodyOf(req: SignInRequest): Fields {
  return fieldsOf(frameworkOf(req).bodyOf(req));
}

/** An `X-Forwarded-` header's first value, if the app trusts the proxy that it came from. */
export function forwarded(req: SignInRequest, name: 'host' | 'prefix'): string | undefined {
  const value = textOf(req.headers[`x-forwarded-${name}`])?.split(',')[0]?.trim();
  return value && frameworkOf(req).trustsProxy(req) ? value : undefined;
}

/** A value that is kept for the length of a request, whichever object stands for that request. */
export class RequestSlot<Value> {
  readonly #key = Symbol('passport-signin');

  get(req: SignInRequest): Value | undefined {
    return (Reflect.get(frameworkOf(req).stateOf(req), this.#key) as (() => Value) | undefined)?.();
  }

  set(req: SignInRequest, value: Value | undefined): void {
    // Behind a function, so that logging the request shows nothing of it.
    Reflect.set(frameworkOf(req).stateOf(req), this.#key, () => value);
  }
}

/** Whether the request is Node's own, as on Express, and not Fastify's or Koa's. */
export function isExpressRequest(req: SignInRequest): boolean {
  return frameworkOf(req) === express;
}

/** Whether this is Passport itself, and not koa-passport or @fastify/passport. */
export function isExpressPassport(instance: unknown): boolean {
  const passport = asPassport(instance);
  return passport !== undefined && !isKoaPassport(passport);
}

/**
 * Wraps Passport, koa-passport or @fastify/passport in one interface. Anything else gets undefined.
 */
export function adapterFor(instance: unknown): PassportAdapter | undefined {
  if (!isFields(instance)) return undefined;
  const passport = asPassport(instance);
  if (!passport) return fastifyPassport(instance);
  return koaPassport(passport) ?? passportAdapter(passport);
}
