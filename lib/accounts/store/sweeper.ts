// Removes expired rows, in small steps. Writes set it off, so it needs no timer of its own.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from './database.js';
import { placeholders, query } from './sql.js';

const INTERVAL_MS = 60_000;
const PAUSE_MS = 20;
const ROWS_PER_STEP = 200;
/** A request may still be extending a row that has only just expired, or have a slower clock. */
const GRACE_MS = 60_000;

/** Each table, and an indexed column by which to delete its rows. */
const EXPIRING = Object.entries({
  signin_counts: 'key_hash',
  signin_steps: 'key_hash',
  signin_authorization_codes: 'hash',
  signin_access_tokens: 'hash',
  signin_logins: 'account_id',
  signin_api_keys: 'hash',
});

export class Sweeper {
  private dueAt = performance.now() + INTERVAL_MS;
  private isClosed = false;
  private step: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly db: Database,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Resolves after the first step, and goes on in the background. It never rejects. */
  async sweep(): Promise<void> {
    if (this.isClosed) return;
    this.dueAt = Infinity;
    const step = this.removeSome().catch((error: unknown) => this.onError(error));
    this.step = step;
    if (await step) void sleep(PAUSE_MS, undefined, { ref: false }).then(() => this.sweep());
    else this.dueAt = performance.now() + INTERVAL_MS;
  }

  sweepIfDue(): void {
    if (performance.now() >= this.dueAt) void this.sweep();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.step;
  }

  /** Says whether there may be more. */
  private async removeSome(): Promise<boolean> {
    const cutOff = Date.now() - GRACE_MS;
    let hasMore = false;
    for (const [table, key] of EXPIRING) {
      if (this.isClosed) return false;
      const expired = `FROM ${table} WHERE expires_at < ?`;
      const select = `SELECT ${key} ${expired} ORDER BY expires_at LIMIT ${ROWS_PER_STEP}`;
      const rows = await this.db.run('read', () => query(select, cutOff));
      const keys = rows.map(([value]) => String(value));
      if (keys.length === 0) continue;
      const remove = `DELETE ${expired} AND ${key} IN (${placeholders(keys.length)})`;
      await this.db.run('write', () => query(remove, cutOff, ...keys));
      hasMore ||= keys.length === ROWS_PER_STEP;
    }
    return hasMore;
  }
}
