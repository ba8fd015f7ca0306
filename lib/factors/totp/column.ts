// Reads and writes the app's column of TOTP records. A write succeeds only if the record is
// unchanged since it was read, so two requests cannot both use the same code, even in different
// processes.
import { askApp, withDeadline } from '../../core/deadline.js';
import { misconfigured } from '../../core/errors.js';
import { Refused } from '../../core/refusals.js';
import type { UserId } from '../../core/users.js';
import type { Awaitable } from '../../core/values.js';
import type { Warn } from '../../core/warnings.js';

/**
 * A write is retried only when another request wrote first. Any number of requests with the same
 * code cause at most 11 writes.
 */
const MAX_WRITES = 12;
const UNDO_MS = 2000;

/**
 * How `TotpStrategy` reads and writes the text column that you keep for each user. A record has up
 * to 1,000 characters. It is encrypted for that user's ID, so it stops working if the ID changes.
 * It changes whenever a code is entered, so never make it part of `stampOf`.
 *
 * If a function throws, returns the wrong type or takes over 30 seconds, the request ends in an
 * error and nobody is signed in. The same happens if a record cannot be decrypted.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an unannotated `userId` fits any query
export interface TotpRecords<Id extends UserId = any> {
  /**
   * Returns the user's text, or `null` or `undefined` if they have none. It must read the current
   * value, and not a cache or a replica.
   */
  get(userId: Id): Awaitable<string | null | undefined>;
  /**
   * Stores `next` only if the stored text is still `previous`, in one statement, and returns
   * whether it did. `previous` is `null` for a user with no record, which `=` does not match in
   * SQL. If it returns `false` 12 times in a row, the request fails with `busy`.
   */
  replace(userId: Id, next: string, previous: string | null): Awaitable<boolean>;
}

export class Column {
  constructor(
    private readonly records: TotpRecords<UserId>,
    private readonly warn: Warn,
  ) {}

  async get(userId: UserId): Promise<string | null> {
    const text: unknown = (await askApp('records.get', () => this.records.get(userId))) ?? null;
    if (text === null || typeof text === 'string') return text;
    throw misconfigured('records.get must return the text of the column, or null.');
  }

  /**
   * Stores the text that `change` returns, unless that is undefined. If another request writes
   * first, `change` is called again with the newer text.
   */
  async update(
    userId: UserId,
    change: (text: string | null) => Awaitable<string | undefined>,
  ): Promise<void> {
    let previous = await this.get(userId);
    for (let writes = 0; writes < MAX_WRITES; writes++) {
      const next = await change(previous);
      if (next === undefined) return;
      const found = await this.write(userId, next, previous);
      if (found === next) return;
      previous = found;
    }
    this.warn(
      'records.replace returned false again and again. Check that the user exists, that it matches ' +
        'an empty column when "previous" is null, and that records.get reads no cache or replica.',
    );
    throw new Refused('busy');
  }

  /** Returns the text that is stored afterwards. That is `next` only if this write succeeded. */
  private async write(
    userId: UserId,
    next: string,
    previous: string | null,
  ): Promise<string | null> {
    const writing = this.replace(userId, next, previous);
    try {
      const answer = await askApp('records.replace', () => writing);
      if (answer === true) return next;
      if (answer !== false) {
        throw misconfigured('records.replace must return true or false, such as `changes === 1`.');
      }
      const found = await this.get(userId);
      if (found !== next) return found;
      throw misconfigured('records.replace returned false, although it stored the text.');
    } catch (error) {
      if (previous !== null) await this.undo(userId, next, previous, writing);
      throw error;
    }
  }

  /**
   * A write that threw may have been stored anyway, which would use up a recovery code for nothing.
   * Every encrypted text is unique, so this undoes that write and no other.
   */
  private async undo(
    userId: UserId,
    next: string,
    previous: string,
    writing: Promise<unknown>,
  ): Promise<void> {
    const putBack = (): Promise<unknown> => this.replace(userId, previous, next).catch(() => false);
    const late = (): Error => new Error('The write has not ended.');
    // A write that hangs may be stored already or only when it ends, so undo it at both times.
    const both = putBack().then(() => writing.then(putBack, putBack));
    await withDeadline(both, UNDO_MS, late).catch(() => undefined);
  }

  private async replace(userId: UserId, next: string, previous: string | null): Promise<unknown> {
    return this.records.replace(userId, next, previous);
  }
}
