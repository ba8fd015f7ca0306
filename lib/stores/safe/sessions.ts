// Makes a sign-out final on a store that has no conditional write. A destroy writes an "ended" mark
// (see marks.ts), and then deletes the session. A save writes the session, looks for the mark, and
// deletes the session again if the mark is there. However the two overlap, a delete comes after the
// write.
import { withDeadline } from '../../core/deadline.js';
import { misconfigured } from '../../core/errors.js';
import type { Fields } from '../../core/values.js';
import { isExtraId } from '../extra-rows.js';
import { DAY_MS, isSameLifetime, isSession } from '../lifetime.js';
import type { InnerStore } from './inner.js';
import { isMark, markOf, Marks } from './marks.js';
import { Memory } from './memory.js';
import { StoredSession } from './rows.js';

/** How often to look for the mark again after a write whose outcome is unknown. */
const LATE_CHECKS = 6;
const BLANK_MS = 1000;
/** For this long after a read, a logout does not read the session's lifetime again. */
const FRESH_MS = 5000;

/** Throws if the call has already timed out. */
export type CheckTime = () => void;

export class Sessions {
  private readonly marks: Marks;
  private readonly memory = new Memory();

  constructor(
    private readonly inner: InnerStore,
    private readonly timeoutMs: number,
  ) {
    this.marks = new Marks(inner);
  }

  /** Rejects at the deadline. A call to a store cannot be taken back, so the work itself goes on. */
  inTime<Result>(work: (checkTime: CheckTime) => Promise<Result>): Promise<Result> {
    let silence: Error | undefined;
    const checkTime = (): void => {
      if (silence) throw silence;
    };
    return withDeadline(work(checkTime), this.timeoutMs, () => {
      const message = `safeStore: the session store gave no answer in ${this.timeoutMs} ms.`;
      return (silence = misconfigured(message));
    });
  }

  async read(id: string): Promise<StoredSession | undefined> {
    return this.liveIn(id, await this.inner.get(id));
  }

  /** The session in a row, unless it has ended. It asks for marks only when an extension is due. */
  async liveIn(id: string, row: unknown): Promise<StoredSession | undefined> {
    if (!isSession(row) || isMark(row)) return undefined;
    const known = this.memory.of(id);
    if (known.isEnded) return undefined;
    let stored = new StoredSession(row, known.extendedAt, this.inner.rules);
    known.keptFor = stored.keptFor ?? Infinity;
    known.readAt = Date.now();

    if (stored.isDue && !isExtraId(id)) {
      // Another process may have extended it, or crashed before it could undo a write.
      const asking = [this.marks.read('usage', id), this.deleteIfEnded(id)] as const;
      const [extendedAt = 0, wasEnded] = await Promise.all(asking);
      if (wasEnded) return undefined;
      known.extendedAt = Math.max(known.extendedAt, extendedAt);
      stored = new StoredSession(row, known.extendedAt, this.inner.rules);
    }
    return stored.isExpired ? undefined : stored;
  }

  async isEnded(id: string): Promise<boolean> {
    return this.memory.of(id).isEnded ?? (await this.marks.read('ended', id)) !== undefined;
  }

  /** Stores a row, and takes it out again if the session was destroyed meanwhile. */
  write(id: string, row: Fields): Promise<void> {
    const writing = this.inner.set(id, row).then(async () => void (await this.deleteIfEnded(id)));
    this.inTime(() => writing).catch(() => this.checkLater(id, LATE_CHECKS));
    return writing;
  }

  /** Stores a new session, whose ID no other process knows. */
  async writeUnshared(id: string, row: Fields): Promise<void> {
    const known = this.memory.of(id);
    await this.inner.set(id, row);
    if (known.isEnded) await this.inner.destroy(id);
  }

  /** Ends a session whose ID no other process knows. It needs no mark. */
  destroyUnshared(id: string): Promise<void> {
    this.memory.of(id).isEnded = true;
    return this.inner.destroy(id);
  }

  /** Starts the lifetime again. Requests that arrive together share one extension. */
  extend(id: string, stored: StoredSession): Promise<void> {
    const known = this.memory.of(id);
    return (known.extension ??= this.inTime(async () => {
      const now = Date.now();
      await this.inner.touch(id, stored.toExtendedRow(now));
      await Promise.all([
        // Writing the new date into the session's own row could overwrite another request's data.
        this.marks.write('usage', id, now, stored.keptFor ?? DAY_MS),
        this.restoreNewLifetime(id, stored),
        // Some stores touch by reading and writing the whole row.
        this.deleteIfEnded(id),
      ]);
      known.extendedAt = Math.max(known.extendedAt, now);
    }).finally(() => (known.extension = undefined)));
  }

  async destroy(id: string): Promise<void> {
    if (isExtraId(id)) return this.inner.destroy(id);
    const known = this.memory.of(id);
    try {
      await this.inTime(async () => {
        // Another process may have raised the lifetime since this one last read it.
        const isFresh = Date.now() - (known.readAt ?? 0) < FRESH_MS;
        if (!isFresh) await this.read(id);
        // The mark outlasts any copy of the session that a crash could leave.
        await this.marks.write('ended', id, Date.now(), (known.keptFor ?? 0) + DAY_MS);
        known.isEnded = true;
        await this.inner.destroy(id);
      });
    } catch (error) {
      // A store that is full can still delete, and one that may not delete can still overwrite.
      const blank = markOf(Date.now(), BLANK_MS);
      await Promise.allSettled([this.inner.destroy(id), this.inner.set(id, blank)]);
      throw error;
    }
  }

  /** Gives whether the session had been destroyed. */
  private async deleteIfEnded(id: string): Promise<boolean> {
    const isEnded = await this.isEnded(id);
    if (isEnded) await this.inner.destroy(id);
    return isEnded;
  }

  /** Restores the expiry if another request changed the lifetime just as `touch` overwrote it. */
  private async restoreNewLifetime(id: string, touched: StoredSession): Promise<void> {
    const row = await this.inner.get(id);
    if (!isSession(row)) return;
    const stored = new StoredSession(row, 0, this.inner.rules);
    if (isSameLifetime(stored.lifetime, touched.lifetime)) return;
    await this.inner.touch(id, stored.toRow());
  }

  /** A write that failed or went unanswered may have reached the store, or may still reach it. */
  private checkLater(id: string, times: number): void {
    if (times === 0) return;
    const again = (): void => this.checkLater(id, times - 1);
    const check = (): void => void this.inTime(() => this.deleteIfEnded(id)).then(again, again);
    setTimeout(check, this.timeoutMs).unref();
  }
}
