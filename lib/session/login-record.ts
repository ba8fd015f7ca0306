import { misconfigured } from '../errors.js';
import { findSession, sessionKeysOf, storedLoginOf, type SignInRequest } from '../hosts/index.js';
import { fieldsOf } from '../values.js';
import { isSessionOwner } from './owner.js';

/** Kept beside Passport's key, which holds the ID alone. */
export interface LoginRecord {
  /** Epoch milliseconds. */
  at: number;
  /** The digest of `stampOf(user)`. */
  stamp?: string;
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
