import { type Awaitable } from '../values.js';
import { type Verified, type Verify } from '../verify.js';
import type { Warn } from '../warnings.js';
import { type Match } from './hash.js';
import { type Asker } from './slots.js';
/** How the app keeps its users and their hashes. */
export interface AccountOptions<User> {
    /**
     * Returns the user with this name, or nothing. The name is exactly as it was typed. With
     * `tenantOf`, the second argument is the tenant. This and `hashOf` together have 30 seconds to
     * answer.
     */
    findUser: (username: string, tenant?: any) => Awaitable<User | false | null | undefined>;
    /** The user's stored hash, as text or bytes, if there is one. Default: `user.passwordHash`. */
    hashOf?(this: void, user: User): Awaitable<string | Uint8Array | null | undefined>;
    /**
     * Checks the password of a user who has no bcrypt hash, which includes users with no password.
     * Return `true` for a match, and `onRehash` then gets a bcrypt hash. It is throttled and queued
     * like any other check, and has 30 seconds. If it throws, the sign-in is an error and counts as a
     * failed attempt. By default only bcrypt hashes match.
     */
    compareImported?(this: void, password: string, user: User): Awaitable<boolean>;
    /**
     * Stores a stronger hash, after a user signs in with a hash that is imported or below `cost`.
     * Store `newHash` only if the user still has `oldHash`, so that it cannot undo a change of
     * password. `oldHash` is what `hashOf` returned, as text, or empty if there was none. By default
     * hashes are never upgraded.
     *
     * If this throws or takes over 3 seconds, the login goes ahead with a warning. If `stampOf`
     * returns the hash, the user's other sessions end, and so does this one if the write lands late.
     * A counter as the stamp avoids both.
     */
    onRehash?(this: void, user: User, newHash: string, oldHash: string): unknown;
    /**
     * The bcrypt cost, from 4 to 18. New hashes for `onRehash` get it, and every failure takes as
     * long as one comparison at this cost. Give `hashPassword` the same. Default: 12.
     */
    cost?: number | undefined;
}
export interface AccountName {
    username: string;
    tenant?: string | undefined;
}
/** What a look-up gave. */
export interface Found<User> {
    user?: User;
    hash?: unknown;
}
/** The name and password that a visitor has sent. */
export interface Claim extends AccountName {
    password: string;
    asker?: Asker;
}
/** A user whose password matched. */
export interface Login<User> {
    claim: Claim;
    user: User;
    hash: string;
    match: Match;
}
/** Every call to the app's own code in a password sign-in. */
export declare class Accounts<User extends object> {
    private readonly options;
    private readonly verify;
    private readonly cost;
    private readonly warnAbout;
    constructor(options: AccountOptions<User>, verify: Verify<User> | undefined, warn: Warn);
    find(name: AccountName): Promise<Found<User>>;
    /**
     * Returns the login, or undefined. Every failure takes the same work. Call it inside
     * `inHashingSlot`.
     */
    check(claim: Claim, { user, hash }: Found<User>): Promise<Login<User> | undefined>;
    /**
     * Upgrades a cheap or imported hash, and then calls verify. A failed upgrade does not stop the
     * login.
     */
    accept(login: Login<User>): Promise<Verified>;
    /**
     * Calls `onRehash`, and looks the user up again. Returns that user if the login should use them.
     */
    private rehash;
    private lookUp;
    private hashOf;
}
/** Identifies an account among those with similar names, by its ID or else by its hash. */
export declare function fingerprintOf({ user, hash }: Found<object>, tenant?: string): string | undefined;
