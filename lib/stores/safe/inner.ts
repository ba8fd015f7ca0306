// Gives the wrapped store a promise API, and hides the differences between stores.
import { misconfigured, toError } from '../../core/errors.js';
import { fieldsOf, type Fields } from '../../core/values.js';
import { expiryRulesOf, type ExpiryRules } from './expiry-rules.js';

type Method = 'get' | 'set' | 'touch' | 'destroy' | 'all';

/** What is used of connect-mongo's collection. */
interface Collection {
  find(filter: object, options: object): { toArray(): Promise<{ _id: unknown }[]> };
}

export class InnerStore {
  readonly rules: ExpiryRules;

  constructor(private readonly store: Fields) {
    this.rules = expiryRulesOf(store);
  }

  has(method: Method): boolean {
    return typeof this.store[method] === 'function';
  }

  get(id: string): Promise<unknown> {
    return this.call('get', id).catch(unlessMissing);
  }

  async set(id: string, row: Fields): Promise<void> {
    await this.call('set', id, row);
  }

  async touch(id: string, row: Fields): Promise<void> {
    if (this.has('touch')) await this.call('touch', id, row).catch(unlessMissing);
  }

  async destroy(id: string): Promise<void> {
    await this.call('destroy', id).catch(unlessMissing);
  }

  all(): Promise<unknown> {
    return this.call('all');
  }

  /** The IDs of all rows, for connect-mongo, whose `all` leaves them out. Undefined for others. */
  async ids(): Promise<string[] | undefined> {
    const collection = (await this.store.collectionP) as Collection | undefined;
    if (!collection) return undefined;
    if (fieldsOf(this.store.options).transformId) {
      throw misconfigured('safeStore: with "transformId", sessions cannot be listed or cleared.');
    }
    const rows = await collection.find({}, { projection: { _id: 1 } }).toArray();
    return rows.map(({ _id }) => String(_id));
  }

  private call(method: Method, ...args: unknown[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const done = (error: unknown, result?: unknown): void =>
        error ? reject(toError(error)) : resolve(result);
      const call = this.store[method] as (...args: unknown[]) => unknown;
      const returned = call.call(this.store, ...args, done);
      // An async method that throws never calls back.
      if (returned instanceof Promise) returned.catch((error) => reject(toError(error)));
    });
  }
}

/** Stores that keep files report a missing session as an error, and so does connect-mongo's `touch`. */
function unlessMissing(error: Error): undefined {
  const isMissing =
    fieldsOf(error).code === 'ENOENT' || error.message === 'Unable to find the session to touch';
  if (!isMissing) throw error;
}
