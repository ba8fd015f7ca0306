// OpenID Connect Back-Channel Logout 1.0: the token by which a provider says that a user has left.
import { digestOf } from '../core/crypto.js';
import { SignInError } from '../core/errors.js';
import { compact, fieldsOf, isFields, textOf, type Fields } from '../core/values.js';
import { pseudonymousId } from './identity-key.js';
import type { Settings } from './settings.js';

const EVENT = 'http://schemas.openid.net/event/backchannel-logout';

/** Anyone can post a token, so its size is limited. This leaves room for certificates in it. */
const MAX_LENGTH = 16 * 1024;

/** A user's session at a provider, as a token names it. It is stored, so its form is fixed. */
export interface ProviderSession {
  /** A digest of the provider's ID for the session. */
  sid?: string | undefined;
  /** A digest of its ID for the user. */
  sub?: string | undefined;
  /** The token's `iat`: whole seconds, by the provider's clock. */
  issued: number;
}

/** Checks a token's signature, issuer, audience and times, and gives its claims. */
type VerifySigned = (token: string) => Promise<Fields>;

/** The claims of a logout token that passes every check. Otherwise it throws `token_invalid`. */
export async function verifyLogoutToken(token: unknown, verify: VerifySigned): Promise<Fields> {
  if (typeof token !== 'string' || token === '') throw invalid('is missing');
  if (token.length > MAX_LENGTH) throw invalid('is too long');
  const claims = await verify(token).catch((thrown: unknown) => {
    if (!(thrown instanceof SignInError) || thrown.code !== 'token_invalid') throw thrown;
    throw new SignInError(thrown.code, thrown.message.replace('ID token', 'logout token'));
  });
  // These two checks keep an ID token, which the same key signs, from passing as a logout token.
  if (!isFields(fieldsOf(claims.events)[EVENT])) throw invalid('lacks the logout event');
  if ('nonce' in claims) throw invalid('has a nonce');
  // Ignoring an unreadable `sid` would end all of the user's logins in place of one.
  const names = [claims.sid, claims.sub].filter((name) => name !== undefined && name !== null);
  if (names.length === 0 || !names.every(textOf)) throw invalid('names no session or user');
  return claims;
}

/**
 * Keeps the algorithms that the provider lists for its ID tokens, or all if it has no such list.
 */
export function listedAlgorithms(algorithms: readonly string[], metadata: Fields): string[] {
  const listed = metadata.id_token_signing_alg_values_supported;
  return algorithms.filter((name) => !Array.isArray(listed) || listed.includes(name));
}

/** Reads the provider's session from the verified claims of an ID token or a logout token. */
export function providerSessionIn(
  claims: Fields,
  { clientID, pseudonymSecret }: Settings,
): ProviderSession {
  const digest = (claim: 'sid' | 'sub'): string | undefined => {
    if (!textOf(claims[claim])) return undefined;
    const plain = digestOf([claims.iss, clientID, claim, claims[claim]]);
    // A user's ID can be guessed, so a plain digest would give a pseudonym away.
    return pseudonymSecret ? pseudonymousId(plain, pseudonymSecret) : plain;
  };
  return compact({
    sid: digest('sid'),
    sub: digest('sub'),
    issued: Math.floor(Number(claims.iat)),
  });
}

function invalid(fault: string): SignInError {
  return new SignInError('token_invalid', `The logout token ${fault}.`);
}
