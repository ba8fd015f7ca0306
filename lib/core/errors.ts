const FAILURE_STATUSES = {
  access_denied: 401,
  session_lost: 401,
  state_mismatch: 401,
  issuer_mismatch: 401,
  code_rejected: 401,
  token_invalid: 401,
  not_allowed: 403,
  missing_credentials: 400,
  bad_credentials: 401,
  throttled: 429,
  busy: 503,
  not_signed_in: 401,
  reauthentication_required: 401,
} as const;

/**
 * Add new codes here. Apps switch over all the codes above, and one more would break their build.
 */
const ANY_FAILURE_STATUSES = {
  ...FAILURE_STATUSES,
  second_factor_required: 401,
  cross_site: 403,
  invalid_field: 400,
  wrong_user: 403,
  not_found: 404,
  username_taken: 409,
  email_taken: 409,
  linked_elsewhere: 409,
  last_way_in: 409,
  insufficient_scope: 403,
} as const;

const ERROR_STATUSES = {
  provider_unavailable: 502,
  provider_error: 502,
  misconfigured: 500,
} as const;

const STATUSES = { ...ANY_FAILURE_STATUSES, ...ERROR_STATUSES };

/**
 * The codes of failures, which a visitor can cause. Strategies report them through Passport's
 * `fail`. This type never grows, so new codes go into `AnyFailureCode`.
 */
export type FailureCode = keyof typeof FAILURE_STATUSES;

/** Every failure's code, with those that only `setUpSignIn` and accounts cause. Later versions may add more. */
export type AnyFailureCode = keyof typeof ANY_FAILURE_STATUSES;

/** The codes of errors, which you must fix or wait out. They go to your error handler. */
export type ErrorCode = keyof typeof ERROR_STATUSES;

/** Why a sign-in was refused, as a custom callback gets it in `info`. */
export interface Failure {
  /** Switch on this, since messages may change. */
  code: FailureCode;
  /** Text for the visitor. It can hold what your verify function said, so escape it in HTML. */
  message: string;
  /** With `throttled`: the seconds until another attempt is allowed. */
  retryAfter?: number;
  /** The page that the visitor wanted. Pass it on to their next try. */
  returnTo?: string;
}

/** Anything that stops a sign-in. It never holds a secret, code, token or password. */
export class SignInError extends Error {
  override readonly name = 'SignInError';
  /** Switch on this, since messages may change. */
  readonly code: FailureCode | ErrorCode;
  /** The HTTP status that suits it. */
  readonly status: number;
  /** The name of the strategy or client that it came from, if any. */
  provider: string | undefined;
  /**
   * The new tokens, if `refresh` got some but could not accept their ID token. You may need them,
   * since the old refresh token may no longer work. They are not enumerable, so that logging the
   * error does not show them.
   */
  declare readonly tokens?: {
    accessToken: string;
    refreshToken?: string;
    expiresAt?: Date;
    scope?: string[];
  };

  constructor(
    code: FailureCode | ErrorCode,
    message: string,
    details: { status?: number; provider?: string; cause?: unknown } = {},
  ) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.status = details.status ?? STATUSES[code];
    this.provider = details.provider;
  }
}

/** Whether a visitor caused the error. Only then may they see its message. */
export function isFailure(error: unknown): error is SignInError & { code: FailureCode } {
  return error instanceof SignInError && isFailureCode(error.code);
}

export function isFailureCode(code: unknown): code is AnyFailureCode {
  return typeof code === 'string' && Object.hasOwn(ANY_FAILURE_STATUSES, code);
}

export function misconfigured(message: string): SignInError {
  return new SignInError('misconfigured', message);
}

/**
 * Makes an Error of whatever was thrown. Frameworks run the protected handler after
 * `error(undefined)`, and Express skips to the next route after `error('route')`.
 */
export function toError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown;
  const message = 'A callback failed with something that is not an Error: see `cause`.';
  return new SignInError('misconfigured', message, { cause: thrown });
}

/** Names the strategy or client in one of our errors. */
export function attributed<Thrown>(thrown: Thrown, provider: string): Thrown {
  if (thrown instanceof SignInError) thrown.provider ??= provider;
  return thrown;
}
