import type { Database } from 'better-sqlite3';

/** Every query names the user, so nobody reaches another's notes. */
export class Notes {
  constructor(private readonly db: Database) {}

  of(userId: number) {
    return this.db.prepare('SELECT * FROM notes WHERE userId = ? ORDER BY id DESC').all(userId);
  }

  add(userId: number, text: string): void {
    this.db
      .prepare('INSERT INTO notes (userId, text, createdAt) VALUES (?, ?, ?)')
      .run(userId, text, Date.now());
  }

  remove(userId: number, id: string): void {
    this.db.prepare('DELETE FROM notes WHERE userId = ? AND id = ?').run(userId, id);
  }
}
