// Refreshes tokens without losing one. A provider that rotates refresh tokens invalidates the old
// one at once, and treats a second use of it as theft.
import { misconfigured, SignInError } from '../core/errors.js';
import { loadJose } from '../core/jose.js';
import { textOf, type Fields } from '../core/values.js';
import type { Tokens } from './identity.js';

/** What a refresh gave. A new ID token is among the tokens only if it is valid. */
export interface Renewal {
  tokens: Tokens;
  /** The claims of the new ID token, if it is valid. */
  claims?: Fields;
  /** Why a new ID token is not valid, or could not be checked. */
  fault?: SignInError;
}

type Renew = (refreshToken: string, scope: string | undefined) => Promise<Renewal>;

interface Running {
  scope: string | undefined;
  renewal: Promise<Renewal>;
  /** The newest refresh token once this call has ended, even if it has failed. */
  latest: Promise<string>;
}

export class Refreshes {
  readonly #running = new Map<string, Running>();

  constructor(private readonly renew: Renew) {}

  /** Calls for the same scope share a request. One for another scope waits for the next token. */
  run(refreshToken: string, scope: string | undefined): Promise<Renewal> {
    const earlier = this.#running.get(refreshToken);
    if (earlier && earlier.scope === scope) return earlier.renewal;
    const sent = earlier?.latest ?? Promise.resolve(refreshToken);
    const renewal: Promise<Renewal> = sent
      .then((token) => this.renew(token, scope))
      .finally(() => {
        if (this.#running.get(refreshToken)?.renewal === renewal)
          this.#running.delete(refreshToken);
      });
    const latest = renewal.then(
      ({ tokens }) => tokens.refreshToken ?? sent,
      () => sent,
    );
    this.#running.set(refreshToken, { scope, renewal, latest });
    return renewal;
  }
}

/**
 * Reads the user from a stored ID token. It was verified at sign-in, and may have expired since.
 */
export async function userIn(idToken: string): Promise<string> {
  const { decodeJwt } = await loadJose();
  try {
    const claims = decodeJwt(idToken);
    if (textOf(claims.iss) && textOf(claims.sub)) return userOf(claims);
  } catch {
    // Reported below, since a parser's error may quote the token.
  }
  throw misconfigured('refresh: option "idToken" must be the ID token from `identity.tokens`.');
}

/**
 * Gives the caller a copy of the tokens. If `user` is given, a new ID token must name that user
 * (OpenID Connect Core 12.2).
 */
export function tokensOf({ tokens, claims, fault }: Renewal, user: string | undefined): Tokens {
  const copy = structuredClone(tokens);
  const isOther = claims !== undefined && userOf(claims) !== user;
  if (user === undefined || !(fault || isOther)) return copy;

  const error = fault
    ? new SignInError(fault.code, fault.message, { status: fault.status, cause: fault.cause })
    : new SignInError('token_invalid', 'The new ID token names another user.');
  delete copy.idToken;
  throw Object.defineProperty(error, 'tokens', { value: copy });
}

/** Some providers write their issuer both with and without its scheme. */
function userOf({ iss, sub }: Fields): string {
  return JSON.stringify([textOf(iss)?.replace(/^https:\/\//, ''), sub]);
}
