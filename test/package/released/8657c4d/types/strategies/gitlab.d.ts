import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `GitLabPkceStrategy`. A public application has no `clientSecret`. */
export interface GitLabOptions extends OAuth2Options {
    /** A self-managed instance, with its relative URL root if it has one. */
    baseURL?: string | undefined;
    /** Admits only members of these groups, by full path. */
    groups?: readonly string[];
}
/** GitLab's description. */
export declare const gitlab: OAuth2Provider<Pick<GitLabOptions, 'baseURL' | 'groups'>>;
/** Signs in with GitLab, public or self-managed. */
export declare class GitLabPkceStrategy extends ProviderStrategy {
    constructor(options: GitLabOptions, verify: Verify<Identity>);
}
