// Identities from OpenID Connect's standard claims, for any description to use.
import { misconfigured, SignInError } from '../errors.js';
import type { Fields } from '../values.js';
import type { Account } from './identity.js';
import type { ProviderContext } from './provider.js';

function accountFromClaims(claims: Fields): Account {
  return {
    id: claims.sub,
    profile: {
      displayName: claims.name,
      username: claims.preferred_username ?? claims.nickname,
      givenName: claims.given_name,
      familyName: claims.family_name,
      email: claims.email,
      emailVerified: claims.email_verified,
      avatar: claims.picture,
      raw: claims,
    },
  };
}

/** The userinfo reply, which must be about the ID token's user (OpenID Connect Core 5.3.2). */
export async function userinfoOf({ get, endpoints, claims }: ProviderContext): Promise<Fields> {
  const userinfo = await get(endpoints.userinfo);
  if (claims && userinfo.sub !== claims.sub) {
    throw new SignInError('token_invalid', 'The profile is not of the user in the ID token.');
  }
  return userinfo;
}

/** From the ID token. Userinfo is asked only for a profile that `isComplete` finds lacking. */
export async function identifyByClaims(
  context: ProviderContext,
  isComplete: (claims: Fields) => unknown = () => true,
): Promise<Account> {
  const { claims, wantsProfile, endpoints } = context;
  if (claims && (!wantsProfile || !endpoints.userinfo || isComplete(claims))) {
    return accountFromClaims(claims);
  }
  if (!endpoints.userinfo) throw misconfigured('This provider gives a profile only at sign-in.');
  const userinfo = await userinfoOf(context);
  // The flag must not vouch for an address that it did not come with.
  const { email_verified, ...unverified } = claims ?? {};
  const isSameAddress = userinfo.email === undefined || userinfo.email === claims?.email;
  return accountFromClaims({ ...(isSameAddress ? claims : unverified), ...userinfo });
}
