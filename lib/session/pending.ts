// Lists of the steps that a browser has started and not finished, such as a sign-in at a provider
// or an e-mailed code. They are kept in its session, or else in encrypted cookies.
import { misconfigured } from '../core/errors.js';
import type { PendingName } from '../core/session-keys.js';
import { compact, fieldsOf } from '../core/values.js';
import {
  entriesOf,
  findSession,
  hasStore,
  isNewSession,
  livesInCookie,
  readRow,
  requireSession,
  save,
  sendNoSessionCookie,
  sessionKeysOf,
  storedIdOf,
  write,
  type SignInRequest,
} from '../hosts/index.js';
import { expireWithPending } from './short-sessions.js';

/** What is left of a 4 KB session cookie after its encoding and a login. */
const COOKIE_SESSION_BYTES = 2700;
const MAX_APP_STATE_BYTES = 2048;

/** One unfinished step. It must be plain JSON. */
export interface Pending {
  /** Epoch milliseconds. */
  expires: number;
  /** It is dropped if the entry would not fit with it. */
  returnTo?: string | undefined;
}

/** One kind of unfinished step. Each kind has its own list and limits. */
export interface PendingKind {
  name: PendingName;
  /** How many one browser can have. The oldest are dropped to make room. */
  limit: number;
  /** The bytes that their encrypted cookies may take in all. It is at most 3,900. */
  bytes: number;
}

/** Where a list is kept. */
export interface Place {
  /** Whether the browser holds it, and so can send an old copy again. */
  readonly isCopyable: boolean;
  /** Oldest first. */
  read(): unknown[];
  fits(entries: Pending[]): boolean;
  write(entries: Pending[]): void;
  save(): Promise<void>;
}

const NOWHERE = { read: () => [], fits: () => true, write() {}, async save() {} };

/** A list of one kind. Await `save` to be sure that a change is stored. */
export class PendingList<Entry extends Pending> {
  constructor(
    private readonly kind: PendingKind,
    private readonly place: Place,
  ) {}

  get isCopyable(): boolean {
    return this.place.isCopyable;
  }

  /** Oldest first, with those that have expired since the list was last changed. */
  all(): Entry[] {
    return this.place.read().filter((it) => typeof fieldsOf(it).expires === 'number') as Entry[];
  }

  live(): Entry[] {
    return this.all().filter(({ expires }) => expires > Date.now());
  }

  /** Adds the entry. If room is short, it drops older entries, and then this one's return path. */
  add(entry: Entry): this {
    const entries = [...this.live(), compact(entry)].slice(-this.kind.limit);
    const bare = compact({ ...entry, returnTo: undefined });
    const choices = [...entries.map((_, index) => entries.slice(index)), [bare]];
    const fitting = choices.find((choice) => this.place.fits(choice));
    if (!fitting) {
      throw misconfigured(
        'The cookie has no room for a sign-in. Keep less in the session and in the route ' +
          'option "state", or use a session store.',
      );
    }
    this.place.write(fitting);
    return this;
  }

  /** The same list, except that `add` stores nothing. */
  withoutAdding(): PendingList<Entry> {
    const nowhere = { ...NOWHERE, isCopyable: this.isCopyable };
    const add = (): PendingList<Entry> => new PendingList(this.kind, nowhere);
    return Object.assign(new PendingList<Entry>(this.kind, this.place), { add });
  }

  remove(which: (entry: Entry) => boolean = () => true): this {
    this.place.write(this.all().filter((entry) => !which(entry)));
    return this;
  }

  save(): Promise<void> {
    return this.place.save();
  }
}

export function pendingInSession<Entry extends Pending>(
  req: SignInRequest,
  kind: PendingKind,
): PendingList<Entry> {
  const key = sessionKeysOf(req)[kind.name];
  const isCopyable = livesInCookie(req);
  return new PendingList(kind, {
    isCopyable,
    read() {
      const stored = requireSession(req)[key];
      return Array.isArray(stored) ? (stored as unknown[]) : [];
    },
    fits(entries) {
      if (!isCopyable) return true;
      const session = { ...Object.fromEntries(entriesOf(requireSession(req))), [key]: entries };
      return sizeOf(session) <= COOKIE_SESSION_BYTES;
    },
    write(entries) {
      const session = requireSession(req);
      if (entries.length > 0 || session[key] !== undefined) expireWithPending(req);
      write(session, key, entries.length > 0 ? entries : undefined);
    },
    save: () => save(req),
  });
}

/**
 * Reads these lists from the store again, since another tab may have changed them while this
 * request waited. Returns false if the session is gone, as after a login or a logout in that tab.
 */
export async function rereadPending(req: SignInRequest, kinds: PendingKind[]): Promise<boolean> {
  const session = findSession(req);
  if (!session || !hasStore(req) || livesInCookie(req) || isNewSession(req)) return true;
  const stored = await readRow(req, storedIdOf(req)!);
  if (!stored) return false;
  const keys = sessionKeysOf(req);
  for (const { name } of kinds) write(session, keys[name], stored[keys[name]]);
  return true;
}

/**
 * Call it after a long wait. If another tab has signed in or out meanwhile, this request's session
 * has ended, and its cookie must not replace that tab's. It never rejects.
 */
export async function sendNoCookieIfEnded(req: SignInRequest): Promise<void> {
  try {
    if (!(await rereadPending(req, []))) sendNoSessionCookie(req);
  } catch {
    // The caller has an error of its own to report, and the session may well be there.
  }
}

/** The app's `state` as it will come back from any store. */
export function appStateFrom(value: unknown): unknown {
  if (value === undefined) return undefined;
  try {
    if (sizeOf(value) <= MAX_APP_STATE_BYTES) return JSON.parse(JSON.stringify(value));
  } catch {
    // Not JSON, which the error below covers.
  }
  throw misconfigured('The route option "state" must be a JSON value of at most 2,048 bytes.');
}

function sizeOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}
