// The app's own tables. The accounts keep theirs, named signin_*, in the same file.
import { writeFileSync } from 'node:fs';
import Database from 'libsql';
import type { UserDetails } from 'passport-signin/accounts';

// AUTOINCREMENT never reuses an ID, so a deleted user's sessions cannot become someone else's.
export const SCHEMA = `
  CREATE TABLE users (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT) STRICT;
  CREATE TABLE notes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    userId INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
    text TEXT NOT NULL,
    createdAt INTEGER NOT NULL
  ) STRICT;
  CREATE INDEX notesByUser ON notes (userId);`;

export type User = { id: number; name: string | null };
type Note = { id: number; text: string; createdAt: number };
export type Tables = ReturnType<typeof tablesIn>;

export function connect(path: string, timeout = 5000) {
  writeFileSync(path, '', { flag: 'a', mode: 0o600 }); // SQLite would let every user read it.
  return new Database(path, { timeout });
}

export function tablesIn(db: Database.Database) {
  // The lock is taken first, because a libsql statement that meets one breaks all later commits.
  const query = <Row>(sql: string, ...values: (string | number | null)[]): Row[] =>
    db.transaction(() => db.prepare(sql).all(values) as Row[]).immediate();
  const nameIn = ({ username, email }: Partial<UserDetails>) => username ?? email ?? null;

  const users = {
    find: (id: number) => query<User>('SELECT * FROM users WHERE id = ?', id)[0],
    create: (details: Partial<UserDetails>) =>
      query<User>('INSERT INTO users (name) VALUES (?) RETURNING id', nameIn(details))[0]!.id,
    update: (id: number, details: UserDetails) =>
      query('UPDATE users SET name = ? WHERE id = ?', nameIn(details), id),
    remove: (id: number) => query('DELETE FROM users WHERE id = ?', id),
  };

  // Every query names the user, so nobody reaches another's notes.
  const notes = {
    /** The text is read as JSON, since libsql would cut it short at a NUL character. */
    of(userId: number): Note[] {
      const sql = 'SELECT id, json_quote(text) AS text, createdAt FROM notes WHERE userId = ?';
      const rows = query<Note>(`${sql} ORDER BY id DESC`, userId);
      return rows.map((note) => ({ ...note, text: JSON.parse(note.text) }));
    },
    add(userId: number, text: string): Note {
      const sql = 'INSERT INTO notes (userId, text, createdAt) VALUES (?, ?, ?)';
      const [note] = query<Note>(`${sql} RETURNING id, createdAt`, userId, text, Date.now());
      return { ...note!, text };
    },
    remove: (userId: number, id: string) =>
      query('DELETE FROM notes WHERE userId = ? AND id = ? RETURNING id', userId, id).length > 0,
  };
  return { users, notes };
}
