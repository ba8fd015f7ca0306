import type { Request } from 'express';
import type { Session, SessionData, Store } from 'express-session';
import { earlyEndOf, withoutEarlyEnd } from '../../core/early-end.js';
import { misconfigured, SignInError, toError } from '../../core/errors.js';
import { fieldsOf, textOf } from '../../core/values.js';
import { WAS_DESTROYED } from '../../core/was-destroyed.js';
import {
  after,
  expiryOf,
  EXTENSION_SHARE,
  isOverruled,
  isSameLifetime,
  lifetimeOf,
} from '../lifetime.js';
import { Connection, quoted } from './connection.js';
import { openDatabase, type NodeSqliteDatabase, type SqliteDatabase } from './database.js';
import { isDatabase } from './drivers.js';
import { decode, encode, loginKey } from './format.js';
import { openTable } from './migration.js';
import { checkStoreOptions, type SqliteSessionStoreOptions } from './options.js';
import { loadPeer } from './peers.js';
import { Pruner } from './pruner.js';
import type { Row, RowWithId, SessionTable } from './table.js';

/** A session's data, with its ID. */
export type StoredSession = SessionData & { id: string };

type Callback<Result = void> = (error: Error | null, result?: Result) => void;

/** What a request's session was like when express-session loaded it, or the request last saved it. */
interface Loaded {
  id: string;
  lifetime: number | undefined;
  expires: number | undefined;
}

const DEFAULT_TTL_SECONDS = 24 * 60 * 60;
const DEFAULT_PRUNE_SECONDS = 15 * 60;
const MAX_SWEPT = 10_000;

const MAX_DEPTH = 50;

const BaseStore: typeof Store = loadPeer<{ Store: typeof Store }>('express-session').Store;

/**
 * An express-session store in a SQLite file. A session that it destroyed cannot be written back,
 * and a destroyed ID is refused for 24 hours. Expired and damaged rows are never returned or
 * counted.
 *
 * `all`, `ids` and `clear` read every row and block the process meanwhile, so keep them out of
 * requests. Callbacks normally run before the method returns. A failure with no callback becomes a
 * process warning named `SqliteSessionStoreWarning`.
 *
 * The store adds the tables `sessions`, `sessions_signin_logins` and `sessions_signin_tombstones`,
 * whose names follow `tableName`, and `passport_signin_versions`. It leaves your own tables and
 * `user_version` alone.
 */
export class SqliteSessionStore extends BaseStore {
  private readonly db: Connection;
  private readonly ownsDatabase: boolean;
  private readonly table: SessionTable;
  private readonly pruner: Pruner;
  private readonly ttlMs: number;
  private readonly disableTouch: boolean;
  /**
   * Where a session keeps its `Loaded`. A WeakMap would add garbage collection to every request.
   */
  private readonly loadedKey = Symbol('loaded');
  /** Takes a row's expiry from `get` to `createSession`, so that `touch` needs no second read. */
  private lastRead: { session: unknown; expires: number } | undefined;
  /** How many callbacks are running inside one another. */
  private depth = 0;
  /** The sessions that this process's latest calls of `destroyAllOf` have ended. */
  private swept: string[] = [];
  private closed = false;

  /**
   * Takes a path, `':memory:'`, or an open database of better-sqlite3, libsql or node:sqlite. A
   * path needs better-sqlite3 (version 12 on Node 20), and its folders are created.
   *
   * On an open database, the store's writes join any open transaction, so do not hold one across an
   * `await`. With libsql and node:sqlite, a `busy_timeout` of 0 becomes 5,000 ms, and each write is
   * flushed to disk unless you run `PRAGMA synchronous = NORMAL`.
   */
  constructor(
    database: string | SqliteDatabase | NodeSqliteDatabase,
    options: SqliteSessionStoreOptions = {},
  ) {
    super();
    const path = typeof database === 'string' ? textOf(database.trim()) : undefined;
    this.ownsDatabase = path !== undefined;
    if (!this.ownsDatabase && !isDatabase(database)) {
      throw misconfigured(
        "SqliteSessionStore: the first argument must be a file's path, ':memory:' or an open " +
          'database of better-sqlite3, libsql or node:sqlite.',
      );
    }
    const {
      tableName = 'sessions',
      ttl = DEFAULT_TTL_SECONDS,
      wal = true,
      disableTouch = false,
      pruneInterval = DEFAULT_PRUNE_SECONDS,
      databaseOptions,
    } = checkStoreOptions(options);
    if (databaseOptions && !this.ownsDatabase) {
      throw misconfigured(
        'SqliteSessionStore: option "databaseOptions" cannot apply to a database that is open.',
      );
    }
    this.ttlMs = ttl * 1000;
    this.disableTouch = disableTouch;

    let db: Connection | undefined;
    let isReadOnly: boolean;
    try {
      const opened = path ? openDatabase(path, databaseOptions) : (database as SqliteDatabase);
      this.db = db = new Connection(opened);
      db.waitForLocks();
      this.table = openTable(db, tableName, this.ttlMs);
      isReadOnly = db.isReadOnly(quoted(tableName));
      // Do this last, so that a file which is refused stays unchanged.
      if (wal && !isReadOnly) db.enableWAL();
    } catch (error) {
      if (this.ownsDatabase) db?.close();
      throw error instanceof SignInError ? error : cannotOpen(path, error);
    }

    this.pruner = new Pruner(db, tableName, {
      intervalMs: pruneInterval && !isReadOnly ? pruneInterval * 1000 : undefined,
      openedWith: this.ownsDatabase ? (databaseOptions ?? {}) : undefined,
    });
    this.pruner.start(warn);
  }

  /** Gives the session, or `null` if it is unknown, expired or damaged. */
  override get(id: string, callback: Callback<SessionData | null>): void {
    this.answer(callback, () => {
      const row = this.table.read(checkedId(id), Date.now());
      if (!row) return null;
      const session = sessionIn(row);
      this.lastRead = { session, expires: row[1] };
      return session ?? null;
    });
  }

  /** Called by express-session, to make a request's session from what `get` gave. */
  override createSession(req: Request, data: SessionData): Session & SessionData {
    const expires = this.lastRead?.session === data ? this.lastRead.expires : undefined;
    const session = super.createSession(req, data);
    const value: Loaded = { id: session.id, lifetime: lifetimeOf(session.cookie), expires };
    return Object.defineProperty(session, this.loadedKey, { value });
  }

  /** Stores the session. It does nothing to a destroyed one, and destroys an expired one. */
  override set(id: string, session: SessionData, callback?: Callback): void {
    this.answer(callback, () => {
      const data = encode(session);
      const now = Date.now();
      const loaded = this.loadedAs(checkedId(id), session);
      const expires = this.expiryOf(session, loaded, now);
      if (expires <= now) return void this.table.destroy(id, now);
      if (!loaded) return this.table.save(id, data, expires);

      // This session was loaded from a row. If the row is gone, the session has ended.
      this.table.revise(id, (row) => {
        const cookie = this.overrulingCookie(row, loaded, session);
        if (cookie) return this.table.update(id, encode({ ...session, cookie }), row[1]);
        this.table.update(id, data, expires);
        Object.assign(loaded, { expires, lifetime: lifetimeOf(session.cookie) });
      });
    });
  }

  /**
   * Extends the session. It writes only once 1% of the lifetime has passed, so an idle session ends
   * after 99% to 100% of its lifetime.
   */
  override touch(id: string, session: SessionData, callback?: Callback): void {
    this.answer(callback, () => {
      if (this.disableTouch) return;
      const now = Date.now();
      const loaded = this.loadedAs(checkedId(id), session);
      const stored = loaded?.expires ?? this.table.read(id, now)?.[1];
      if (stored === undefined) return;
      const expires = this.expiryOf(session, loaded, now);
      if (expires <= now) return void this.table.destroy(id, now);
      const isChanged = loaded && !isSameLifetime(loaded.lifetime, lifetimeOf(session.cookie));
      if (!isChanged && Math.abs(expires - stored) < (expires - now) * EXTENSION_SHARE) return;

      this.table.revise(id, (row) => {
        if (loaded && this.overrulingCookie(row, loaded, session)) return;
        if (!isChanged && earlyEndOf(decode(row[0])?.cookie) !== undefined) return;
        if (loaded && !isChanged) this.table.extend(id, expires);
        else this.table.replaceCookie(id, JSON.stringify(fieldsOf(session.cookie)), expires);
      });
    });
  }

  /** Ends the session for good. Gives 1 if it was live, else 0. */
  override destroy(id: string, callback?: Callback<number>): void {
    this.answer(callback, () => this.table.destroy(checkedId(id), Date.now()));
  }

  /** Ends every session for good. Gives the number that were live. */
  override clear(callback?: Callback<number>): void {
    this.answer(callback, () => this.table.clear(Date.now()));
  }

  /** Gives the live sessions, oldest first. */
  override all(callback: Callback<StoredSession[]>): void {
    this.answer(callback, () => sessionsIn(this.table.all(Date.now())));
  }

  /** Gives the live sessions' IDs, oldest first. */
  ids(callback: Callback<string[]>): void {
    this.answer(callback, () => this.table.ids(Date.now()));
  }

  /** Gives the number of live sessions. */
  override length(callback: Callback<number>): void {
    this.answer(callback, () => this.table.length(Date.now()));
  }

  /**
   * Resolves to a user's live sessions, oldest first. The session must hold the user's ID as a
   * string or a number, as it does with `setUpSignIn`, and `1` is not `'1'`. `instance` names an
   * isolated Passport.
   */
  sessionsOf(userId: string | number, instance?: string): Promise<StoredSession[]> {
    return this.promise(() =>
      sessionsIn(this.table.allOf(checkedLogin(userId, instance), Date.now())),
    );
  }

  /**
   * Ends every session that a user is signed in to, including other Passports' logins in those
   * sessions. It takes the same arguments as `sessionsOf`, and resolves to the number ended.
   */
  destroyAllOf(userId: string | number, instance?: string): Promise<number> {
    return this.promise(() => {
      const [login, now] = [checkedLogin(userId, instance), Date.now()];
      const ids = this.table.allOf(login, now).map(([id]) => id);
      this.swept = [...this.swept, ...ids].slice(-MAX_SWEPT);
      return this.table.destroyAllOf(login, now);
    });
  }

  /** A request may call `destroyAllOf` and then sign its own user in again, so that does not count. */
  [WAS_DESTROYED](id: string): Promise<boolean> {
    return this.promise(() => !this.table.read(id, Date.now()) && !this.swept.includes(id));
  }

  /**
   * Removes expired rows now, and resolves to the number of sessions removed. It spares rows for a
   * minute after they expire, or for `pruneInterval` if that is shorter, so that a running request
   * can still extend its session.
   */
  async prune(): Promise<number> {
    this.checkOpen();
    return this.pruner.prune({ ref: true });
  }

  /** Stops pruning, and closes the database if the store opened it. It is safe to call twice. */
  close(callback?: Callback): void {
    this.closed = true;
    this.pruner.stop();
    callBack(callback, () => {
      if (this.ownsDatabase) this.db.close();
    });
  }

  private loadedAs(id: string, session: object): Loaded | undefined {
    const loaded = (session as Record<symbol, Loaded>)[this.loadedKey];
    return loaded?.id === id ? loaded : undefined;
  }

  /** The stored cookie, if another request has given it a lifetime that this one must keep. */
  private overrulingCookie([data]: Row, loaded: Loaded, session: SessionData): object | undefined {
    const cookie = decode(data)?.cookie;
    const [own, stored] = [lifetimeOf(session.cookie), lifetimeOf(cookie)];
    return isOverruled({ loaded: loaded.lifetime, own, stored }, this.ttlMs) ? cookie : undefined;
  }

  private expiryOf(session: SessionData, loaded: Loaded | undefined, now: number): number {
    // A running request counts as use, so restart the lifetime even if the cookie's date has
    // passed. express-session updates `originalMaxAge` whenever the app changes the cookie.
    const lifetime = loaded && session.cookie.originalMaxAge;
    const expires =
      earlyEndOf(session.cookie) ??
      (typeof lifetime === 'number'
        ? after(now, lifetime)
        : expiryOf(session.cookie, now, this.ttlMs));
    if (!Number.isNaN(expires)) return expires;
    throw misconfigured("SqliteSessionStore: the session's cookie has an invalid expiry.");
  }

  private checkOpen(): void {
    if (this.closed) throw misconfigured('SqliteSessionStore: the store is closed.');
  }

  private answer<Result>(callback: Callback<Result> | undefined, work: () => Result): void {
    // A loop that makes each call from the last one's callback would overflow the stack.
    const isDeep = callback && this.depth >= MAX_DEPTH;
    const reply: typeof callback = isDeep ? (...args) => setImmediate(callback, ...args) : callback;
    this.depth++;
    try {
      callBack(reply, () => {
        this.checkOpen();
        return work();
      });
    } finally {
      this.depth--;
    }
  }

  private promise<Result>(work: () => Result): Promise<Result> {
    return new Promise((resolve) => {
      this.checkOpen();
      resolve(work());
    });
  }
}

/**
 * Calls back outside the `try`, so that an error in the app's code cannot cause a second call. It
 * calls back synchronously, or express-session would send each response in two writes.
 */
function callBack<Result>(callback: Callback<Result> | undefined, work: () => Result): void {
  let result: Result;
  try {
    result = work();
  } catch (error) {
    return (callback ?? warn)(toError(error));
  }
  callback?.(null, result);
}

/** For a failure that has no callback to go to. */
function warn(error: unknown): void {
  process.emitWarning(toError(error).message, 'SqliteSessionStoreWarning');
}

function sessionIn([data, expires]: Row): SessionData | undefined {
  const session = decode(data);
  if (session) session.cookie = withoutEarlyEnd(session.cookie);
  // A touch moves the row's expiry alone, which leaves the cookie's date behind.
  if (session?.cookie.expires) session.cookie.expires = new Date(expires).toISOString();
  return session as SessionData | undefined;
}

function sessionsIn(rows: RowWithId[]): StoredSession[] {
  return rows.flatMap(([id, ...row]) => {
    const session = sessionIn(row);
    return session ? [{ ...session, id }] : [];
  });
}

function checkedId(id: unknown): string {
  if (typeof id === 'string') return id;
  throw misconfigured('SqliteSessionStore: a session ID must be a string.');
}

/** Checks the ID. Given a user object by mistake, `destroyAllOf` would silently end nothing. */
function checkedLogin(userId: string | number, instance: string | undefined): string {
  if (!textOf(userId) && !Number.isFinite(userId)) {
    throw misconfigured("SqliteSessionStore: a user's ID must be a non-empty string or a number.");
  }
  if (instance !== undefined && !textOf(instance)) {
    throw misconfigured('SqliteSessionStore: "instance" must be the name of an isolated Passport.');
  }
  return loginKey(userId, instance);
}

function cannotOpen(path: string | undefined, cause: unknown): SignInError {
  const what = path ? `"${path}"` : 'the database';
  const message = `SqliteSessionStore: cannot keep sessions in ${what}: ${toError(cause).message}`;
  return new SignInError('misconfigured', message, { cause });
}
