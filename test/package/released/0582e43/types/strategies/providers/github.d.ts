import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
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
export declare const github: OAuth2Provider<Pick<GitHubOptions, 'baseURL' | 'organizations' | 'teams'>>;
/**
 * Signs in with GitHub or GitHub Enterprise, under the name `github`. It asks for no scope, or for
 * `user:email` with `profile: true`. `emailVerified` means that the user confirmed their primary
 * address. A GitHub App has permissions in place of scopes, and its tokens expire and can be
 * refreshed. An OAuth App's do so with `scope: 'offline_access'`. It uses PKCE, and the client can
 * revoke tokens.
 */
export declare class GitHubStrategy extends ProviderStrategy {
    constructor(options: GitHubOptions, verify: Verify<Identity>);
}
