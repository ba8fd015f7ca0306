import type { Request } from 'express';
import type { Session, SessionData, Store } from 'express-session';
import { type SqliteDatabase } from './database.js';
import { type SqliteSessionStoreOptions } from './options.js';
/** A session's data, with its ID. */
export type StoredSession = SessionData & {
    id: string;
};
type Callback<Result = void> = (error: Error | null, result?: Result) => void;
declare const BaseStore: typeof Store;
/** An express-session store in a SQLite file. A session that it destroyed cannot be written back. */
export declare class SqliteSessionStore extends BaseStore {
    private readonly db;
    private readonly ownsDatabase;
    private readonly table;
    private readonly pruner;
    private readonly ttlMs;
    private readonly disableTouch;
    /** The key of a session's `Loaded`. A WeakMap would cost every request more to collect. */
    private readonly loadedKey;
    /** Takes a row's expiry from `get` to `createSession`, so that `touch` needs no second read. */
    private lastRead;
    /** How many callbacks are running inside one another. */
    private depth;
    private closed;
    /** Takes the file's path, or a better-sqlite3 database that the app opened and will close. */
    constructor(database: string | SqliteDatabase, options?: SqliteSessionStoreOptions);
    /** Gives the session, or `null` if it is unknown, expired or damaged. */
    get(id: string, callback: Callback<SessionData | null>): void;
    /** Called by express-session, to make a request's session from what `get` gave. */
    createSession(req: Request, data: SessionData): Session & SessionData;
    /** Stores the session. It does nothing to a destroyed one, and destroys an expired one. */
    set(id: string, session: SessionData, callback?: Callback): void;
    /** Keeps the session alive. It writes only once 1% of the lifetime has passed. */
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
    /** A user's live sessions, oldest first. `instance` names an isolated Passport. */
    sessionsOf(userId: string | number, instance?: string): Promise<StoredSession[]>;
    /** Ends for good every session that a user is signed in to. Gives the number that were live. */
    destroyAllOf(userId: string | number, instance?: string): Promise<number>;
    /** Removes expired rows now, as the timer does. Gives the number of sessions removed. */
    prune(): Promise<number>;
    /** Stops pruning, and closes the database if the store opened it. Harmless when repeated. */
    close(callback?: Callback): void;
    private loadedAs;
    private expiryOf;
    private checkOpen;
    private answer;
    private promise;
}
export {};
