import type { OAuth2Provider } from '../lib/oauth/provider.js';
import type { OAuth2Options } from '../lib/oauth/settings.js';
import type { Identity } from '../lib/passport/identity.js';
import { ProviderStrategy } from '../lib/passport/provider-strategy.js';
import type { Verify } from '../lib/passport/verify.js';
/** The options of `GitHubStrategy`. One match among `organizations` and `teams` admits. */
export interface GitHubOptions extends OAuth2Options {
    clientSecret: string;
    /** An Enterprise Server, or a `*.ghe.com` site. */
    baseURL?: string | undefined;
    /** Admits active members of these organisations. */
    organizations?: readonly string[];
    /** Admits members of these teams, as `org/slug`. */
    teams?: readonly string[];
}
/** GitHub's description. */
export declare const github: OAuth2Provider<Pick<GitHubOptions, 'baseURL' | 'organizations' | 'teams'>>;
/** Signs in with GitHub or GitHub Enterprise. */
export declare class GitHubStrategy extends ProviderStrategy {
    constructor(options: GitHubOptions, verify: Verify<Identity>);
}
