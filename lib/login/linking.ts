import { digestOf } from '../core/crypto.js';
import type { SignInError } from '../core/errors.js';
import { Refused } from '../core/refusals.js';
import { currentUser, storedLoginOf, type SignInRequest } from '../hosts/index.js';
import type { RouteOptions } from '../http/route-options.js';
import { isSessionOwner } from '../session/owner.js';
import type { SetUp } from './set-up.js';

/** Throws a failure unless this request may add a way to sign in to its user's account. */
export function checkMayLink(setUp: SetUp, req: SignInRequest, options: RouteOptions): void {
  setUp.checkSameOrigin(req);
  setUp.recentUserOf(req, options);
}

export function userToLink(req: SignInRequest): Express.User {
  const user = currentUser(req);
  if (user) return user;
  throw notSignedIn();
}

/**
 * Identifies the session's user. It is a hash, since an app's serializer may store a whole record.
 */
export function loginDigestOf(req: SignInRequest): string {
  const login = storedLoginOf(req);
  if (login === undefined || !isSessionOwner(req)) throw notSignedIn();
  return digestOf(login);
}

function notSignedIn(): SignInError {
  return new Refused('not_signed_in', { message: 'Sign in before you link an account.' });
}
