// The error class for failures, and the fixed message of each code.
import { isFailure, SignInError, type AnyFailureCode, type FailureCode } from './errors.js';
import type { UserId } from './users.js';
import { compact } from './values.js';

const MESSAGES: Record<AnyFailureCode, string> = {
  access_denied: 'The sign-in was cancelled or refused.',
  session_lost:
    'This browser did not start that sign-in, or did not keep its cookie. Finish in the browser ' +
    'where you began, or allow cookies and start again.',
  state_mismatch: 'That sign-in has expired or was used already. Please start again.',
  issuer_mismatch: 'The answer did not come from the right provider. Please start again.',
  code_rejected: 'That code is wrong, has expired or was used already.',
  token_invalid: 'That sign-in could not be confirmed. Please try again.',
  not_allowed: 'This account may not sign in here.',
  missing_credentials:
    'A field is empty or not filled in correctly. Please check what you entered.',
  bad_credentials: 'Wrong username or password.',
  throttled: 'Too many attempts. Try again later.',
  busy: 'The server is busy. Try again in a moment.',
  not_signed_in: 'Sign in to continue.',
  reauthentication_required: 'Sign in again to continue.',
  second_factor_required: 'Confirm that it is you, to finish signing in.',
  cross_site: 'That request came from another site, so it was refused.',
  invalid_field: 'A field is not filled in correctly. Please check what you entered.',
  wrong_user: 'Someone else is signed in here. Sign out first, or reload the page.',
  not_found: 'That does not exist, or was removed already.',
  username_taken: 'That username is taken. Choose another.',
  email_taken: 'That address belongs to an account already.',
  linked_elsewhere: 'That account is linked to another user.',
  last_way_in: 'That is your last way to sign in. Add another one first.',
  insufficient_scope: 'This token does not allow that.',
};

/** More exact messages for `code_rejected`. A redirect names one in its query, as `hint`. */
const HINTS = {
  newest_mail: 'That code is wrong. You asked more than once, so use the code in the newest mail.',
  new_code: 'That code has expired, or was tried too often. Please ask for a new one.',
};

export type Hint = keyof typeof HINTS;

export function isHint(value: unknown): value is Hint {
  return typeof value === 'string' && Object.hasOwn(HINTS, value);
}

/** Why a sign-in was refused, as `failureOf` gives it. */
export interface AnyFailure {
  /** Switch on this, since messages may change. Later versions may add codes. */
  code: AnyFailureCode;
  /** Text for the visitor. It can hold what your verify function said, so escape it in HTML. */
  message: string;
  /** With `throttled`: the seconds until another attempt is allowed. */
  retryAfter?: number;
  /** From the routes of accounts: the field that is at fault. */
  field?: string;
}

export interface RefusalDetails {
  /** Replaces the code's fixed message in this request. */
  message?: string | undefined;
  hint?: Hint | undefined;
  /** For accounts: the field that is at fault, and the entry of their texts that says why. */
  field?: string | undefined;
  wording?: { key: string; values?: Record<string, string> | undefined } | undefined;
  retryAfter?: number | undefined;
  /** For `onEvent`: who was refused. */
  userId?: UserId | undefined;
  /** For `onEvent`: the check that failed. It is a fixed text, with nothing that a visitor sent. */
  reason?: string | undefined;
  /** Where the visitor wanted to go. */
  returnTo?: string | undefined;
  /** The page with the form that can be tried again. It wins over `failureRedirect`. */
  ownPage?: string | undefined;
  /** A guard's own sign-in page. */
  loginURL?: string | undefined;
  /** The request asked for a page or an action, and was not an attempt to sign in. */
  isGuard?: boolean | undefined;
  /** No later strategy of the route's list may run. */
  isFinal?: boolean | undefined;
  /** The route wants a second factor, which this login did not give. */
  lacksSecondFactor?: boolean | undefined;
  /** The request may repeat one that has finished a sign-in, as after the Back button. */
  isRepeat?: boolean | undefined;
}

/**
 * A failure to throw. Codes that are not in `FailureCode` come only from `setUpSignIn` and
 * `sameOriginOnly`.
 */
export class Refused extends SignInError {
  readonly #details: RefusalDetails;

  constructor(code: AnyFailureCode, details: RefusalDetails = {}) {
    const { message, hint, retryAfter } = details;
    super(code as FailureCode, message ?? (hint ? HINTS[hint] : messageFor(code, retryAfter)));
    this.#details = details;
  }

  get details(): RefusalDetails {
    return this.#details;
  }
}

/** The same failure, with more details. Any other error stays as it is. */
export function withDetails<Thrown>(thrown: Thrown, more: RefusalDetails): Thrown | Refused {
  if (!isFailure(thrown)) return thrown;
  const details = { ...compact(more), ...compact(detailsOf(thrown)), message: thrown.message };
  return Object.assign(new Refused(thrown.code, details), { status: thrown.status });
}

export function detailsOf(error: unknown): RefusalDetails {
  return error instanceof Refused ? error.details : {};
}

export function messageFor(code: AnyFailureCode, retryAfter?: number): string {
  if (code !== 'throttled' || retryAfter === undefined) return MESSAGES[code];
  const [seconds, unit] =
    retryAfter < 60 ? [1, 'second'] : retryAfter < 7200 ? [60, 'minute'] : [3600, 'hour'];
  const count = Math.ceil(retryAfter / seconds);
  return `Too many attempts. Try again in ${count} ${unit}${count === 1 ? '' : 's'}.`;
}
