import { createRequire } from 'node:module';

// The tests' copy, which is compiled.
const Database = createRequire(new URL('../../', import.meta.url))('better-sqlite3');

/** Opens a file in WAL mode, as both stores do when given a path. */
export function openDatabase(path) {
  const db = new Database(path);
  db.pragma('journal_mode = WAL');
  return db;
}
