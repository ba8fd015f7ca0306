// Gives the wrapped store a promise API, and hides the differences between stores.
import { toError } from '../../core/errors.js';
import { fieldsOf, type Fields } from '../../core/values.js';
import { DAY_MS } from '../lifetime.js';

type Method = 'get' | 'set' | 'touch' | 'destroy' | 'all';

export class InnerStore {
  constructor(private readonly store: Fields) {}

  has(method: Method): boolean {
    return typeof this.store[method] === 'function';
  }

  /** How long the store keeps a session whose cookie has no lifetime, where that can be told. */
  get ttlMs(): number | undefined {
    const { ttl, disableTTL, scanCount, pruneSessions, sessionModel, options } = this.store;
    const scaled = (value: unknown, unitMs: number): number | undefined =>
      typeof value === 'number' ? value * unitMs : undefined;
    const isRedis = scanCount !== undefined;
    const isPgSimple = pruneSessions !== undefined;
    const isSequelize = sessionModel !== undefined;
    if (isRedis && !disableTTL) return scaled(ttl, 1000);
    if (isPgSimple) return scaled(ttl, 1000) || DAY_MS;
    return isSequelize ? scaled(fieldsOf(options).expiration, 1) : undefined;
  }

  /** connect-redis takes a function that sets each row's lifetime, whatever its cookie says. */
  get ignoresCookies(): boolean {
    return typeof this.store.ttl === 'function';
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

/** Stores that keep files report a missing session as an error. */
function unlessMissing(error: Error): undefined {
  if (fieldsOf(error).code !== 'ENOENT') throw error;
}
