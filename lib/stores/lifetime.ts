// When a session ends. Times are epoch milliseconds, and lifetimes are milliseconds.
import { fieldsOf, isFields, type Fields } from '../core/values.js';

export interface SessionFields extends Fields {
  cookie: Fields;
}

export const LAST_DATE = 8.64e15;
export const DAY_MS = 24 * 60 * 60 * 1000;

/** The expiry is extended once this share of the lifetime has passed. */
export const EXTENSION_SHARE = 0.01;

const MAX_DRIFT_MS = 1000;

/** Whether express-session can load this value. If not, it throws where no route can catch it. */
export function isSession(value: unknown): value is SessionFields {
  const { cookie } = fieldsOf(value);
  if (!isFields(cookie)) return false;
  const lifetime = cookie.originalMaxAge ?? false;
  return lifetime === false || typeof lifetime === 'number';
}

export function after(now: number, ms: number): number {
  return Math.min(Math.ceil(now + ms), LAST_DATE);
}

/** When a session with this cookie ends. NaN if the cookie makes no sense. */
export function expiryOf(cookie: unknown, now: number, ttlMs: number): number {
  const { expires } = fieldsOf(cookie);
  if (expires || expires === 0) return new Date(expires as Date | string | number).getTime();
  const { maxAge } = fieldsOf(cookie);
  return after(now, typeof maxAge === 'number' ? maxAge : ttlMs);
}

/** The cookie's lifetime, which restarts at each request. A browser-session cookie has none. */
export function lifetimeOf(cookie: unknown): number | undefined {
  const { originalMaxAge } = fieldsOf(cookie);
  return typeof originalMaxAge === 'number' ? originalMaxAge : undefined;
}

/** Allows for drift, because express-session recomputes a lifetime from two clock readings. */
export function isSameLifetime(one: number | undefined, other: number | undefined): boolean {
  if (one === undefined || other === undefined) return one === other;
  return Math.abs(one - other) <= Math.min(MAX_DRIFT_MS, Math.abs(one) * EXTENSION_SHARE);
}

/** A session's lifetime when a request loaded it, in that request now, and in the store now. */
type Lifetimes = Record<'loaded' | 'own' | 'stored', number | undefined>;

/**
 * Whether another request has changed the lifetime meanwhile, and this one must keep that change.
 * If both have changed it, the shorter lifetime wins.
 */
export function isOverruled({ loaded, own, stored }: Lifetimes, ttlMs: number): boolean {
  if (isSameLifetime(loaded, stored)) return false;
  return isSameLifetime(loaded, own) || (stored ?? ttlMs) < (own ?? ttlMs);
}
