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

/** Apps list the codes above exhaustively, so new ones go here. */
const ANY_FAILURE_STATUSES = {
  ...FAILURE_STATUSES,
  second_factor_required: 401,
  cross_site: 403,
} as const;

const ERROR_STATUSES = {
  provider_unavailable: 502,
  provider_error: 502,
  misconfigured: 500,
} as const;

const STATUSES = { ...ANY_FAILURE_STATUSES, ...ERROR_STATUSES };

/** What a visitor can cause. Strategies report these through Passport's `fail`. */
export type FailureCode = keyof typeof FAILURE_STATUSES;

/** Every failure's code, with those that only `setUpSignIn` causes. Later versions may add more. */
export type AnyFailureCode = keyof typeof ANY_FAILURE_STATUSES;

/** What the operator must fix or wait out. Strategies report these through Passport's `error`. */
export type ErrorCode = keyof typeof ERROR_STATUSES;

/** What a refused sign-in gives to `fail`, and so to a custom callback as `info`. */
export interface Failure {
  code: FailureCode;
  /** Safe to show to the visitor. */
  message: string;
  /** With `throttled`: the seconds until another attempt is allowed. */
  retryAfter?: number;
  /** The return path of the attempt that failed, to pass on to the next one. */
  returnTo?: string;
}

/** Anything that stops a sign-in. It never holds a secret, code, token or password. */
export class SignInError extends Error {
  override readonly name = 'SignInError';
  /** Stable: switch on this, not on the message. */
  readonly code: FailureCode | ErrorCode;
  /** The HTTP status that suits it. */
  readonly status: number;
  /** The name of the strategy or client that it came from, if any. */
  provider: string | undefined;
  /**
   * Only when `refresh` got new tokens but could not accept their ID token: those tokens, since the
   * old refresh token may be spent. It is not enumerable, so that logging the error does not show it.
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

/** The one place that decides which errors are refusals, whose message a visitor may see. */
export function isFailure(error: unknown): error is SignInError & { code: FailureCode } {
  return error instanceof SignInError && isFailureCode(error.code);
}

export function isFailureCode(code: unknown): code is AnyFailureCode {
  return typeof code === 'string' && Object.hasOwn(ANY_FAILURE_STATUSES, code);
}

export function misconfigured(message: string): SignInError {
  return new SignInError('misconfigured', message);
}

/** Hosts run the protected handler on `error(undefined)`, and Express obeys `error('route')`. */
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
