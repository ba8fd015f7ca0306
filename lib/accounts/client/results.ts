// Every method ends in a result, so that no caller needs a `try`.

/** Exactly one of `data` and `failure` is not null. */
export type Result<Data> = { data: Data; failure: null } | { data: null; failure: ClientFailure };

/** Why a call did not work. */
export interface ClientFailure {
  /** Switch on this, since messages may change. */
  code: ClientFailureCode;
  /** Text for the visitor. Show it as text, and never as HTML. */
  message: string;
  /** The HTTP status, if the server answered. */
  status?: number;
  /** The field that is at fault, if one is. */
  field?: string;
  /** With `throttled`: the seconds until another attempt is allowed. */
  retryAfter?: number;
  /** What the browser threw, if it did. */
  cause?: unknown;
}

/** The server's codes, and then the client's own. Later versions may add more. */
export type ClientFailureCode =
  | 'access_denied'
  | 'session_lost'
  | 'state_mismatch'
  | 'issuer_mismatch'
  | 'code_rejected'
  | 'token_invalid'
  | 'not_allowed'
  | 'missing_credentials'
  | 'bad_credentials'
  | 'throttled'
  | 'busy'
  | 'not_signed_in'
  | 'reauthentication_required'
  | 'cross_site'
  | 'invalid_field'
  | 'wrong_user'
  | 'not_found'
  | 'username_taken'
  | 'email_taken'
  | 'linked_elsewhere'
  | 'last_way_in'
  | 'network_error'
  | 'server_error'
  | 'aborted'
  | 'passkey_cancelled'
  | 'passkey_exists'
  | 'passkey_unsupported'
  | 'passkey_failed';

const MESSAGES = {
  network_error: 'The server could not be reached. Check your connection and try again.',
  server_error: 'Something went wrong on the server. Please try again later.',
  aborted: 'The request for a passkey was stopped.',
  passkey_cancelled: 'The passkey was cancelled or not found.',
  passkey_exists: 'This device already has a passkey for your account.',
  passkey_unsupported: 'This browser cannot use passkeys here.',
  passkey_failed: 'The passkey did not work. Please try again.',
};

/** A failure that the server has not worded. */
export function failed(
  code: keyof typeof MESSAGES,
  details?: Pick<ClientFailure, 'status' | 'cause'>,
): Result<never> {
  return { data: null, failure: { code, message: MESSAGES[code], ...details } };
}
