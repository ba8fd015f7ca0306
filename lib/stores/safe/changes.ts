// Decides what a request's `set` or `touch` writes, given what other requests have done meanwhile.
import { misconfigured } from '../../core/errors.js';
import { isExtraId } from '../extra-rows.js';
import {
  after,
  DAY_MS,
  expiryOf,
  isOverruled,
  isSameLifetime,
  lifetimeOf,
  type SessionFields,
} from '../lifetime.js';
import { extensionAfter } from './expiry-rules.js';
import type { InnerStore } from './inner.js';
import { rowOf, type StoredSession } from './rows.js';
import type { CheckTime, Sessions } from './sessions.js';

/** What one request knows about its session. */
export interface Visit {
  id: string;
  /** The lifetime when the request loaded the session, or last saved it. */
  lifetime: number | undefined;
  extendAt: number;
  /** Whether the new session's cookie is still unsent. It is removed once the session is stored. */
  isSecret?: (() => boolean) | undefined;
  /** What the request last stored. */
  saved?: string;
  /** The request's last call, while that is under way. */
  pending?: Promise<void> | undefined;
}

export interface Change {
  id: string;
  session: SessionFields;
  /** Undefined if the session does not belong to a request, as when the app calls the store. */
  visit: Visit | undefined;
  checkTime: CheckTime;
}

/** Whether the request has left the lifetime alone, and no extension is due. */
export function isUpToDate(visit: Visit, cookie: unknown): boolean {
  return Date.now() < visit.extendAt && isSameLifetime(visit.lifetime, lifetimeOf(cookie));
}

export class Changes {
  constructor(
    private readonly inner: InnerStore,
    private readonly sessions: Sessions,
  ) {}

  async set(change: Change): Promise<void> {
    const { id, session, visit } = change;
    const expires = dateFor(session, { restarts: visit !== undefined });
    if (hasPassed(expires)) return this.sessions.destroy(id);
    if (isExtraId(id)) return this.inner.set(id, rowOf(session, expires, Date.now()));
    // After a login, Passport and express-session each save the same session.
    const isRepeat = visit?.saved !== undefined && visit.saved === textOf(session);
    if (isRepeat && isUpToDate(visit, session.cookie)) return;

    if (visit && !visit.isSecret) return this.update(change, visit, expires);
    const isSecret = visit?.isSecret?.() ?? false;
    if (!isSecret && (await this.sessions.isEnded(id))) return;
    await this.write(change, session, expires, isSecret);
  }

  async touch(change: Change): Promise<void> {
    const { id, session, visit } = change;
    if (visit && isUpToDate(visit, session.cookie)) return;
    const expires = dateFor(session, { restarts: true });
    if (hasPassed(expires)) return this.sessions.destroy(id);
    const stored = await this.sessions.read(id);
    if (!stored || this.isOverruled(change, stored)) return;

    const lifetime = lifetimeOf(session.cookie);
    const hasFixedDate = lifetime === undefined && expires !== undefined;
    if (hasFixedDate || !isSameLifetime(stored.lifetime, lifetime)) {
      await this.write(change, { ...stored.toSession(), cookie: session.cookie }, expires);
    } else if (stored.isDue) {
      await this.sessions.extend(id, stored);
    }
  }

  async extend(visit: Visit, stored: StoredSession): Promise<void> {
    const now = Date.now();
    await this.sessions.extend(visit.id, stored);
    visit.extendAt = extensionAfter(now, stored.lifetime, this.inner.rules);
  }

  /** Saves a session that was loaded from a row. If the row is gone, the session has ended. */
  private async update(change: Change, visit: Visit, expires: number | undefined): Promise<void> {
    const { id, session } = change;
    const stored = await this.sessions.read(id);
    if (!stored) return;
    if (!this.isOverruled(change, stored)) return this.write(change, session, expires);
    change.checkTime();
    delete visit.saved;
    const merged = { ...session, cookie: stored.toSession().cookie };
    await this.sessions.write(id, rowOf(merged, stored.date, Date.now()));
  }

  private isOverruled({ session, visit }: Change, { lifetime: stored }: StoredSession): boolean {
    if (!visit) return false;
    const lifetimes = { loaded: visit.lifetime, own: lifetimeOf(session.cookie), stored };
    return isOverruled(lifetimes, this.inner.rules.ttlMs ?? DAY_MS);
  }

  private async write(
    { id, visit, checkTime }: Change,
    session: SessionFields,
    expires: number | undefined,
    isSecret = false,
  ): Promise<void> {
    // After a timeout, do not write: the caller has had an error, and the data may be stale.
    checkTime();
    const now = Date.now();
    const row = rowOf(session, expires, now);
    const saved = visit && textOf(session);
    await (isSecret ? this.sessions.writeUnshared(id, row) : this.sessions.write(id, row));
    if (!visit) return;
    const lifetime = lifetimeOf(session.cookie);
    const extendAt = extensionAfter(now, lifetime, this.inner.rules);
    Object.assign(visit, { lifetime, extendAt, saved, isSecret: undefined });
  }
}

/**
 * The expiry date for the session's cookie, if it has one. A running request counts as use, so with
 * `restarts` the lifetime begins again even if the old date has passed.
 */
function dateFor(
  { cookie }: SessionFields,
  { restarts }: { restarts: boolean },
): number | undefined {
  const lifetime = restarts ? lifetimeOf(cookie) : undefined;
  const hasDate = cookie.expires || cookie.expires === 0 || typeof cookie.maxAge === 'number';
  if (lifetime === undefined && !hasDate) return undefined;
  const date =
    lifetime === undefined ? expiryOf(cookie, Date.now(), 0) : after(Date.now(), lifetime);
  if (Number.isNaN(date))
    throw misconfigured("safeStore: the session's cookie has an invalid expiry.");
  return date;
}

function hasPassed(date: number | undefined): boolean {
  return date !== undefined && date <= Date.now();
}

/** All of a session but its expiry. */
function textOf({ cookie, ...data }: SessionFields): string {
  return JSON.stringify([data, { ...cookie, expires: null, originalMaxAge: null }]);
}
