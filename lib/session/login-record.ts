import { misconfigured } from '../core/errors.js';
import type { UserId } from '../core/users.js';
import { fieldsOf } from '../core/values.js';
import { findSession, sessionKeysOf, type SignInRequest } from '../hosts/index.js';
import type { ProviderSessionRef } from './logout-marks.js';

/**
 * The details of a login, kept in `session.signinLogin`. Stored sessions have this format, so keep
 * it readable.
 */
export interface LoginRecord {
  /** A random name, which a renewal keeps. A login that an earlier version stored has none. */
  loginId?: string | undefined;
  /** When the user proved who they are, in epoch milliseconds. Without it a login is never recent. */
  at?: number | undefined;
  /** For a login with no `at`: the time from which its lifetime counts. */
  since?: number | undefined;
  /** The base64url SHA-256 hash of `stampOf(user)` as JSON. */
  stamp?: string | undefined;
  /** The registered names of the strategies that were used. */
  methods?: string[] | undefined;
  secondFactor?: true | undefined;
  /** The session at the provider, if that provider can end this login by back-channel logout. */
  tie?: ProviderSessionRef | undefined;
  /** The visitor asked to stay signed in. `usual` is the cookie's lifetime without that. */
  remember?: { usual?: unknown } | undefined;
  /** This login has added a passkey. */
  addedFactor?: true | undefined;
  /** For accounts: the ID of this login's row. */
  row?: string | undefined;
  /** Set if another user is acting as this one. */
  actor?: Actor | undefined;
}

export interface StoredLogin {
  id: UserId;
  record: LoginRecord;
}

/** The login of a user who is impersonating another. */
export interface Actor extends StoredLogin {
  /** When the impersonation ends, in epoch milliseconds. */
  until: number;
}

export function loginRecordOf(req: SignInRequest): LoginRecord {
  return fieldsOf(findSession(req)?.[sessionKeysOf(req).record]);
}

/**
 * Whether a login at `at` (epoch milliseconds) meets a route's `maxAge`. An unknown time does not.
 */
export function isRecent(at: number | undefined, maxAge: unknown): boolean {
  if (maxAge === undefined) return true;
  if (typeof maxAge !== 'number' || !(maxAge >= 0)) {
    throw misconfigured('The route option "maxAge" must be a number of seconds.');
  }
  return typeof at === 'number' && Date.now() - at < maxAge * 1000;
}
