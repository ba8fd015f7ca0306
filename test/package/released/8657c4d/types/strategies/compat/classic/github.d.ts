import { type ClassicOptions } from './options.js';
import { ClassicStrategy } from './strategy.js';
import type { Profile } from './verify.js';
/** The options of passport-github2. */
export interface GitHubOptions extends ClassicOptions {
    clientSecret: string;
    /** Replaces the strategy's name. */
    name?: string | undefined;
    /** An Enterprise Server, in place of its four URLs. */
    baseURL?: string | undefined;
    userProfileURL?: string | undefined;
    /** Default: `userProfileURL` followed by `/emails`. */
    userEmailURL?: string | undefined;
    /** Lists every address with GitHub's flags, in place of the primary one alone. */
    allRawEmails?: boolean | undefined;
}
/** The profile of passport-github2. */
export interface GitHubProfile extends Profile {
    provider: 'github';
    nodeId: string;
    profileUrl: string;
    /** The flags come with `allRawEmails`. */
    emails?: {
        value: string;
        primary?: boolean;
        verified?: boolean;
        visibility?: string | null;
    }[];
}
/** Takes the place of passport-github2's `Strategy`. */
export declare class GitHubStrategy extends ClassicStrategy<GitHubOptions, GitHubProfile> {
    protected static readonly original: unknown;
}
