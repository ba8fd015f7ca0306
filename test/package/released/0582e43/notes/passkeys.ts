import type { Passkey, Passkeys } from 'passport-signin/passkey';
import type { Sqlite, Value } from './sqlite.js';

/** A passkey, with the name of the browser that added it. */
export type NamedPasskey = Passkey<number> & { label?: string };

/** The four functions that `PasskeyStrategy` asks for, and two for the profile page. */
export class PasskeyTable implements Passkeys<number> {
  constructor(private readonly db: Sqlite) {}

  find(id: string) {
    return this.where('id = ?', id)[0];
  }

  listOf(userId: number) {
    return this.where('userId = ?', userId);
  }

  add(passkey: Passkey<number>): boolean {
    const sql = 'INSERT INTO passkeys (id, userId, json) VALUES (?, ?, ?) ON CONFLICT DO NOTHING';
    return this.run(sql, passkey.id, passkey.userId, JSON.stringify(passkey));
  }

  update({ label, ...passkey }: NamedPasskey): void {
    this.run('UPDATE passkeys SET json = ? WHERE id = ?', JSON.stringify(passkey), passkey.id);
  }

  setLabel(id: string, label: string): void {
    this.run('UPDATE passkeys SET label = ? WHERE id = ?', label, id);
  }

  /** Gives whether this user had that passkey. */
  remove(userId: number, id: string): boolean {
    return this.run('DELETE FROM passkeys WHERE userId = ? AND id = ?', userId, id);
  }

  private where(condition: string, value: Value): NamedPasskey[] {
    const sql = `SELECT json, label FROM passkeys WHERE ${condition} ORDER BY rowid`;
    const rows = this.db.all<{ json: string; label: string }>(sql, value);
    return rows.map(({ json, label }) => ({ ...JSON.parse(json), label }));
  }

  private run(sql: string, ...values: Value[]): boolean {
    return this.db.run(sql, ...values) === 1;
  }
}
