// Asks the request's host, whichever it is.
import { sessionKeysFor, type SessionKeys } from '../session-keys.js';
import { isFields } from '../values.js';
import { express } from './express.js';
import { fastify } from './fastify.js';
import type { Host } from './host.js';
import { instanceOf } from './isolated.js';
import { koa } from './koa.js';
import type { SignInRequest } from './request.js';
import { findSession } from './session.js';

const HOSTS = [koa, fastify, express];

export function hostOf(req: SignInRequest): Host {
  return HOSTS.find((host) => host.owns(req))!;
}

export function currentUser(req: SignInRequest): Express.User | undefined {
  const host = hostOf(req);
  return (host.stateOf(req)[host.userPropertyOf(req)] as Express.User | null) || undefined;
}

export function setUser(req: SignInRequest, user: unknown): void {
  const host = hostOf(req);
  host.stateOf(req)[host.userPropertyOf(req)] = user;
}

/** Where the Passport that is handling the request keeps its data in the session. */
export function sessionKeysOf(req: SignInRequest): SessionKeys {
  const instance = instanceOf(req);
  const keys = sessionKeysFor(instance);
  const login = instance === undefined && hostOf(req).loginKeyOf?.(req);
  return login ? { ...keys, login } : keys;
}

/** The serialized user that the session is signed in as, if any. */
export function storedLoginOf(req: SignInRequest): unknown {
  const login = findSession(req)?.[sessionKeysOf(req).login];
  const isWrapped = isFields(login) && !hostOf(req).storesBareLogin?.(req);
  return (isWrapped ? login.user : login) ?? undefined;
}
