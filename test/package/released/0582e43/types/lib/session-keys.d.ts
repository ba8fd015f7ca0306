/** Each holds a list of things that were started and are not finished. */
declare const PENDING: {
    /** Sign-ins at a provider. */
    attempts: string;
    /** Sign-ins at a provider that a browser started by prefetching the link. */
    prefetches: string;
    /** The return paths of sign-ins that have expired, or were dropped to make room. */
    returns: string;
    /** Visits to a provider that another package's strategy started. */
    detours: string;
    /** An e-mailed code. */
    codes: string;
    /** The challenges for a passkey to sign. */
    challenges: string;
    /** A new authenticator app's key, until the user confirms it with a code. */
    newKeys: string;
    /** A sign-in that still owes its second factor. */
    secondFactor: string;
};
declare const HOST: {
    /** Sign-ins at a provider. */
    attempts: string;
    /** Sign-ins at a provider that a browser started by prefetching the link. */
    prefetches: string;
    /** The return paths of sign-ins that have expired, or were dropped to make room. */
    returns: string;
    /** Visits to a provider that another package's strategy started. */
    detours: string;
    /** An e-mailed code. */
    codes: string;
    /** The challenges for a passkey to sign. */
    challenges: string;
    /** A new authenticator app's key, until the user confirms it with a code. */
    newKeys: string;
    /** A sign-in that still owes its second factor. */
    secondFactor: string;
    /** Passport's own `{ user: <id> }`. */
    login: string;
    /** When and how the login happened, and the user's stamp. */
    record: string;
};
export type PendingName = keyof typeof PENDING;
export type SessionKeys = Record<keyof typeof HOST, string>;
export declare const PENDING_NAMES: PendingName[];
/** The keys of the isolated Passport with this name, or else those of the app's own Passport. */
export declare function sessionKeysFor(instance: string | undefined): SessionKeys;
export declare function isIsolatedKey(key: string): boolean;
/** Whether the key holds any Passport's login, or one of its sign-ins under way. */
export declare function isSignInKey(key: string): boolean;
/** The name of the isolated Passport whose login is under this key, if one's is. */
export declare function instanceAt(key: string): string | undefined;
export {};
