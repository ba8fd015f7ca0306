// Turns a provider's error replies into our error codes.
import { misconfigured, SignInError } from '../core/errors.js';
import { fieldsOf, isFields, textOf, type Fields } from '../core/values.js';
import type { Reply } from './messages.js';
import type { ProviderBasics } from './provider.js';
import { quoteCode, type Redactor } from './redact.js';

type Dialect = Pick<ProviderBasics, 'errorOf'>;

const OUTAGE = /^(server_error|temporarily_unavailable|slow_down)$/i;
/** The app's registration or options are wrong, so no visitor can get further. */
const BAD_CLIENT = new RegExp(
  '^(' +
    '(invalid|bad|incorrect|unknown|unauthorized)_(client|redirect_uri)(_id|_secret|_credentials)?|' +
    '(invalid|unsupported)_(grant_type|response_type|response_mode|scope|resource|target)|' +
    'redirect_uri_mismatch|application_suspended|deleted_client|disabled_client' +
    ')$',
  'i',
);

const CHECK_CLIENT =
  'Check clientID, scope, clientSecret and clientAuth (or privateKey and assertionAudience), and ' +
  'that callbackURL is registered exactly as given.';

/** The error that a reply names, whatever its status. `error` may be a word, object or number. */
function ownErrorOf({ body }: Reply): string | undefined {
  const { error } = fieldsOf(body);
  if (!error) return undefined;
  const code = isFields(error) ? (error.code ?? error.type) : error;
  return typeof code === 'string' || typeof code === 'number' ? String(code) : 'unknown';
}

/**
 * Gives undefined for a good reply. Otherwise it gives the OAuth error code, which may be '', and a
 * detail that is safe to put in a message.
 */
function faultIn(
  reply: Reply & Redactor,
  dialect: Dialect,
): { code: string; detail: string } | undefined {
  const own = ownErrorOf(reply);
  const code = dialect.errorOf?.(reply) ?? own;
  if (reply.ok && code === undefined) return undefined;
  const detail =
    reply.quote(own ?? code, fieldsOf(reply.body).error_description) || ` (status ${reply.status})`;
  if (OUTAGE.test(code ?? '')) {
    throw new SignInError('provider_unavailable', `The provider is unavailable${detail}.`);
  }
  return { code: code ?? '', detail };
}

/** The body of a token endpoint's reply. `grant` names what was handed in. */
export function tokenBodyOf(reply: Reply & Redactor, dialect: Dialect, grant: string): Fields {
  const fault = faultIn(reply, dialect);
  if (!fault) return objectIn(reply, 'token');
  const { code, detail } = fault;
  if (BAD_CLIENT.test(code) || (reply.status === 401 && code !== 'invalid_grant')) {
    throw badClient(detail);
  }
  // Glewlwyd refuses a dead refresh token with an empty 400. A proxy's 400 would have a page.
  if (!code && !(reply.status === 400 && reply.text === '')) {
    throw unexplained(reply, `The token request failed${detail}.`);
  }
  throw new SignInError(
    'code_rejected',
    `The provider refused the ${grant}${detail}. Please sign in again.`,
  );
}

/** The `request_uri` from the reply to a pushed authorization request (RFC 9126). */
export function requestURIOf(reply: Reply & Redactor, dialect: Dialect): string {
  const fault = faultIn(reply, dialect);
  if (fault && (fault.code || reply.status === 401)) throw badClient(fault.detail);
  const uri = fault ? undefined : textOf(fieldsOf(reply.body).request_uri);
  if (uri) return uri;
  throw unexplained(reply, `The pushed request gave no request_uri${fault?.detail ?? ''}.`);
}

/** The body of a reply to a call made as the user. */
export function apiBodyOf(reply: Reply & Redactor, dialect: Dialect): Fields {
  const fault = faultIn(reply, dialect);
  if (!fault) return objectIn(reply, 'user');
  if (reply.status === 401 || fault.code === 'invalid_token') {
    throw new SignInError('token_invalid', `The provider refused the access token${fault.detail}.`);
  }
  throw new SignInError('provider_error', `The user request failed${fault.detail}.`);
}

export function checkRevoked(reply: Reply & Redactor, dialect: Dialect): void {
  const fault = faultIn(reply, dialect);
  // If the token is invalid already, the caller has what it wanted.
  if (!fault || fault.code === 'invalid_token') return;
  if (BAD_CLIENT.test(fault.code) || reply.status === 401) throw badClient(fault.detail);
  throw unexplained(reply, `The revocation request failed${fault.detail}.`);
}

/** Throws if a callback reports a refusal. Its text is quoted only from a `trusted` callback. */
export function checkNotRefused(callback: Fields, { trusted }: { trusted: boolean }): void {
  const { error, error_code, error_message, denied } = callback;
  if ([error, error_code, error_message, denied].every((value) => value === undefined)) return;
  const reason = trusted ? reasonIn(callback) : knownReasonIn(callback);
  const code = (trusted && textOf(error)) || '';
  if (BAD_CLIENT.test(code)) throw badClient(reason);
  if (OUTAGE.test(code)) {
    // Not an outage: the provider's sign-in page was left open for too long.
    if (callback.error_description === 'authentication_expired') {
      throw new SignInError('state_mismatch', 'This sign-in has expired. Please start again.');
    }
    throw new SignInError('provider_unavailable', `The provider is unavailable${reason}.`);
  }
  throw new SignInError(
    'access_denied',
    `The sign-in was cancelled or refused at the provider${reason}.`,
  );
}

/** Anyone can send a link with an error in it, so only known codes and numbers are repeated. */
function knownReasonIn({ error, error_code }: Fields): string {
  const reason = textOf(error ?? error_code) ?? '';
  return /^(access_denied|user_cancelled_(login|authorize)|\d+)$/i.test(reason)
    ? quoteCode(reason)
    : '';
}

function reasonIn({ error, error_description, error_code, error_message, code }: Fields): string {
  const secrets = textOf(code) ? [code as string] : [];
  if (error !== undefined) return quoteCode(error, secrets, error_description);
  // A provider's own error number is of no use without its message.
  const words = textOf(error_message)?.replace(/\.$/, '') ?? '';
  const isPlain = /^[\p{L}\p{N} ,.:'_-]{1,200}$/u.test(words) && secrets.length === 0;
  return (isPlain ? `: ${words}` : '') + quoteCode(error_code, secrets);
}

function objectIn({ body }: Reply, step: string): Fields {
  if (isFields(body)) return body;
  throw new SignInError('provider_error', `The reply to the ${step} request is not an object.`);
}

function badClient(detail: string): SignInError {
  return misconfigured(`The provider refused this app${detail}. ${CHECK_CLIENT}`);
}

/** Some servers refuse the app's credentials with a 403 and no reason, but so may a firewall. */
function unexplained({ status }: Reply, message: string): SignInError {
  return new SignInError('provider_error', status === 403 ? `${message} ${CHECK_CLIENT}` : message);
}
