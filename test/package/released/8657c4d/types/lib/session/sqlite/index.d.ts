export type { SqliteDatabase, SqliteDatabaseOptions } from './database.js';
export type { SqliteSessionStoreOptions } from './options.js';
export { SqliteSessionStore, type StoredSession } from './store.js';
