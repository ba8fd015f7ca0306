// The session's cookie: how long it lasts, and whether it reaches the browser.
import { misconfigured } from '../../core/errors.js';
import type { Fields } from '../../core/values.js';
import type { Warn } from '../../core/warnings.js';
import { responseFor } from '../frameworks/express.js';
import { isSecure, mayBeSecure, type SignInRequest } from '../frameworks/request.js';
import {
  findSession,
  isNewSession,
  layerOf,
  livesInCookie,
  requireSession,
  storedIdOf,
} from './session.js';
import { hasStore } from './session-store.js';

/** How long the cookie lasts, in milliseconds or as a special value such as `'session'`. */
export function cookieLifetimeOf(req: SignInRequest): unknown {
  const session = requireSession(req);
  return layerOf(session).lifetimeOf(req, session);
}

export function setCookieLifetime(req: SignInRequest, lifetime: unknown): void {
  const session = requireSession(req);
  layerOf(session).setLifetime(req, session, lifetime);
}

/** A value that changes each time that the cookie's lifetime is assigned. */
export function cookieVersionOf(req: SignInRequest): unknown {
  return settingsOf(req).expires;
}

/**
 * Session middleware silently leaves out a secure cookie on plain HTTP. X-Forwarded-Proto is enough
 * to pass this check, since `session({ proxy: true })` cannot be seen from here.
 */
export function checkCookieCanBeSet(req: SignInRequest): void {
  if (settingsOf(req).secure === true && !mayBeSecure(req)) {
    throw misconfigured(
      'The session cookie is marked secure, but this request came over plain HTTP, so the cookie ' +
        'would never be set. Use HTTPS, or drop `secure` in development. Behind a proxy, have it ' +
        "send X-Forwarded-Proto, and trust it: app.set('trust proxy', 1).",
    );
  }
}

/**
 * From here on, this request stores no session and sends no session cookie, which could replace a
 * newer one in the browser. `req.session` can still be read, changed and destroyed. A session that
 * lives in its cookie is left alone.
 */
export function sendNoSessionCookie(req: SignInRequest): void {
  const session = findSession(req);
  if (!session || !hasStore(req)) return;
  const layer = layerOf(session);
  if (!layer.ruleWrites(req, session, () => false)) {
    throw misconfigured(
      'This session middleware, or this version of it, is not supported: its store cannot be found.',
    );
  }
  layer.withholdCookie(req, session);
}

/** Warns if the session that is about to be stored gets no cookie, because a proxy is not trusted. */
export function watchForWithheldCookie(req: SignInRequest, warn: Warn): void {
  if (settingsOf(req).secure !== true || isSecure(req)) return;
  const tell = (): void =>
    warn(
      'The session cookie is marked secure and the app does not trust its proxy, so the cookie ' +
        "was not sent and nobody stays signed in. Add app.set('trust proxy', 1), or your " +
        "framework's equivalent.",
    );
  const res = responseFor(req);
  if (!res?.once || livesInCookie(req)) return tell();
  // express-session has a `proxy` option of its own, so only the response shows what it did.
  res.once('finish', () => {
    const id = findSession(req) && isNewSession(req) && storedIdOf(req);
    const sent = String(res.getHeader('Set-Cookie'));
    if (id && res.statusCode < 400 && !sent.includes(encodeURIComponent(id))) tell();
  });
}

function settingsOf(req: SignInRequest): Fields {
  const session = findSession(req);
  return session ? layerOf(session).cookieOf(req, session) : {};
}
