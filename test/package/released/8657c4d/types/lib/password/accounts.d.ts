import { type Verified, type Verify } from '../passport/verify.js';
import { type Awaitable } from '../values.js';
import type { Credentials } from './credentials.js';
import { type Match } from './hash.js';
/** How the app keeps its users and their hashes. */
export interface AccountOptions<User> {
    /** The user with this name, exactly as it was typed, or nothing. */
    findUser: (username: string) => Awaitable<User | false | null | undefined>;
    /** The user's stored hash, if there is one. Default: `user.passwordHash`. */
    hashOf?(this: void, user: User): Awaitable<string | null | undefined>;
    /** Stores `newHash`, if the user still has `oldHash`, after a match at a lower cost. */
    onRehash?(this: void, user: User, newHash: string, oldHash: string): unknown;
    /** The bcrypt cost that failures take and rehashes get, from 4 to 18. Default: 12. */
    cost?: number | undefined;
}
/** A user whose password matched. */
export interface Login<User> {
    username: string;
    user: User;
    match: Match;
}
/** Every call to the app's own code in a password sign-in. */
export declare class Accounts<User extends object> {
    private readonly options;
    private readonly verify;
    private readonly cost;
    constructor(options: AccountOptions<User>, verify: Verify<User> | undefined);
    /** The login, or undefined after the same work whatever was wrong. */
    check({ username, password }: Credentials): Promise<Login<User> | undefined>;
    /** Replaces a cheap hash, which never fails the login, and then asks verify. */
    accept(login: Login<User>): Promise<Verified>;
    /** Has the app store a new hash. Gives the stored user, if this login may go on as that one. */
    private rehash;
    private lookUp;
    private hashOf;
}
