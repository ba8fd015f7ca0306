// Reads an account from OpenID Connect's standard claims, for any provider definition to use.
import { misconfigured, SignInError } from '../core/errors.js';
import type { Fields } from '../core/values.js';
import type { Account } from './identity.js';
import type { ProviderContext } from './provider.js';

/** Claims about the sign-in itself. A userinfo reply cannot override the ID token's values. */
const OF_THE_SIGN_IN = new Set(
  'iss aud azp exp iat nbf jti nonce sid auth_time acr amr'.split(' '),
);

/** Whether a scope may ask for a claim beyond the profile. Scopes with punctuation are for APIs. */
export function isClaimScope(scope: string): boolean {
  return /^[\w-]+$/.test(scope) && !/^(openid|profile|email|offline(_access)?)$/.test(scope);
}

export function hasValue(claim: unknown): boolean {
  return claim !== undefined && claim !== null && claim !== '';
}

/** Builds the account from the ID token's claims and the userinfo reply. Either may be missing. */
export function accountFromClaims(ofToken: Fields | undefined, userinfo?: Fields): Account {
  const claims = ofToken && userinfo ? merged(ofToken, userinfo) : (ofToken ?? userinfo ?? {});
  // Some servers give a list, and do not say which of its addresses they have checked.
  const [listed]: unknown[] = Array.isArray(claims.emails) ? (claims.emails as unknown[]) : [];
  return {
    id: claims.sub,
    profile: {
      displayName: claims.name,
      username: claims.preferred_username ?? claims.nickname,
      givenName: claims.given_name,
      familyName: claims.family_name,
      ...(hasValue(claims.email)
        ? { email: claims.email, emailVerified: claims.email_verified }
        : { email: listed }),
      avatar: claims.picture,
      raw: claims,
    },
  };
}

function merged(ofToken: Fields, userinfo: Fields): Fields {
  const added = Object.entries(userinfo).filter(
    ([name, value]) => !(name in ofToken) || (hasValue(value) && !OF_THE_SIGN_IN.has(name)),
  );
  // The ID token's `email_verified` must not apply to a different address from userinfo.
  const { email_verified, ...unverified } = ofToken;
  const isSameAddress = !hasValue(userinfo.email) || userinfo.email === ofToken.email;
  return { ...(isSameAddress ? ofToken : unverified), ...Object.fromEntries(added) };
}

/** The userinfo reply, which must be about the ID token's user (OpenID Connect Core 5.3.2). */
export async function userinfoOf({ get, endpoints, claims }: ProviderContext): Promise<Fields> {
  const userinfo = await get(endpoints.userinfo);
  if (claims && userinfo.sub !== claims.sub) {
    throw new SignInError('token_invalid', 'The profile is not of the user in the ID token.');
  }
  return userinfo;
}

/** Uses the ID token, and calls userinfo only if a profile is wanted and `isComplete` says no. */
export async function identifyByClaims(
  context: ProviderContext,
  isComplete: (claims: Fields) => unknown = () => true,
): Promise<Account> {
  const { claims, wantsProfile, endpoints } = context;
  if (claims && (!wantsProfile || !endpoints.userinfo || isComplete(claims))) {
    return accountFromClaims(claims);
  }
  if (!endpoints.userinfo) throw misconfigured('This provider gives a profile only at sign-in.');
  return accountFromClaims(claims, await userinfoOf(context));
}
