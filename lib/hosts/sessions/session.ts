// One way to use the request's session, whichever middleware provides it.
import { misconfigured } from '../../core/errors.js';
import { defineHidden, isFields } from '../../core/values.js';
import type { SignInRequest } from '../frameworks/request.js';
import { cookieSession } from './cookie-session.js';
import { expressSession } from './express-session.js';
import { fastifySecureSession } from './fastify-secure-session.js';
import { fastifySession } from './fastify-session.js';
import { koaSession } from './koa-session.js';
import type { Callback, Session, SessionLayer } from './layer.js';

const LAYERS = [cookieSession, koaSession, fastifySession, fastifySecureSession, expressSession];

export function layerOf(session: Session): SessionLayer {
  return LAYERS.find((layer) => layer.owns(session))!;
}

/** The request's session, if it has one. Ask again after `regenerate`, which may replace it. */
export function findSession(req: SignInRequest): Session | undefined {
  if (!isFields(req.session)) return undefined;
  const session = req.session as Session;
  if (typeof session.regenerate !== 'function') {
    // Passport calls `save` and `regenerate`, even on middleware that has neither.
    defineHidden(session, 'save', (done?: Callback) => done?.());
    defineHidden(session, 'regenerate', (done?: Callback) => {
      layerOf(session).empty?.(req);
      findSession(req);
      done?.();
    });
  }
  return session;
}

export function requireSession(req: SignInRequest): Session {
  const session = findSession(req);
  if (session) return session;
  throw misconfigured(
    'This request has no session. Add session middleware before Passport, such as ' +
      'app.use(session({ secret, resave: false, saveUninitialized: false })) from ' +
      'express-session. If it is there, check that its store is connected. An app that keeps no ' +
      'sessions needs { session: false } on each route, including the one that starts a sign-in.',
  );
}

/**
 * Sets a key, or clears it for undefined. It assigns first, as some middleware misses a `delete`.
 */
export function write(session: Session, key: string, value: unknown): void {
  session[key] = value;
  if (value === undefined) delete session[key];
}

/** The session's data, without the middleware's own fields. */
export function entriesOf(session: Session): [key: string, value: unknown][] {
  return Object.entries(layerOf(session).dataOf(session));
}

/** The session's ID in its store. There is none if the whole session travels in a cookie. */
export function storedIdOf(req: SignInRequest): string | undefined {
  const session = requireSession(req);
  return layerOf(session).idOf(req, session);
}

/** Whether the whole session travels in a cookie, which browsers drop beyond 4 KB. */
export function livesInCookie(req: SignInRequest): boolean {
  return storedIdOf(req) === undefined;
}

/** Whether the session was made for this request, because no cookie led to an earlier one. */
export function isNewSession(req: SignInRequest): boolean {
  const session = requireSession(req);
  if (typeof session.isNew === 'boolean') return session.isNew;
  const id = storedIdOf(req);
  if (id === undefined) return entriesOf(session).length === 0;
  const cookies = req.headers.cookie ?? '';
  return !cookies.includes(id) && !cookies.includes(encodeURIComponent(id));
}
