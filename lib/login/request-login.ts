// All that one Passport knows about the login during one request.
import type { UserId } from '../core/users.js';
import type { LoginRecord, StoredLogin } from '../session/login-record.js';
import type { ProviderSessionRef } from '../session/logout-marks.js';
import type { Evidence } from './evidence.js';

export interface RequestLogin {
  /** The session's login, once this request has checked or stored it. */
  session?: (StoredLogin & { hasEnded?: boolean }) | undefined;
  /** The users whom a strategy or the app has named, oldest first. There is seldom more than one. */
  candidates: Candidate[];
  /** Set by a provider's callback, if that provider can end the login which this request makes. */
  providerSession?: ProviderSessionRef | undefined;
}

/** A user whom the request has identified. One who was only recognised has not passed the gate. */
export interface Candidate {
  user: object;
  /** It is missing if the object has no ID that could be stored. */
  id: UserId | undefined;
  evidence: Evidence;
  /**
   * Throws if the password, passkey or token no longer stands. The gate calls it after it has read
   * the user's stamp, so that an old credential cannot get a login under a newer stamp.
   */
  confirm?: (() => Promise<unknown>) | undefined;
  approved?: ApprovedLogin | undefined;
}

/** A login that has passed the gate. */
export interface ApprovedLogin {
  /** The strategy's registered name. There is none for `req.login` and `signIn`. */
  strategy: string | undefined;
  record: LoginRecord;
  remember: boolean;
  /** See `Decision`. */
  needsSession: boolean;
  /** Whether `onEvent` has been told, or is not to be. */
  isAnnounced: boolean;
}
