import { appendFileSync } from 'node:fs';
import Database from 'better-sqlite3';
import { Notes } from './notes.js';
import { Users } from './users.js';

// AUTOINCREMENT never reuses an ID, so a deleted user's sessions cannot become someone else's.
const SCHEMA = `
  CREATE TABLE IF NOT EXISTS users (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    username TEXT,
    foldedName TEXT UNIQUE,
    passwordHash TEXT,
    stamp TEXT NOT NULL DEFAULT (hex(randomblob(16)))
  ) STRICT;
  CREATE TABLE IF NOT EXISTS identities (
    key TEXT PRIMARY KEY,
    userId INTEGER NOT NULL REFERENCES users ON DELETE CASCADE
  ) STRICT;
  CREATE TABLE IF NOT EXISTS notes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    userId INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    text TEXT NOT NULL,
    createdAt INTEGER NOT NULL
  ) STRICT;
  CREATE INDEX IF NOT EXISTS identitiesByUser ON identities (userId);
  CREATE INDEX IF NOT EXISTS notesByUser ON notes (userId);
`;

export function openDatabase(path: string) {
  appendFileSync(path, '', { mode: 0o600 }); // SQLite would let anyone on the machine read it.
  const db = new Database(path);
  db.pragma('foreign_keys = ON');
  db.exec(SCHEMA);
  return { users: new Users(db), notes: new Notes(db), close: () => db.close() };
}
