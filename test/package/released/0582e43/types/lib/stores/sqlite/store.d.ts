import type { Request } from 'express';
import type { Session, SessionData, Store } from 'express-session';
import { type NodeSqliteDatabase, type SqliteDatabase } from './database.js';
import { type SqliteSessionStoreOptions } from './options.js';
/** A session's data, with its ID. */
export type StoredSession = SessionData & {
    id: string;
};
type Callback<Result = void> = (error: Error | null, result?: Result) => void;
declare const BaseStore: typeof Store;
/**
 * An express-session store in a SQLite file. A session that it destroyed cannot be written back,
 * and a destroyed ID is refused for 24 hours. Expired and damaged rows are never returned or
 * counted.
 *
 * `all`, `ids` and `clear` read every row and block the process meanwhile, so keep them out of
 * requests. Callbacks normally run before the method returns. A failure with no callback becomes a
 * process warning named `SqliteSessionStoreWarning`.
 *
 * The store adds the tables `sessions`, `sessions_signin_logins` and `sessions_signin_tombstones`,
 * whose names follow `tableName`, and `passport_signin_versions`. It leaves your own tables and
 * `user_version` alone.
 */
export declare class SqliteSessionStore extends BaseStore {
    private readonly db;
    private readonly ownsDatabase;
    private readonly table;
    private readonly pruner;
    private readonly ttlMs;
    private readonly disableTouch;
    /**
     * Where a session keeps its `Loaded`. A WeakMap would add garbage collection to every request.
     */
    private readonly loadedKey;
    /** Takes a row's expiry from `get` to `createSession`, so that `touch` needs no second read. */
    private lastRead;
    /** How many callbacks are running inside one another. */
    private depth;
    private closed;
    /**
     * Takes a path, `':memory:'`, or an open database of better-sqlite3, libsql or node:sqlite. A
     * path needs better-sqlite3 (version 12 on Node 20), and its folders are created.
     *
     * On an open database, the store's writes join any open transaction, so do not hold one across an
     * `await`. With libsql and node:sqlite, a `busy_timeout` of 0 becomes 5,000 ms, and each write is
     * flushed to disk unless you run `PRAGMA synchronous = NORMAL`.
     */
    constructor(database: string | SqliteDatabase | NodeSqliteDatabase, options?: SqliteSessionStoreOptions);
    /** Gives the session, or `null` if it is unknown, expired or damaged. */
    get(id: string, callback: Callback<SessionData | null>): void;
    /** Called by express-session, to make a request's session from what `get` gave. */
    createSession(req: Request, data: SessionData): Session & SessionData;
    /** Stores the session. It does nothing to a destroyed one, and destroys an expired one. */
    set(id: string, session: SessionData, callback?: Callback): void;
    /**
     * Extends the session. It writes only once 1% of the lifetime has passed, so an idle session ends
     * after 99% to 100% of its lifetime.
     */
    touch(id: string, session: SessionData, callback?: Callback): void;
    /** Ends the session for good. Gives 1 if it was live, else 0. */
    destroy(id: string, callback?: Callback<number>): void;
    /** Ends every session for good. Gives the number that were live. */
    clear(callback?: Callback<number>): void;
    /** Gives the live sessions, oldest first. */
    all(callback: Callback<StoredSession[]>): void;
    /** Gives the live sessions' IDs, oldest first. */
    ids(callback: Callback<string[]>): void;
    /** Gives the number of live sessions. */
    length(callback: Callback<number>): void;
    /**
     * Resolves to a user's live sessions, oldest first. The session must hold the user's ID as a
     * string or a number, as it does with `setUpSignIn`, and `1` is not `'1'`. `instance` names an
     * isolated Passport.
     */
    sessionsOf(userId: string | number, instance?: string): Promise<StoredSession[]>;
    /**
     * Ends every session that a user is signed in to, including other Passports' logins in those
     * sessions. It takes the same arguments as `sessionsOf`, and resolves to the number ended.
     */
    destroyAllOf(userId: string | number, instance?: string): Promise<number>;
    /**
     * Removes expired rows now, and resolves to the number of sessions removed. It spares rows for a
     * minute after they expire, or for `pruneInterval` if that is shorter, so that a running request
     * can still extend its session.
     */
    prune(): Promise<number>;
    /** Stops pruning, and closes the database if the store opened it. It is safe to call twice. */
    close(callback?: Callback): void;
    private loadedAs;
    /** The stored cookie, if another request has given it a lifetime that this one must keep. */
    private overrulingCookie;
    private expiryOf;
    private checkOpen;
    private answer;
    private promise;
}
export {};
