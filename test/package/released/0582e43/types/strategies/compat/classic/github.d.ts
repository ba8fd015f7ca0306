import { type ClassicOptions } from './options.js';
import { ClassicStrategy } from './strategy.js';
import type { Profile } from './verify.js';
/** The options of passport-github2. */
export interface GitHubOptions extends ClassicOptions {
    /** The application's client secret. */
    clientSecret: string;
    /** The name to give to `passport.authenticate`. Default: `github`. */
    name?: string | undefined;
    /** The address of a GitHub Enterprise Server, which sets all four URLs. Default: github.com. */
    baseURL?: string | undefined;
    /** Where to fetch the profile. Default: `/user` in the server's API. */
    userProfileURL?: string | undefined;
    /**
     * Where to fetch the e-mail addresses. They are fetched whenever the token has the scope `user`
     * or `user:email`. Default: `userProfileURL` followed by `/emails`.
     */
    userEmailURL?: string | undefined;
    /**
     * Lists every address with GitHub's flags in `profile.emails`. By default it has only the primary
     * one.
     */
    allRawEmails?: boolean | undefined;
}
/** The profile of passport-github2. */
export interface GitHubProfile extends Profile {
    provider: 'github';
    /** The user's ID in GitHub's GraphQL API. */
    nodeId: string;
    /** The user's page at GitHub. */
    profileUrl: string;
    /** The user's addresses, if there are any. The flags are present only with `allRawEmails`. */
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
    /** The class itself, so that `.Strategy` works as it does in the original package. */
    static readonly Strategy: typeof GitHubStrategy;
}
