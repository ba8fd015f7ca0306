import type { JWK, JWTPayload, JWTVerifyGetKey, JWTVerifyOptions } from 'jose';
import { sameSecret } from '../core/crypto.js';
import { misconfigured, SignInError } from '../core/errors.js';
import { loadJose } from '../core/jose.js';
import { must } from '../core/options.js';
import { textOf, type Fields } from '../core/values.js';
import type { KeySource } from './key-set.js';
import type { IdTokenRules, OAuth2Provider, ServerContext } from './provider.js';

const MAX_LENGTH = 256 * 1024;
export const CLOCK_SKEW_S = 60;
export const FUTURE_ISSUE_S = 300;

export const BY_KEY: readonly string[] =
  'RS256 RS384 RS512 PS256 PS384 PS512 ES256 ES384 ES512 EdDSA Ed25519'.split(' ');
const BY_SECRET = ['HS256', 'HS384', 'HS512'];

/** Checks the option `algorithms`. */
export function algorithmList(value: unknown, _given: boolean, all?: Fields): string[] {
  must(Array.isArray(value) && value.length > 0, "must be a list, such as ['RS256']");
  const known = [...BY_KEY, ...BY_SECRET];
  return Array.from(value, (name: string) => {
    must(known.includes(name), `may hold only these: ${known.join(', ')}`);
    must(BY_KEY.includes(name) || all?.clientSecret, `has ${name}, which needs a "clientSecret"`);
    return name;
  });
}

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
  const { claims, key } = await verifySignature(token, expected, ['exp', 'iat']);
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

/** The claims of a signed userinfo reply (OpenID Connect Core 5.3.2), which need have no times. */
export async function verifyUserinfo<Own>(
  token: string,
  expected: Expectations<Own>,
): Promise<Fields> {
  try {
    const { claims } = await verifySignature(token, expected, []);
    if (isIssuer(expected.provider, claims.iss, expected.context, claims)) return claims;
    throw invalid('has another issuer');
  } catch (thrown) {
    if (!(thrown instanceof SignInError) || thrown.code !== 'token_invalid') throw thrown;
    throw new SignInError(thrown.code, thrown.message.replace('ID token', 'signed userinfo reply'));
  }
}

/**
 * Reports a configuration error if the provider signs with the client secret and the app has not
 * allowed that, since no user could sign in. A forged token, which the secret did not sign, does
 * not cause this error.
 */
export async function checkNotSignedBySecret<Own>(
  token: string,
  expected: Expectations<Own>,
): Promise<void> {
  const { provider, context, audiences } = expected;
  const { alg = '' } = await headerOf(token);
  if (!BY_SECRET.includes(alg) || provider.idToken.algorithms.includes(alg)) return;
  const { clientSecret } = context.options;
  if (
    clientSecret &&
    !(await claimsIfSigned(token, () => Buffer.from(clientSecret), {
      algorithms: [alg],
      audience: audiences,
    }))
  )
    return;
  throw misconfigured(
    `The provider signs its ID tokens with the client secret (${alg}). Give it an RSA or EC ` +
      `signing key for this app, or set the option algorithms: ['${alg}'] beside "clientSecret".`,
  );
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
  requiredClaims: string[],
): Promise<{ claims: JWTPayload; key: JWK | undefined }> {
  if (typeof token !== 'string' || token === '') throw invalid('is missing');
  const { alg = '', kid } = await headerOf(token);
  if (!provider.idToken.algorithms.includes(alg)) throw invalid('has an unexpected algorithm');
  const claimsBy = (key: JWTVerifyGetKey): Promise<JWTPayload | undefined> =>
    claimsIfSigned(token, key, { algorithms: [alg], audience: audiences, requiredClaims });

  let verified;
  let isKnownKey = true;
  if (alg.startsWith('HS')) {
    // Use only the client secret here. Anyone could compute an HMAC with a published key.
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
  rules: JWTVerifyOptions,
): Promise<JWTPayload | undefined> {
  const { errors, jwtVerify } = await loadJose();
  try {
    const { payload } = await jwtVerify(token, key, { ...rules, clockTolerance: CLOCK_SKEW_S });
    return payload;
  } catch (error) {
    if (error instanceof errors.JWKSMultipleMatchingKeys) {
      for await (const candidate of error) {
        const claims = await claimsIfSigned(token, () => candidate, rules);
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
