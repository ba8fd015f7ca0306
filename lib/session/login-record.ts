import { misconfigured } from '../errors.js';
import { isSessionOwner, type SignInRequest } from '../passport/request.js';
import { fieldsOf, isFields } from '../values.js';
import { sessionKeysOf } from './keys.js';
import { findSession } from './session.js';

/** Kept beside Passport's key, which holds the ID alone. */
export interface LoginRecord {
  /** Epoch milliseconds. */
  at: number;
  /** The digest of `stampOf(user)`. */
  stamp?: string;
}

/** The serialized user that the session is signed in as, if any. */
export function storedLoginOf(req: SignInRequest): unknown {
  const login = findSession(req)?.[sessionKeysOf(req).login];
  // @fastify/passport stores the value itself, where Passport wraps it.
  const isWrapped = isFields(login) && !('passport' in req);
  return (isWrapped ? login.user : login) ?? undefined;
}

export function loginRecordOf(req: SignInRequest): Partial<LoginRecord> {
  return fieldsOf(findSession(req)?.[sessionKeysOf(req).record]);
}

/** When the request's user logged in, if this session is theirs and has a record. */
export function loginTimeOf(req: SignInRequest): number | undefined {
  // A logout that keeps the session's data leaves the record behind.
  const isTheirs = storedLoginOf(req) !== undefined && isSessionOwner(req);
  return isTheirs ? loginRecordOf(req).at : undefined;
}

/** Whether a login at `at` (epoch milliseconds) meets a route's `maxAge`. No time is not recent. */
export function isRecent(at: number | undefined, maxAge: unknown): boolean {
  if (maxAge === undefined) return true;
  if (typeof maxAge !== 'number' || !(maxAge >= 0)) {
    throw misconfigured('The route option "maxAge" must be a number of seconds.');
  }
  return typeof at === 'number' && Date.now() - at < maxAge * 1000;
}
