// The app's column of records. Every change is a conditional write, so that no two requests, in any
// process, can both act on the same record.
import { askApp, withDeadline } from '../../deadline.js';
import { misconfigured } from '../../errors.js';
import { Refused } from '../../refusals.js';
import type { UserId } from '../../users.js';
import type { Awaitable } from '../../values.js';
import type { Warn } from '../../warnings.js';

/** A write is lost only when another has won. A burst of one code causes at most 11 of those. */
const MAX_WRITES = 12;
const UNDO_MS = 2000;

/** How `TotpStrategy` reaches the one text column that the app keeps for each user. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an unannotated `userId` fits any query
export interface TotpRecords<Id extends UserId = any> {
  /** Returns the user's text, or `null` or `undefined` if they have none. */
  get(userId: Id): Awaitable<string | null | undefined>;
  /**
   * Stores `next` only if the stored text is still `previous` (`null` for none), in one conditional
   * write. Returns whether it did.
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
    throw misconfigured('records.get must give the text of the column, or null. It gave neither.');
  }

  /** Stores what `change` makes of the text, unless that is undefined. It may be called again. */
  async update(userId: UserId, change: (text: string | null) => string | undefined): Promise<void> {
    let previous = await this.get(userId);
    for (let writes = 0; writes < MAX_WRITES; writes++) {
      const next = change(previous);
      if (next === undefined) return;
      const found = await this.write(userId, next, previous);
      if (found === next) return;
      previous = found;
    }
    this.warn(
      'records.replace gave false again and again. Check that the user exists, that it matches ' +
        'an empty column when "previous" is null, and that records.get reads no cache or replica.',
    );
    throw new Refused('busy');
  }

  /** Gives the text that is stored afterwards, which is `next` only if this write has won. */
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
        throw misconfigured('records.replace must give true or false, such as `changes === 1`.');
      }
      const found = await this.get(userId);
      if (found !== next) return found;
      throw misconfigured('records.replace gave false, although it stored the text.');
    } catch (error) {
      if (previous !== null) await this.undo(userId, next, previous, writing);
      throw error;
    }
  }

  /**
   * A write that failed may have been stored all the same, and would then cost a recovery code for
   * nothing. No two texts are alike, so this takes back that write and no other.
   */
  private async undo(
    userId: UserId,
    next: string,
    previous: string,
    writing: Promise<unknown>,
  ): Promise<void> {
    const putBack = (): Promise<unknown> => this.replace(userId, previous, next).catch(() => false);
    const late = (): Error => new Error('The write has not ended.');
    // One that hangs may be stored already, or only when it ends.
    const both = putBack().then(() => writing.then(putBack, putBack));
    await withDeadline(both, UNDO_MS, late).catch(() => undefined);
  }

  private async replace(userId: UserId, next: string, previous: string | null): Promise<unknown> {
    return this.records.replace(userId, next, previous);
  }
}
