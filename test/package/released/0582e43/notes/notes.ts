import type { Sqlite } from './sqlite.js';

/** Every query names the user, so nobody reaches another's notes. */
export class Notes {
  constructor(private readonly db: Sqlite) {}

  of(userId: number) {
    // As bytes, since libsql would cut text short at a NUL character.
    const sql = `SELECT id, CAST(text AS BLOB) AS bytes, createdAt FROM notes
                 WHERE userId = ? ORDER BY id DESC`;
    return this.db
      .all<{ id: number; bytes: ArrayBuffer; createdAt: number }>(sql, userId)
      .map(({ bytes, ...note }) => ({ ...note, text: Buffer.from(bytes).toString() }));
  }

  add(userId: number, text: string): void {
    const sql = 'INSERT INTO notes (userId, text, createdAt) VALUES (?, ?, ?)';
    this.db.run(sql, userId, text, Date.now());
  }

  remove(userId: number, id: string): void {
    this.db.run('DELETE FROM notes WHERE userId = ? AND id = ?', userId, id);
  }
}
