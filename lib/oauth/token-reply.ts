import { SignInError } from '../core/errors.js';
import { compact, textOf, type Fields } from '../core/values.js';
import type { Tokens } from './identity.js';

const MAX_LENGTH = 16 * 1024;
/** An access token may list thousands of roles, so it may be as long as a whole reply. */
const MAX_ISSUED_LENGTH = 1024 * 1024;

/** Whether the value is safe to put in a header or a query, and is not too long. */
export function isToken(value: unknown, maxLength = MAX_LENGTH): value is string {
  if (typeof value !== 'string' || value === '' || value.length > maxLength) return false;
  return !/[^ -~]/.test(value) && value.trim() === value;
}

/** The same for a token that came from the token endpoint, and not from a visitor. */
export function isIssuedToken(value: unknown): value is string {
  return isToken(value, MAX_ISSUED_LENGTH);
}

/** Reads the tokens in a standard reply. The ID token is left out until it has been verified. */
export function tokensIn(body: Fields): Tokens {
  const { access_token: accessToken, token_type: type, expires_in: lifetime, scope } = body;
  if (!isIssuedToken(accessToken)) {
    throw new SignInError(
      'provider_error',
      'The token reply has no access token. Some providers give one only if you add a "scope".',
    );
  }
  if (type != null && textOf(type)?.toLowerCase() !== 'bearer') {
    throw new SignInError('provider_error', 'The token reply has a token type other than Bearer.');
  }
  const seconds = typeof lifetime === 'number' ? lifetime : Number(textOf(lifetime));
  const scopes: unknown[] | undefined = Array.isArray(scope)
    ? scope
    : typeof scope === 'string'
      ? scope.split(/[\s,]+/)
      : undefined;
  return compact({
    accessToken,
    refreshToken: textOf(body.refresh_token),
    expiresAt: seconds > 0 && seconds < 1e10 ? new Date(Date.now() + seconds * 1000) : undefined,
    scope: scopes?.flatMap((name) => textOf(name) ?? []),
  });
}
