import { type ClassicOptions } from './options.js';
import { ClassicStrategy } from './strategy.js';
import type { Profile } from './verify.js';
/** The options of passport-gitlab2. A public application has no `clientSecret`. */
export interface GitLabOptions extends ClassicOptions {
    /** A self-managed instance, with its relative URL root if it has one. */
    baseURL?: string | undefined;
    profileURL?: string | undefined;
}
/** The profile of passport-gitlab2. */
export interface GitLabProfile extends Profile {
    provider: 'gitlab';
    avatarUrl: string | null;
    profileUrl: string;
}
/** Takes the place of passport-gitlab2's `Strategy`. */
export declare class GitLabStrategy extends ClassicStrategy<GitLabOptions, GitLabProfile> {
    protected static readonly original: unknown;
}
