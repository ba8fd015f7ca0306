import type { SqliteDatabaseOptions } from './database.js';
/** The options of `SqliteSessionStore`. */
export interface SqliteSessionStoreOptions {
    /** The table's name, of up to 128 characters. SQLite ignores its case. Default: `sessions`. */
    tableName?: string | undefined;
    /** How many seconds a session lasts if its cookie has no lifetime. Default: 86,400 (one day). */
    ttl?: number | undefined;
    /**
     * Switches the file to write-ahead logging, which needs a local disk. With `false`, the file
     * keeps its mode. Default: true.
     */
    wal?: boolean | undefined;
    /** Extends a session's life only when its data changes. Default: false. */
    disableTouch?: boolean | undefined;
    /**
     * The seconds between removals of expired rows. With `false` or 0, call `prune()` yourself.
     * Default: 900 (15 minutes).
     */
    pruneInterval?: number | false | undefined;
    /**
     * Options for better-sqlite3. They are allowed only if you give the store a path. Default: none.
     */
    databaseOptions?: SqliteDatabaseOptions | undefined;
}
export declare function checkStoreOptions(options: unknown): SqliteSessionStoreOptions;
