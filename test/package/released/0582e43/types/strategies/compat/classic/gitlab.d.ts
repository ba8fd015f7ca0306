import { type ClassicOptions } from './options.js';
import { ClassicStrategy } from './strategy.js';
import type { Profile } from './verify.js';
/** The options of passport-gitlab2. A public application has no `clientSecret`. */
export interface GitLabOptions extends ClassicOptions {
    /**
     * The address of a self-managed instance, with its path if any. Default: `https://gitlab.com`.
     */
    baseURL?: string | undefined;
    /** Where to fetch the profile. Default: `<baseURL>/api/v4/user`. */
    profileURL?: string | undefined;
}
/** The profile of passport-gitlab2. */
export interface GitLabProfile extends Profile {
    provider: 'gitlab';
    /** The URL of the user's picture. */
    avatarUrl: string | null;
    /** The user's page at GitLab. */
    profileUrl: string;
}
/** Takes the place of passport-gitlab2's `Strategy`. */
export declare class GitLabStrategy extends ClassicStrategy<GitLabOptions, GitLabProfile> {
    protected static readonly original: unknown;
    /** The class itself, so that `.Strategy` works as it does in the original package. */
    static readonly Strategy: typeof GitLabStrategy;
}
