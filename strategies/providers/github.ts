import { baseURL, optional, restriction } from '../../lib/core/options.js';
import { fieldsOf } from '../../lib/core/values.js';
import type { Verify } from '../../lib/core/verify.js';
import { basicAuth } from '../../lib/oauth/client-auth.js';
import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../base/identity.js';
import { ProviderStrategy } from '../base/provider-strategy.js';
import { emailsOf, isMember } from './github-api.js';

const PUBLIC_HOST = 'https://github.com';

/**
 * The options of `GitHubStrategy`. With `organizations` and `teams`, a user needs only one match in
 * either list, and letter case does not matter.
 */
export interface GitHubOptions extends OAuth2Options {
  /** The client secret of the OAuth App or GitHub App. */
  clientSecret: string;
  /**
   * The address of an Enterprise Server or a `*.ghe.com` site. It becomes part of `identity.key`.
   * Default: `https://github.com`.
   */
  baseURL?: string | undefined;
  /**
   * Admits only active members of these organisations, which excludes invitees and billing
   * managers. It adds the scope `read:org`. By default everyone may sign in.
   */
  organizations?: readonly string[];
  /**
   * Admits only members of these teams, written as `org/slug`. A user's first 1,000 teams are
   * searched. It adds the scope `read:org`. By default everyone may sign in.
   */
  teams?: readonly string[];
}

/** The provider definition for GitHub. */
export const github: OAuth2Provider<Pick<GitHubOptions, 'baseURL' | 'organizations' | 'teams'>> = {
  name: 'github',
  options: {
    baseURL: optional(baseURL),
    organizations: restriction(/^\w[\w.-]*$/, 'acme'),
    teams: restriction(/^\w[\w.-]*\/[^\s/]+$/, 'acme/developers'),
  },
  selfHosted: ({ baseURL }) => (baseURL === PUBLIC_HOST ? undefined : baseURL),
  endpoints({ baseURL = PUBLIC_HOST, clientID }) {
    const hasApiHost = baseURL === PUBLIC_HOST || /^https:\/\/[\w-]+\.ghe\.com$/.test(baseURL);
    const api = hasApiHost ? baseURL.replace('://', '://api.') : `${baseURL}/api/v3`;
    return {
      issuer: `${baseURL}/login/oauth`,
      authorization: `${baseURL}/login/oauth/authorize`,
      token: `${baseURL}/login/oauth/access_token`,
      userinfo: `${api}/user`,
      emails: `${api}/user/emails`,
      memberships: `${api}/user/memberships/orgs`,
      teams: `${api}/user/teams`,
      revocation: `${api}/applications/${encodeURIComponent(clientID)}/token`,
    };
  },
  scopes: ({ profile, organizations, teams }) => [
    ...(profile ? ['user:email'] : []),
    ...(organizations || teams ? ['read:org'] : []),
  ],
  // Without `scope`, a returning user's token gets every scope that they granted before.
  authorizationParams: ({ login_hint, scope = '', ...params }) => ({
    ...params,
    scope,
    login: login_hint ?? params.login,
  }),
  // Installing a GitHub App ends at the callback, with a code that this app did not ask for.
  restartsOn: (callback) => 'setup_action' in callback,
  errorOf({ status, body }) {
    if (status === 422) return 'invalid_token';
    return fieldsOf(body).error === 'incorrect_client_credentials' ? 'invalid_client' : undefined;
  },

  async identify(context) {
    const [user, emails] = await Promise.all([
      context.get(context.endpoints.userinfo),
      context.wantsProfile ? emailsOf(context) : [],
    ]);
    const primary = emails.find((entry) => entry.primary === true);
    return {
      id: user.id,
      profile: {
        displayName: user.name || user.login,
        username: user.login,
        email: primary ? primary.email : user.email,
        emailVerified: primary?.verified,
        avatar: user.avatar_url,
        raw: user,
      },
    };
  },

  admits(context) {
    const { organizations, teams } = context.options;
    return (!organizations && !teams) || isMember(context, organizations ?? [], teams ?? []);
  },

  revocation: ({ url }, token, { clientID, clientSecret = '' }) => ({
    url,
    method: 'DELETE',
    headers: { authorization: basicAuth(clientID, clientSecret) },
    json: { access_token: token },
  }),
};

/**
 * Signs in with GitHub or GitHub Enterprise, under the name `github`. It asks for no scope, or for
 * `user:email` with `profile: true`. `emailVerified` means that the user confirmed their primary
 * address. A GitHub App has permissions in place of scopes, and its tokens expire and can be
 * refreshed. An OAuth App's do so with `scope: 'offline_access'`. It uses PKCE, and the client can
 * revoke tokens.
 */
export class GitHubStrategy extends ProviderStrategy {
  constructor(options: GitHubOptions, verify: Verify<Identity>) {
    super(github, options, verify);
  }
}
