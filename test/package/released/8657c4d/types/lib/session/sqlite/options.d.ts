import type { SqliteDatabaseOptions } from './database.js';
/** The options of `SqliteSessionStore`. */
export interface SqliteSessionStoreOptions {
    /** Default `sessions`. */
    tableName?: string | undefined;
    /** The seconds that a session lasts if its cookie has no lifetime. Default one day. */
    ttl?: number | undefined;
    /** Switches the file to write-ahead logging. Default true. */
    wal?: boolean | undefined;
    /** Lets only a change to a session extend its life. */
    disableTouch?: boolean | undefined;
    /** The seconds between removals of expired rows, or `false` for none. Default 15 minutes. */
    pruneInterval?: number | false | undefined;
    /** For better-sqlite3, when the store is given a path. */
    databaseOptions?: SqliteDatabaseOptions | undefined;
}
export declare function checkStoreOptions(options: unknown): SqliteSessionStoreOptions;
