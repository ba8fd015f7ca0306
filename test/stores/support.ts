import { promisify } from 'node:util';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Stops `Date.now()` during each test of the calling suite, until it is told to move. */
export function stoppedClock() {
  const realNow = Date.now;
  let now;
  beforeEach(() => {
    now = realNow();
    Date.now = () => now;
  });
  afterEach(() => (Date.now = realNow));
  return { advance: (ms) => (now += ms) };
}

export function call(store, method, ...args) {
  return promisify(store[method]).call(store, ...args);
}

/** A session as express-session stores it. */
export function sessionFor(user, lifetime = HOUR, more = {}) {
  const expires = new Date(Date.now() + lifetime).toISOString();
  return { cookie: { originalMaxAge: lifetime, expires, path: '/' }, passport: { user }, ...more };
}

export function rejectionOf(promise) {
  return promise.then(
    () => Promise.reject(new Error('It did not fail.')),
    (error) => error,
  );
}
