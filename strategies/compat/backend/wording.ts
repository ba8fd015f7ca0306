// Pages show authentication-backend's error texts and may compare them, so ours are translated.
import { isFailure, SignInError } from '../../../lib/core/errors.js';

export const NO_ID = 'failed to get user ID';

const WORDINGS: readonly (readonly [engine: RegExp, original: string])[] = [
  [/unexpected algorithm|key is unknown/, 'unknown key or algorithm'],
  [/is not signed/, 'signature mismatch'],
  [/another issuer/, 'issuer mismatch'],
  [/another app/, 'audience mismatch'],
  [/not valid yet/, 'not yet valid'],
  [/has expired|own rules/, 'expired'],
  [/has no valid/, 'unexpected JWT content'],
  [/names no user/, NO_ID],
  [/needs redirectUri/, 'validation error: missing redirect_uri or code_verifier'],
];

/** Gives a refusal authentication-backend's text. Any other error is returned as it is. */
export function reworded(thrown: unknown, service: string, externalToken: string): unknown {
  if (thrown instanceof SignInError && thrown.message.includes('no usable user ID')) {
    return new SignInError('token_invalid', NO_ID, { provider: service, cause: thrown });
  }
  if (!isFailure(thrown)) return thrown;
  const words = wordsFor(thrown, service, externalToken);
  return new SignInError(thrown.code, words, { provider: service, cause: thrown });
}

function wordsFor({ code, message }: SignInError, service: string, token: string): string {
  const known = WORDINGS.find(([pattern]) => pattern.test(message));
  if (known) return known[1];
  if (service === 'google') {
    return /^[\w-]+\.[\w-]+\.[\w-]*$/.test(token) ? 'unexpected JWT content' : 'invalid JWT';
  }
  if (service === 'github' && code === 'token_invalid') return NO_ID;
  // Our message has the provider's error code in brackets, unless that might be a secret.
  const usual = code === 'token_invalid' ? 'invalid_token' : 'invalid_grant';
  return `validation error: ${/\((\w+)\)/.exec(message)?.[1] ?? usual}`;
}
