import type { JWK, JWTPayload, JWTVerifyGetKey } from 'jose';
import { sameSecret } from '../crypto.js';
import { SignInError } from '../errors.js';
import { loadJose } from '../jose.js';
import { textOf, type Fields } from '../values.js';
import type { KeySource } from './key-set.js';
import type { IdTokenRules, OAuth2Provider, ServerContext } from './provider.js';

const MAX_LENGTH = 256 * 1024;
const CLOCK_SKEW_S = 60;
const FUTURE_ISSUE_S = 300;

export interface Expectations<Own> {
  provider: Pick<OAuth2Provider<Own>, 'isIssuer'> & { idToken: IdTokenRules<Own> };
  context: ServerContext<Own>;
  keys: KeySource | undefined;
  /** The app's client IDs. */
  audiences: string[];
  /** If given, the token must carry it. */
  nonce?: string | undefined;
  /** A logout token may name a session and no user. */
  mayLackUser?: boolean | undefined;
}

/** The claims of a token that passes every check. Otherwise it throws `token_invalid`. */
export async function verifyIdToken<Own>(
  token: unknown,
  expected: Expectations<Own>,
): Promise<Fields> {
  const { provider, context, audiences, nonce } = expected;
  const rules = provider.idToken;
  const { claims, key } = await verifySignature(token, expected);
  const { iss, aud, azp, sub, iat = 0 } = claims;

  if (!isIssuer(provider, iss, context, claims)) throw invalid('has another issuer');
  if (!textOf(sub) && !expected.mayLackUser) throw invalid('names no user');
  if (iat > Date.now() / 1000 + FUTURE_ISSUE_S) throw invalid('is not valid yet');
  // OpenID Connect Core 3.1.3.7: a token for several audiences names the one that asked for it.
  const party = azp ?? (Array.isArray(aud) && aud.length === 1 ? aud[0] : aud);
  if (!rules.anyParty && !audiences.includes(party as string)) throw invalid('is for another app');
  if (
    nonce !== undefined &&
    (typeof claims.nonce !== 'string' || !sameSecret(claims.nonce, nonce))
  ) {
    throw invalid('has another nonce');
  }
  if (rules.accepts && rules.accepts(claims, { ...context, key }) !== true) {
    throw invalid("fails the provider's own rules");
  }
  return claims;
}

export function isIssuer<Own>(
  provider: Pick<OAuth2Provider<Own>, 'isIssuer'>,
  iss: unknown,
  context: ServerContext<Own>,
  claims?: Fields,
): boolean {
  if (typeof iss !== 'string') return false;
  if (provider.isIssuer) return provider.isIssuer(iss, context, claims) === true;
  return iss === context.endpoints.issuer;
}

async function verifySignature<Own>(
  token: unknown,
  { provider, context, keys, audiences }: Expectations<Own>,
): Promise<{ claims: JWTPayload; key: JWK | undefined }> {
  if (typeof token !== 'string' || token === '') throw invalid('is missing');
  const { alg = '', kid } = await headerOf(token);
  if (!provider.idToken.algorithms.includes(alg)) throw invalid('has an unexpected algorithm');
  const claimsBy = (key: JWTVerifyGetKey): Promise<JWTPayload | undefined> =>
    claimsIfSigned(token, key, alg, audiences);

  let verified;
  let isKnownKey = true;
  if (alg.startsWith('HS')) {
    // Never a published key, which anyone could sign with.
    const { clientSecret } = context.options;
    const claims = clientSecret && (await claimsBy(() => Buffer.from(clientSecret)));
    verified = claims && { claims, key: undefined };
  } else {
    verified = await keys?.use(async ({ list, find }) => {
      const key = list.find((candidate) => candidate.kid === kid);
      isKnownKey = kid === undefined || key !== undefined;
      const claims = await claimsBy(find);
      return claims && { claims, key };
    });
  }
  if (verified) return verified;
  throw invalid(`is not signed by the provider's keys${isKnownKey ? '' : ': its key is unknown'}`);
}

async function headerOf(token: string): Promise<{ alg?: string; kid?: string }> {
  if (token.length > MAX_LENGTH) throw invalid('is too long');
  const { decodeProtectedHeader } = await loadJose();
  try {
    return decodeProtectedHeader(token);
  } catch {
    throw invalid('is malformed');
  }
}

/** Undefined when no key fits. jose's errors are not passed on, since they hold the claims. */
async function claimsIfSigned(
  token: string,
  key: JWTVerifyGetKey,
  algorithm: string,
  audience: string[],
): Promise<JWTPayload | undefined> {
  const { errors, jwtVerify } = await loadJose();
  try {
    const { payload } = await jwtVerify(token, key, {
      algorithms: [algorithm],
      audience,
      requiredClaims: ['exp', 'iat'],
      clockTolerance: CLOCK_SKEW_S,
    });
    return payload;
  } catch (error) {
    if (error instanceof errors.JWKSMultipleMatchingKeys) {
      for await (const candidate of error) {
        const claims = await claimsIfSigned(token, () => candidate, algorithm, audience);
        if (claims) return claims;
      }
      return undefined;
    }
    if (error instanceof errors.JWTExpired) throw invalid('has expired');
    if (error instanceof errors.JWTClaimValidationFailed) {
      if (error.claim === 'aud') throw invalid('is for another app');
      throw invalid(error.claim === 'nbf' ? 'is not valid yet' : `has no valid "${error.claim}"`);
    }
    if (error instanceof errors.JWSInvalid || error instanceof errors.JWTInvalid) {
      throw invalid('is malformed');
    }
    return undefined;
  }
}

function invalid(fault: string): SignInError {
  return new SignInError('token_invalid', `The ID token ${fault}.`);
}
