/** The part of an open better-sqlite3 database that the store uses. */
export interface SqliteDatabase {
    readonly open: boolean;
    readonly readonly: boolean;
    readonly inTransaction: boolean;
    prepare(sql: string): unknown;
    exec(sql: string): unknown;
    pragma(sql: string): unknown;
    transaction(work: (...args: unknown[]) => unknown): {
        immediate(...args: unknown[]): unknown;
    };
    close(): unknown;
}
/** The options of better-sqlite3's constructor. */
export interface SqliteDatabaseOptions {
    /** The milliseconds to wait for another process's lock. Default 5,000. */
    timeout?: number | undefined;
    fileMustExist?: boolean | undefined;
    readonly?: boolean | undefined;
    verbose?: ((message?: unknown, ...more: unknown[]) => void) | undefined;
    nativeBinding?: string | object | undefined;
}
export interface Statement<Row = unknown> {
    run(...values: unknown[]): {
        changes: number;
    };
    get(...values: unknown[]): Row | undefined;
    all(...values: unknown[]): Row[];
    /** Gives each row as a list, which is quicker than an object. */
    raw(): this;
    /** Gives each row's first column. */
    pluck(): this;
    safeIntegers(on: boolean): this;
}
export declare function isDatabase(value: unknown): value is SqliteDatabase;
export declare function openDatabase(path: string, options?: SqliteDatabaseOptions): SqliteDatabase;
export declare function prepare<Row = unknown>(db: SqliteDatabase, sql: string): Statement<Row>;
/** A name as SQL. Whatever it holds, it stays a name. */
export declare function quoted(name: string): string;
/** Runs work in a transaction that locks first, since SQLite will not wait to upgrade a reader. */
export declare function writerFor(db: SqliteDatabase): <Result>(work: () => Result) => Result;
export declare function isLocked(error: unknown): boolean;
export declare function settingOf(db: SqliteDatabase, name: string): unknown;
/** Changes the connection's settings for one piece of work. */
export declare function withSettings<Result>(db: SqliteDatabase, settings: Record<string, number>, work: () => Result): Result;
/** SQLite does not wait for the lock that this takes, so processes that start together must. */
export declare function enableWAL(db: SqliteDatabase): void;
