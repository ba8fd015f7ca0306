// When a session is regenerated, some middleware resets the cookie's lifetime and some keeps it. A
// lifetime should apply to the login that it was set for, and not to the next one.
import {
  cookieLifetimeOf,
  cookieVersionOf,
  RequestSlot,
  setCookieLifetime,
  storedLoginOf,
  type SignInRequest,
} from '../hosts/index.js';
import { loginRecordOf } from './login-record.js';
import { keepWhenRegenerated } from './regenerate.js';

const versions = new RequestSlot<{ first: unknown }>();

/** Call it early in a signed-in request, before the app's routes can change the cookie. */
export function noteCookieLifetime(req: SignInRequest): void {
  versions.set(req, { first: cookieVersionOf(req) });
}

/** Keeps a lifetime that the app has set for this login, but not one that an earlier login got. */
export function keepCookieLifetime(req: SignInRequest): void {
  if (storedLoginOf(req) === undefined || wasChanged(req)) {
    carryCookieLifetime(req, cookieLifetimeOf(req));
  }
}

export function carryCookieLifetime(req: SignInRequest, lifetime: unknown): void {
  keepWhenRegenerated(req, {
    keep: () => false,
    after() {
      if (cookieLifetimeOf(req) !== lifetime) setCookieLifetime(req, lifetime);
    },
  });
}

/** Takes back the lifetime that "remember me" gave to the login that is about to end. */
export function forgetRemembered(req: SignInRequest): void {
  const { remember } = loginRecordOf(req);
  if (remember && !wasChanged(req)) setCookieLifetime(req, remember.usual);
}

function wasChanged(req: SignInRequest): boolean {
  const noted = versions.get(req);
  return noted !== undefined && noted.first !== cookieVersionOf(req);
}
