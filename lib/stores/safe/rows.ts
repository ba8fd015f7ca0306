// A session as the wrapped store holds it. Stored rows must stay readable, so keep this format.
import { earlyEndOf, withEarlyEnd, withoutEarlyEnd } from '../../core/early-end.js';
import { fieldsOf, type Fields } from '../../core/values.js';
import { after, lifetimeOf, type SessionFields } from '../lifetime.js';
import { extensionAfter, type ExpiryRules } from './expiry-rules.js';

/**
 * The field that says when the wrapper wrote the row. It is inside the cookie, where
 * express-session drops unknown fields. So it disappears if the row is rewritten without the
 * wrapper.
 */
const SAVED_AT = 'signinSavedAt';

/** What to hand to the store. With no `expires`, the store's own default applies. */
export function rowOf(
  session: SessionFields,
  expires: number | undefined,
  savedAt: number | undefined,
): Fields {
  const cookie = { ...session.cookie };
  if (savedAt !== undefined) cookie[SAVED_AT] = savedAt;
  const earlyEnd = earlyEndOf(cookie);
  if (earlyEnd !== undefined) return { ...session, cookie: withEarlyEnd(cookie, earlyEnd) };
  if (expires !== undefined) {
    // Stores expect what express-session's cookie has: a Date, and a non-enumerable `maxAge`.
    cookie.expires = new Date(expires);
    Object.defineProperty(cookie, 'maxAge', { value: expires - Date.now(), enumerable: false });
  }
  return { ...session, cookie };
}

/** A row that was read, with the time of its last known extension taken into account. */
export class StoredSession {
  /** The cookie's own lifetime. */
  readonly lifetime: number | undefined;
  /** The cookie's lifetime, or else the store's default. */
  readonly keptFor: number | undefined;
  /** The date for its cookie, if that has one. */
  readonly date: number | undefined;
  readonly extendAt: number;
  private readonly savedAt: number | undefined;
  private readonly expires: number;

  constructor(
    private readonly row: SessionFields,
    extendedAt: number,
    private readonly rules: ExpiryRules,
  ) {
    const { expires, [SAVED_AT]: savedAt } = row.cookie;
    const date = expires ? new Date(expires as string).getTime() || 0 : undefined;
    this.savedAt = typeof savedAt === 'number' ? savedAt : undefined;
    this.lifetime = lifetimeOf(row.cookie);
    const keptFor = (this.keptFor = this.lifetime ?? rules.ttlMs);

    let start = date !== undefined && keptFor !== undefined ? date - keptFor : (this.savedAt ?? 0);
    if (extendedAt > (this.savedAt ?? 0)) start = Math.max(start, extendedAt);
    const earlyEnd = earlyEndOf(row.cookie);
    this.expires = earlyEnd ?? (keptFor === undefined ? (date ?? Infinity) : after(start, keptFor));
    this.date = date === undefined ? undefined : this.expires;
    this.extendAt = earlyEnd === undefined ? extensionAfter(start, this.lifetime, rules) : Infinity;
  }

  get isDue(): boolean {
    return Date.now() >= this.extendAt;
  }

  /**
   * Only rows that the wrapper wrote can count as expired. In others the date may be stale, because
   * a store's `touch` does not update it.
   */
  get isExpired(): boolean {
    return this.savedAt !== undefined && Date.now() >= this.expires;
  }

  /** A copy for the app. */
  toSession(): SessionFields {
    const { [SAVED_AT]: _savedAt, ...cookie } = withoutEarlyEnd(this.row.cookie);
    if (this.date !== undefined) cookie.expires = new Date(this.date).toISOString();
    return { ...this.row, cookie };
  }

  /** What to hand to the store's `touch`, for the expiry that the row has. */
  toRow(): Fields {
    return rowOf(this.toSession(), this.date, this.savedAt);
  }

  /** The same, for a lifetime that starts again. Some stores keep the cookie that they are given. */
  toExtendedRow(now: number): Fields {
    const { date } = new StoredSession(this.row, now, this.rules);
    return rowOf(this.toSession(), date, this.savedAt === undefined ? undefined : now);
  }
}

/** A plain copy of a session, whose cookie may be an object of express-session's. */
export function copyOf(session: unknown): Fields {
  const plain = (value: unknown): Fields => {
    const { toJSON } = fieldsOf(value);
    return { ...fieldsOf(typeof toJSON === 'function' ? toJSON.call(value) : value) };
  };
  return { ...plain(session), cookie: plain(fieldsOf(session).cookie) };
}
