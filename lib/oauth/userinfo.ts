// Decides whether to call an OpenID provider's userinfo endpoint, and what to do if it refuses.
import { misconfigured, SignInError } from '../core/errors.js';
import type { Fields } from '../core/values.js';
import { hasValue, userinfoOf } from './claims.js';
import type { ProviderContext } from './provider.js';

export type UserinfoMode = 'auto' | 'always' | 'never';

type Context = ProviderContext<{ userinfo?: UserinfoMode | undefined }>;

/** The token is for another API (401, 403), or is too long for a header (400, 413, 431). */
const TOKEN_REFUSED = new Set([400, 401, 403, 413, 431]);

/** The userinfo reply, or undefined if the sign-in goes on with the ID token alone. */
export async function moreClaims(
  context: Context,
  isLacking: boolean,
): Promise<Fields | undefined> {
  const { options, endpoints, request } = context;
  const { userinfo: mode = 'auto' } = options;
  if (mode === 'always') {
    if (endpoints.userinfo) return userinfoOf(context);
    throw misconfigured(
      'The option "userinfo" is "always", but the provider has no such endpoint.',
    );
  }
  if (mode === 'never' || !isLacking || !endpoints.userinfo) return undefined;
  const { status } = await request(endpoints.userinfo);
  return TOKEN_REFUSED.has(status) ? undefined : userinfoOf(context);
}

/** The same for a profile. A token that has the name and address is enough if userinfo is down. */
export async function moreProfile(context: Context): Promise<Fields | undefined> {
  const { claims, options, wantsProfile } = context;
  try {
    return await moreClaims(context, wantsProfile && lacksProfile(context));
  } catch (thrown) {
    const isDown = thrown instanceof SignInError && thrown.code.startsWith('provider_');
    if (isDown && options.userinfo !== 'always' && claims?.name && claims.email) return undefined;
    throw thrown;
  }
}

/** Whether the ID token lacks a part of the profile, or a claim that an added scope asks for. */
function lacksProfile({ claims = {}, claimScopes = [] }: ProviderContext): boolean {
  const added = claimScopes.map((scope) => (scope === 'phone' ? 'phone_number' : scope));
  return !['name', 'email', 'email_verified', ...added].every((name) => hasValue(claims[name]));
}
