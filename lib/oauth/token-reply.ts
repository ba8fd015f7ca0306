import { SignInError } from '../errors.js';
import { compact, textOf, type Fields } from '../values.js';
import type { Tokens } from './identity.js';

/** Fit for a header and a query, and of a sane length. */
export function isToken(value: unknown): value is string {
  return typeof value === 'string' && /^[ -~]{1,16384}$/.test(value) && value.trim() === value;
}

/** The tokens in a standard reply, but for the ID token, which is no use until it is verified. */
export function tokensIn(body: Fields): Tokens {
  const { access_token: accessToken, token_type: type, expires_in: lifetime, scope } = body;
  if (!isToken(accessToken)) {
    throw new SignInError('provider_error', 'The token reply has no access token.');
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
