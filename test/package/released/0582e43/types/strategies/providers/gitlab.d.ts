import type { OAuth2Provider } from '../../lib/oauth/provider.js';
import type { OAuth2Options } from '../../lib/oauth/settings.js';
import type { Identity } from '../../lib/passport/identity.js';
import { ProviderStrategy } from '../../lib/passport/provider-strategy.js';
import type { Verify } from '../../lib/verify.js';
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
export declare const gitlab: OAuth2Provider<Pick<GitLabOptions, 'baseURL' | 'groups'>>;
/**
 * Signs in with gitlab.com or a self-managed GitLab, under the name `gitlab`. It asks for the scope
 * `email`, and `profile: true` adds `openid profile`. It uses PKCE, and the client can refresh and
 * revoke tokens.
 */
export declare class GitLabPkceStrategy extends ProviderStrategy {
    constructor(options: GitLabOptions, verify: Verify<Identity>);
}
