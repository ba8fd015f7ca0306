// `all`, `ids`, `length` and `clear`, which skip the library's own rows.
import { misconfigured } from '../../core/errors.js';
import { fieldsOf, textOf, type Fields } from '../../core/values.js';
import { isExtraId } from '../extra-rows.js';
import { isSession } from '../lifetime.js';
import type { InnerStore } from './inner.js';
import type { Sessions } from './sessions.js';

const AT_ONCE = 20;

type Entry = [id: string, session: Fields];

export class Listing {
  constructor(
    private readonly inner: InnerStore,
    private readonly sessions: Sessions,
  ) {}

  /** In the store's own form: a list of sessions that each have an `id`, or an object by ID. */
  async all(): Promise<Fields[] | Record<string, Fields>> {
    const { entries, isList } = await this.rows();
    const live = await this.live(entries);
    return isList ? live.map(([, session]) => session) : Object.fromEntries(live);
  }

  async ids(): Promise<string[]> {
    return (await this.live((await this.rows()).entries)).map(([id]) => id);
  }

  async length(): Promise<number> {
    return (await this.ids()).length;
  }

  /**
   * Destroys sessions one by one. The store's own `clear` would erase the marks of ended sessions.
   */
  async clear(): Promise<void> {
    await this.inBatches((await this.rows()).entries, ([id]) => this.sessions.destroy(id));
  }

  private async rows(): Promise<{ entries: Entry[]; isList: boolean }> {
    const ids = await this.sessions.inTime(() => this.inner.ids());
    if (ids) return { entries: await this.rowsAt(ids), isList: true };
    const rows = await this.sessions.inTime(() => this.inner.all());
    const isList = Array.isArray(rows);
    const entries = Object.entries<unknown>(isList ? rows : fieldsOf(rows)).flatMap(
      ([key, row]): Entry[] => {
        if (!isSession(row)) return [];
        const id = isList ? textOf(row.id) : key;
        if (id !== undefined) return isExtraId(id) ? [] : [[id, row]];
        throw misconfigured(
          'safeStore: this store lists sessions without their IDs. Call the store itself.',
        );
      },
    );
    return { entries, isList };
  }

  private async rowsAt(ids: string[]): Promise<Entry[]> {
    const sessionIds = ids.filter((id) => !isExtraId(id));
    const found = await this.inBatches(sessionIds, async (id): Promise<Entry[]> => {
      const row = await this.inner.get(id);
      return isSession(row) ? [[id, { ...row, id }]] : [];
    });
    return found.flat();
  }

  private async live(entries: Entry[]): Promise<Entry[]> {
    const found = await this.inBatches(entries, async ([id, row]): Promise<Entry[]> => {
      const stored = await this.sessions.liveIn(id, row);
      return stored ? [[id, stored.toSession()]] : [];
    });
    return found.flat();
  }

  private async inBatches<Item, Result>(
    items: Item[],
    work: (item: Item) => Promise<Result>,
  ): Promise<Result[]> {
    const results: Result[] = [];
    for (let at = 0; at < items.length; at += AT_ONCE) {
      const batch = items.slice(at, at + AT_ONCE);
      results.push(...(await this.sessions.inTime(() => Promise.all(batch.map(work)))));
    }
    return results;
  }
}
