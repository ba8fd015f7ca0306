import { SignInError } from '../../lib/core/errors.js';
import { baseURL, optional, restriction } from '../../lib/core/options.js';
import { fieldsOf, textOf } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import { identifyByClaims, userinfoOf } from '../../lib/oauth/claims.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';

const PUBLIC_HOST = 'https://gitlab.com';

/** The options of `GitLabPkceStrategy`. A public application has no `clientSecret`. */
export interface GitLabOptions extends OAuth2Options {
  /**
   * The address of a self-managed instance, with its relative URL root if it has one. It becomes
   * part of `identity.key`. Default: `https://gitlab.com`.
   */
  baseURL?: string | undefined;
  /**
   * Admits only members of these groups, written as full paths in any letter case. A member of `a`
   * is admitted to `a/b`, but a member of `a/b` is not admitted to `a`. It adds the scope `openid`.
   * By default everyone may sign in.
   */
  groups?: readonly string[];
}

/** The provider definition for GitLab. */
export const gitlab: OAuth2Provider<Pick<GitLabOptions, 'baseURL' | 'groups'>> = {
  name: 'gitlab',
  clientSecret: 'optional',
  options: {
    baseURL: optional(baseURL),
    groups: restriction(/^[\w.-]+(\/[\w.-]+)*$/, 'group/subgroup'),
  },
  selfHosted: ({ baseURL }) => (baseURL === PUBLIC_HOST ? undefined : baseURL),
  endpoints: ({ baseURL = PUBLIC_HOST }) => ({
    issuer: baseURL,
    authorization: `${baseURL}/oauth/authorize`,
    token: `${baseURL}/oauth/token`,
    tokenInfo: `${baseURL}/oauth/token/info`,
    userinfo: `${baseURL}/oauth/userinfo`,
    jwks: `${baseURL}/oauth/discovery/keys`,
    revocation: `${baseURL}/oauth/revoke`,
  }),
  // `email` by itself grants the least. `openid` reveals a name, and no scope means full access.
  scopes: ({ profile, groups }) =>
    profile ? ['openid', 'email', 'profile'] : groups ? ['openid', 'email'] : ['email'],
  idToken: { algorithms: ['RS256'] },

  async identify(context) {
    const { claims, wantsProfile, get, endpoints, options } = context;
    // Old versions put no name in the ID token.
    if (claims || wantsProfile) {
      return identifyByClaims(context, (it) => it.name ?? it.preferred_username ?? it.nickname);
    }
    const { application, resource_owner_id: id } = await get(endpoints.tokenInfo);
    if (fieldsOf(application).uid !== options.clientID) {
      throw new SignInError('token_invalid', 'The access token is for another app.');
    }
    if (id === null) throw new SignInError('token_invalid', 'The access token names no user.');
    return { id };
  },

  async admits(context) {
    const allowed = context.options.groups;
    if (!allowed) return true;
    // The ID token lists only direct memberships.
    const { groups = [] } = await userinfoOf(context);
    if (!Array.isArray(groups)) {
      throw new SignInError('provider_error', "The user's groups are not a list.");
    }
    return groups.some((path) => allowed.includes(textOf(path)?.toLowerCase() ?? ''));
  },
};

/**
 * Signs in with gitlab.com or a self-managed GitLab, under the name `gitlab`. It asks for the scope
 * `email`, and `profile: true` adds `openid profile`. It uses PKCE, and the client can refresh and
 * revoke tokens.
 */
export class GitLabPkceStrategy extends ProviderStrategy {
  constructor(options: GitLabOptions, verify: Verify<Identity>) {
    super(gitlab, options, verify);
  }
}
