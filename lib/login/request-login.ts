// All that one Passport knows about the login during one request.
import type { UserId } from '../core/users.js';
import type { Awaitable } from '../core/values.js';
import type { SignInInfo } from '../http/route-options.js';
import type { LoginRecord, StoredLogin } from '../session/login-record.js';
import type { ProviderSessionRef } from '../session/logout-marks.js';
import type { Evidence } from './evidence.js';

export interface RequestLogin {
  /** The session's login, once this request has checked or stored it. */
  session?: (StoredLogin & { hasEnded?: boolean }) | undefined;
  /** The session's login, if this request has found that it has ended. */
  ended?: StoredLogin | undefined;
  /** The users whom a strategy or the app has named, oldest first. There is seldom more than one. */
  candidates: Candidate[];
  /** Set by a provider's callback, if that provider can end the login which this request makes. */
  providerSession?: ProviderSessionRef | undefined;
  /** An API key or an access token of accounts was accepted. It is good for its scopes only. */
  hasScopedToken?: true;
  /** The last error that `onEvent` was told of. */
  reported?: Error | undefined;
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

/** A candidate, and what is to become of their login. */
export interface LoginRequest extends Omit<Candidate, 'id' | 'approved'> {
  /** Whether the login goes into the session next, with none of the app's code in between. */
  isStored: boolean;
  /** By default a renewed login stays as it was, and a new one follows the field `remember`. */
  remember?: boolean | undefined;
  /** What a pending second factor is to carry on. */
  info?: SignInInfo;
  /** The route wants a second factor, so a trusted browser is asked for it too. */
  wantsSecondFactor?: boolean | undefined;
  /** The user is looked up even if no rule needs them. */
  mustExist?: boolean | undefined;
  /** The object may not be one of the app's users. If it is not, the checks are skipped. */
  mayNotBeAppUser?: boolean | undefined;
  /** Uses a second factor up. It is called last, so that no other failure costs a recovery code. */
  spend?: (() => Awaitable<unknown>) | undefined;
  /** The user's stamp, if it was read together with their credential. */
  stamp?: string | undefined;
  /** The proof is for a reset. It stays with a pending second factor, for `Layer` to act on. */
  isReset?: true | undefined;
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
