import { setTimeout as sleep } from 'node:timers/promises';
import { isLocked, lockTimeoutOf, type SqliteDatabase } from './database.js';
import type { SessionTable } from './table.js';

const ROWS_PER_BATCH = 50;

/** Between batches, for requests here and for writers in other processes. */
const PAUSE_MS = 1;
const LOCKED_PAUSE_MS = 20;

/** How long an expired row is kept, so that a request which loaded it in time can renew it. */
const GRACE_MS = 60_000;

/** Removes expired rows, a few at a time. */
export class Pruner {
  private readonly graceMs: number;
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(
    private readonly db: SqliteDatabase,
    private readonly table: SessionTable,
    private readonly intervalMs: number | undefined,
  ) {
    this.graceMs = Math.min(GRACE_MS, intervalMs ?? GRACE_MS);
  }

  /** The first run is at once, since a process may never live as long as the interval. */
  start(onError: (error: unknown) => void, delayMs = 0): void {
    if (this.intervalMs === undefined || !this.isActive()) return;
    this.timer = setTimeout(() => {
      void this.prune({ ref: false })
        .catch(onError)
        .then(() => this.start(onError, this.intervalMs));
    }, delayMs).unref();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  /** Gives the number of sessions removed. With `ref`, the process stays alive until then. */
  async prune({ ref }: { ref: boolean }): Promise<number> {
    const now = Date.now();
    const expiredBy = now - this.graceMs;
    const count = await this.drain((most) => this.table.pruneSessions(expiredBy, most), ref);
    await this.drain((most) => this.table.pruneTombstones(now, most), ref);
    return count;
  }

  private isActive(): boolean {
    return !this.stopped && this.db.open;
  }

  private async drain(remove: (most: number) => number, ref: boolean): Promise<number> {
    let total = 0;
    let waitedMs = 0;
    while (this.isActive()) {
      const timeoutMs = lockTimeoutOf(this.db);
      try {
        const removed = this.batch(remove, timeoutMs);
        total += removed;
        if (removed < ROWS_PER_BATCH) break;
        waitedMs = 0;
      } catch (error) {
        if (!isLocked(error) || waitedMs >= timeoutMs) throw error;
        waitedMs += LOCKED_PAUSE_MS;
      }
      await sleep(waitedMs ? LOCKED_PAUSE_MS : PAUSE_MS, undefined, { ref });
    }
    return total;
  }

  private batch(remove: (most: number) => number, timeoutMs: number): number {
    // SQLite's own wait for a lock would hold the event loop.
    this.db.pragma('busy_timeout = 0');
    try {
      const removed = remove(ROWS_PER_BATCH);
      // Left alone, the log grows until one batch has to flush all of it.
      if (removed > 0 && !this.db.inTransaction) this.db.pragma('wal_checkpoint(PASSIVE)');
      return removed;
    } finally {
      this.db.pragma(`busy_timeout = ${timeoutMs}`);
    }
  }
}
