import { setTimeout as sleep } from 'node:timers/promises';
import { isLocked, type Command, type Connection } from './connection.js';
import type { SqliteDatabaseOptions } from './database.js';
import { PruneThread } from './prune-thread.js';
import { namesFor } from './schema.js';

const ROWS_PER_BATCH = 50;

/** The pause between batches, which lets requests and other processes get a turn. */
const PAUSE_MS = 2;
const LOCKED_PAUSE_MS = 20;

/** How long an expired row is kept, so that a request which loaded it in time can extend it. */
const GRACE_MS = 60_000;

interface PrunerOptions {
  /** How often to prune. If undefined, it prunes only when asked. */
  intervalMs: number | undefined;
  /**
   * The options that the store opened the file with, or undefined for an app's own connection. That
   * gets no worker thread, because it may be encrypted or use another driver. Two copies of SQLite
   * in one process undo each other's locks.
   */
  openedWith: SqliteDatabaseOptions | undefined;
}

/** Deletes one batch of the rows that had expired by a given time. */
interface Deletion {
  sql: string;
  run: Command;
}

/** Removes expired sessions and tombstones, a few at a time. */
export class Pruner {
  private readonly sessions: Deletion;
  private readonly tombstones: Deletion;
  private timer: NodeJS.Timeout | undefined;
  private stopped = false;

  constructor(
    private readonly db: Connection,
    table: string,
    private readonly options: PrunerOptions,
  ) {
    const deletion = (name: string, key: string): Deletion => {
      const due = `SELECT ${key} FROM ${name} WHERE expires <= ? LIMIT ${ROWS_PER_BATCH}`;
      const sql = `DELETE FROM ${name} WHERE ${key} IN (${due})`;
      return { sql, run: db.command(sql) };
    };
    const names = namesFor(table);
    this.sessions = deletion(names.sessions, 'serial');
    this.tombstones = deletion(names.tombstones, 'id');
  }

  /** The first run is at once, since a process may never live as long as the interval. */
  start(onError: (error: unknown) => void, delayMs = 0): void {
    const { intervalMs } = this.options;
    if (intervalMs === undefined || !this.isActive()) return;
    this.timer = setTimeout(() => {
      void this.prune({ ref: false })
        .catch(onError)
        .then(() => this.start(onError, intervalMs));
    }, delayMs).unref();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  /** Gives the number of sessions removed. With `ref`, the process stays alive until then. */
  async prune({ ref }: { ref: boolean }): Promise<number> {
    const now = Date.now();
    const graceMs = Math.min(GRACE_MS, this.options.intervalMs ?? GRACE_MS);
    const count = await this.drain(this.sessions, now - graceMs, ref);
    await this.drain(this.tombstones, now, ref);
    return count;
  }

  private isActive(): boolean {
    return !this.stopped && this.db.isOpen;
  }

  /** Deletes all expired rows. After the first batch, a worker thread takes over if it can. */
  private async drain(deletion: Deletion, expiredBy: number, ref: boolean): Promise<number> {
    let total = 0;
    const repeat = async (batch: () => Promise<number>): Promise<void> => {
      for (let removed = ROWS_PER_BATCH; removed === ROWS_PER_BATCH; total += removed) {
        await sleep(PAUSE_MS, undefined, { ref });
        removed = this.isActive() ? await batch() : 0;
      }
    };

    total = await this.deleteHere(deletion, expiredBy, ref);
    if (total < ROWS_PER_BATCH) return total;
    try {
      const thread = this.startThread(ref);
      if (thread) {
        await repeat(() => thread.run(deletion.sql, [expiredBy])).finally(() => thread.close());
        return total;
      }
    } catch {
      // Threads may be forbidden. If the fault is the database's, it shows again below.
    }
    await repeat(() => {
      // Left alone, the log grows until one write has to flush all of it.
      if (!this.db.inTransaction) this.db.exec('PRAGMA wal_checkpoint(PASSIVE)');
      return this.deleteHere(deletion, expiredBy, ref);
    });
    return total;
  }

  private startThread(ref: boolean): PruneThread | undefined {
    const { openedWith } = this.options;
    // In any other mode, the thread's writes would make reads here wait.
    if (!openedWith || this.db.setting('journal_mode') !== 'wal') return undefined;
    const [, , file] = this.db.rows<[number, string, string]>('PRAGMA database_list').get()!;
    return new PruneThread(file, openedWith, ref);
  }

  private async deleteHere(deletion: Deletion, expiredBy: number, ref: boolean): Promise<number> {
    // Waiting for a lock, or flushing the log, would block the event loop.
    const neverWait = { busy_timeout: 0, wal_autocheckpoint: 0 };
    for (let waitedMs = 0; this.isActive(); waitedMs += LOCKED_PAUSE_MS) {
      try {
        return this.db.withSettings(neverWait, () => this.db.write(() => deletion.run(expiredBy)));
      } catch (error) {
        if (!isLocked(error) || waitedMs >= Number(this.db.setting('busy_timeout'))) throw error;
      }
      await sleep(LOCKED_PAUSE_MS, undefined, { ref });
    }
    return 0;
  }
}
