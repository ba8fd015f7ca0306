import { fold } from './names.js';
import { Notes } from './notes.js';
import { PasskeyTable } from './passkeys.js';
import { Sqlite } from './sqlite.js';
import { Users } from './users.js';

// AUTOINCREMENT never reuses an ID, so a deleted user's sessions cannot become someone else's.
const FIRST_TABLES = `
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

// A name whose new form is taken keeps its old one, so both of those users can still sign in.
function refoldNames(db: Sqlite): void {
  const named = 'SELECT id, username FROM users WHERE username IS NOT NULL ORDER BY id';
  for (const { id, username } of db.all<{ id: number; username: string }>(named)) {
    db.run('UPDATE OR IGNORE users SET foldedName = ? WHERE id = ?', fold(username), id);
  }
}

const SECOND_FACTOR_AND_PASSKEYS = `
  ALTER TABLE users ADD COLUMN totp TEXT;
  CREATE TABLE passkeys (
    id TEXT PRIMARY KEY,
    userId INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    label TEXT NOT NULL DEFAULT 'Passkey',
    json TEXT NOT NULL
  ) STRICT;
  CREATE INDEX passkeysByUser ON passkeys (userId);
`;

/** Each runs once, in order, and the file's `user_version` counts them. Only ever add to the end. */
const MIGRATIONS = [FIRST_TABLES, refoldNames, SECOND_FACTOR_AND_PASSKEYS];

export function openDatabase(path: string) {
  const db = new Sqlite(path);
  db.atomically(() => migrate(db));
  return {
    users: new Users(db),
    notes: new Notes(db),
    passkeys: new PasskeyTable(db),
    close: () => db.close(),
  };
}

function migrate(db: Sqlite): void {
  const version = db.one<{ user_version: number }>('PRAGMA user_version')!.user_version;
  // A newer version may protect accounts in ways that this one would ignore.
  if (version > MIGRATIONS.length) throw new Error(`${db.path} needs a newer version of Notes.`);
  for (const step of MIGRATIONS.slice(version)) {
    if (typeof step === 'string') db.exec(step);
    else step(db);
  }
  db.exec(`PRAGMA user_version = ${MIGRATIONS.length}`);
}
