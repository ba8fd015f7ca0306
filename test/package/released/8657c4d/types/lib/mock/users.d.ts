export declare const MAX_NAME_LENGTH = 255;
/** An account that exists at all of the mock's providers. */
export interface MockUser {
    /** What to type on the sign-in page, or to give as `loginHint`. */
    username: string;
    /** Default: derived from `username`. GitHub and GitLab use it only if it is all digits. */
    id?: string | number;
    /** Default: the `username`. `null` means that the account has none. */
    name?: string | null;
    givenName?: string;
    familyName?: string;
    /** Default: `<username>@mail.example`. `null` means that the account has none. */
    email?: string | null;
    /** Default: `true`. */
    emailVerified?: boolean;
    /** The URL of a picture. */
    avatar?: string;
    /** The Google Workspace domain. */
    hostedDomain?: string;
    /** The GitHub organizations that the user is a member of. */
    organizations?: readonly string[];
    /** The GitHub organizations whose invitation the user has yet to accept. */
    pendingOrganizations?: readonly string[];
    /** GitHub teams, as `'org/slug'`. */
    teams?: readonly string[];
    /** GitLab groups, as full paths; also the OpenID provider's `groups` claim. */
    groups?: readonly string[];
}
/** The configured users, and anyone else who is asked for. */
export declare class Users {
    readonly configured: MockUser[];
    constructor(users?: readonly MockUser[]);
    /** Other users follow from their names, so none of them has to be remembered. */
    named(name: string): MockUser;
}
/** A `sub` claim. A derived one has 21 digits, like Google's, and so is too long for a number. */
export declare function subjectOf({ id, username }: MockUser): string;
/** An ID at GitHub or GitLab. A derived one is a safe integer. */
export declare function numberOf({ id, username }: MockUser): bigint;
/** Checks the `users` option. */
export declare function userList(value: unknown): MockUser[];
