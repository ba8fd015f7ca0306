// Short-lived sealed texts, for the steps of a sign-in. One that has expired counts as missing.
import { checked, integer, text } from './columns.js';
import type { Database } from './database.js';
import { forUpdate, orUpdate, query, type Job } from './sql.js';

const SEALED = text(64 * 1024);

export class StoredSteps {
  constructor(
    private readonly db: Database,
    private readonly hashOf: (key: string) => string,
  ) {}

  /** Stores the text, in place of any other under that key. */
  async put(key: string, sealed: string, expiresAt: number): Promise<void> {
    const values = [checked(SEALED, sealed, 'a step'), checked(integer, expiresAt, 'expiresAt')];
    const sql = `INSERT INTO signin_steps (key_hash, sealed, expires_at) VALUES (?, ?, ?)
      ${orUpdate(this.db.dialect, 'key_hash')} sealed = ?, expires_at = ?`;
    await this.db.run('write', () => query(sql, this.hashOf(key), ...values, ...values));
  }

  get(key: string): Promise<string | undefined> {
    return this.db.run('read', () => select(this.hashOf(key), ''));
  }

  /** Stores `next` only if the text is still `previous`, and says whether it did. */
  async replace(key: string, next: string, previous: string): Promise<boolean> {
    const [hash, lock] = [this.hashOf(key), forUpdate(this.db.dialect)];
    const sealed = checked(SEALED, next, 'a step');
    return this.db.run('write', function* () {
      const stored = yield* select(hash, lock);
      if (stored === undefined || stored !== previous) return false;
      yield* query('UPDATE signin_steps SET sealed = ? WHERE key_hash = ?', sealed, hash);
      return true;
    });
  }

  /** Removes the text. Of all who try, exactly one gets it. */
  take(key: string): Promise<string | undefined> {
    const [hash, lock] = [this.hashOf(key), forUpdate(this.db.dialect)];
    return this.db.run('write', function* () {
      const stored = yield* select(hash, lock);
      if (stored !== undefined) yield* query('DELETE FROM signin_steps WHERE key_hash = ?', hash);
      return stored;
    });
  }
}

function* select(hash: string, lock: string): Job<string | undefined> {
  const sql = `SELECT sealed FROM signin_steps WHERE key_hash = ? AND expires_at > ?${lock}`;
  const [row] = yield* query(sql, hash, Date.now());
  return row && String(row[0]);
}
