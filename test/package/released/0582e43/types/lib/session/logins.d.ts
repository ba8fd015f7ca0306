import { RequestSlot, type SignInRequest } from '../hosts/index.js';
import { type OptionChecks } from '../options.js';
import { type UserId } from '../users.js';
import { type Awaitable } from '../values.js';
import { type Warn } from '../warnings.js';
import { type LoginRecord } from './login-record.js';
/** The options of `userIdSessions`. `setUpSignIn` takes them too. */
export interface UserIdSessionsOptions<User, Id extends UserId> {
    /**
     * Returns the user with this ID, at each request that has a login. If it returns `undefined`, the
     * visitor is signed out. If it throws, the request fails and the login stays.
     */
    findUser: (id: Id) => Awaitable<User | false | null | undefined>;
    /**
     * Returns the ID to store: a string that is not empty, or a safe integer. `findUser` gets it with
     * the same type. It cannot be `async`. Default: `user.id`.
     */
    idOf?: ((user: User) => Id) | undefined;
    /**
     * Returns the user's stamp: a JSON value, such as the password hash. When it changes, all the
     * user's logins end. It must be the same for the user from a strategy and the one from
     * `findUser`. Return `null` for a user who has none. By default there is no stamp.
     */
    stampOf?: ((user: User) => unknown) | undefined;
    /**
     * The seconds after which a login ends, however active it is. Default: 30 days in `setUpSignIn`,
     * and no limit in `userIdSessions`.
     */
    lifetime?: number | undefined;
}
export declare const lifetimeOption: import("../options.js").OptionCheck<number | undefined>;
export declare const loginChecks: OptionChecks<UserIdSessionsOptions<object, UserId>>;
interface LoginSettings extends UserIdSessionsOptions<object, UserId> {
    rememberFor?: number | undefined;
    /** Throws for a stamp that can never change. `userIdSessions` only warns, as it always has. */
    isStrict?: boolean;
}
export interface StoredLogin {
    id: UserId;
    record: LoginRecord;
}
export declare class Logins {
    private readonly owner;
    private readonly settings;
    /** The session's login, once this request has checked or created it. */
    readonly known: RequestSlot<StoredLogin>;
    /** The record for the login that is being made. By default it holds only the time. */
    readonly planned: RequestSlot<LoginRecord>;
    readonly warn: Warn;
    /**
     * Until some login has been restored, one that ends at once points to a mistake in the options.
     */
    private hasRestoredAny;
    constructor(owner: string, settings: LoginSettings);
    /** The user's ID, before any check. */
    idIn(user: object): unknown;
    idOf(user: object): UserId;
    find(id: UserId): Promise<object | undefined>;
    /** The hash of the user's stamp, to store with a new login. */
    stampFor(user: object): Promise<string | undefined>;
    /** What to store for a new login. */
    begin(req: SignInRequest, user: object): Promise<StoredLogin>;
    /** The stored login's user. If the login has ended, the session is wiped as by a sign-out. */
    restore(req: SignInRequest, id: unknown): Promise<object | false>;
    private hasExpired;
    /**
     * At each request, keeps a "remember me" cookie's lifetime, and dates a login that has no time.
     */
    private keptUp;
    private vouchFor;
    private wipe;
}
export {};
