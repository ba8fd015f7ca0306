export declare const MAX_NAME_LENGTH = 255;
/** An account that exists at all of the mock's providers. */
export interface MockUser {
    /**
     * What to type on the sign-in page, or to give as `loginHint`. It must be unique, and have at
     * most 255 characters. The `email` also works there.
     */
    username: string;
    /**
     * The account's ID. GitHub and GitLab derive a number from one that is not all digits. By default
     * it is derived from `username`, and stays the same after a restart.
     */
    id?: string | number;
    /** The full name, or `null` for none. Default: the `username`. */
    name?: string | null;
    /** The first name. Default: none. */
    givenName?: string;
    /** The last name. Default: none. */
    familyName?: string;
    /**
     * The e-mail address, or `null` for none. Default: `<username>@mail.example`, or the `username`
     * if that is an address.
     */
    email?: string | null;
    /** Whether the provider calls the address verified. Default: true. */
    emailVerified?: boolean;
    /** The URL of a picture. Default: none. */
    avatar?: string;
    /** The Google Workspace domain, sent as the `hd` claim. Default: none. */
    hostedDomain?: string;
    /** The GitHub organizations that the user is a member of. Default: none. */
    organizations?: readonly string[];
    /** The GitHub organizations whose invitation the user has not accepted. Default: none. */
    pendingOrganizations?: readonly string[];
    /** GitHub teams, as `'org/slug'`. The user joins each team's organization too. Default: none. */
    teams?: readonly string[];
    /**
     * GitLab groups, as full paths. A member also gets the subgroups that other users list. This is
     * the OpenID provider's `groups` claim too. Default: none.
     */
    groups?: readonly string[];
}
/** The configured users, and anyone else who is asked for. */
export declare class Users {
    readonly configured: MockUser[];
    constructor(users?: readonly MockUser[]);
    /** Finds a configured user, or derives one from the name, so that nothing has to be stored. */
    named(name: string): MockUser;
}
/** A `sub` claim. A derived one has 21 digits, like Google's, and so is too long for a number. */
export declare function subjectOf({ id, username }: MockUser): string;
/** An ID at GitHub or GitLab. A derived one is a safe integer. */
export declare function numberOf({ id, username }: MockUser): bigint;
/** Checks the `users` option. */
export declare function userList(value: unknown): MockUser[];
