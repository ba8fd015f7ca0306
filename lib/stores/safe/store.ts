// The store that express-session sees. It extends no class of express-session's, so that the
// package loads without it.
import { EventEmitter } from 'node:events';
import { misconfigured, toError } from '../../core/errors.js';
import { fieldsOf, isFields, type Fields } from '../../core/values.js';
import { WAS_DESTROYED } from '../../core/was-destroyed.js';
import { isSession, lifetimeOf } from '../lifetime.js';
import { Changes, isUpToDate, type Visit } from './changes.js';
import { InnerStore } from './inner.js';
import { Listing } from './listing.js';
import { copyOf, type StoredSession } from './rows.js';
import { Sessions, type CheckTime } from './sessions.js';

type Callback<Result = void> = (error: Error | null, result?: Result) => void;
type Generate = (req: Fields) => void;

export interface Wrapped extends EventEmitter {
  createSession(req: object, data: object): object;
}

export class Wrapper extends EventEmitter {
  private readonly sessions: Sessions;
  private readonly changes: Changes;
  /** Where a session keeps its `Visit`. A WeakMap would add garbage collection to every request. */
  private readonly visitKey = Symbol('visit');
  /** Takes a row from `get` to `createSession`, which express-session calls from the callback. */
  private lastRead: { data: unknown; stored: StoredSession } | undefined;
  private makeSession: Generate | undefined;

  constructor(
    private readonly store: Wrapped,
    timeoutMs: number,
  ) {
    super();
    const inner = new InnerStore(fieldsOf(store));
    this.sessions = new Sessions(inner, timeoutMs);
    this.changes = new Changes(inner, this.sessions);
    for (const event of ['connect', 'disconnect']) store.on(event, () => this.emit(event));

    if (!inner.has('all')) return;
    const listing = new Listing(inner, this.sessions);
    for (const name of ['all', 'ids', 'length', 'clear'] as const) {
      const method = (callback?: Callback<unknown>): void => answer(listing[name](), callback);
      Object.assign(this, { [name]: method });
    }
  }

  /** express-session sets this to its function that gives a request a new session. */
  set generate(makeSession: Generate) {
    this.makeSession = makeSession;
  }

  get generate(): Generate {
    const { makeSession } = this;
    return (req) => {
      makeSession?.(req);
      const isSecret = (): boolean => fieldsOf(req.res).headersSent === false;
      this.begin(req.session as object, { extendAt: 0, isSecret });
    };
  }

  regenerate(req: Fields, callback: Callback): void {
    const id = req.sessionID as string;
    const generate: Callback = (error) => {
      this.generate(req);
      callback(error);
    };
    const visit = this.visitOf(id, req.session);
    if (visit?.pending || !visit?.isSecret?.()) return this.destroy(id, generate);
    answer(
      this.sessions.inTime(() => this.sessions.destroyUnshared(id)),
      generate,
    );
  }

  /** Tells lib/hosts/ that giving this session a new ID ends the old ID for good. */
  endsForGood(session: Fields): boolean {
    return this.visitOf(session.id as string, session) !== undefined;
  }

  [WAS_DESTROYED](id: string): Promise<boolean> {
    return this.sessions.inTime(() => this.sessions.isEnded(id));
  }

  load(id: string, callback: Callback<object>): void {
    this.get(id, (error, data) => {
      if (error || !data) return callback(error);
      callback(null, this.createSession({ sessionID: id, sessionStore: this }, data));
    });
  }

  createSession(req: Fields, data: object): object {
    const stored = this.lastRead?.data === data ? this.lastRead.stored : undefined;
    const isArriving = 'headers' in req && !req.session;
    const session = this.store.createSession(req, data);
    const visit = this.begin(session, { extendAt: stored?.extendAt ?? 0 });
    if (isArriving && stored?.isDue) {
      // Extend it now, or the row may expire during the request. If this fails, `touch` tries
      // again.
      void this.inTurn(visit, () => this.changes.extend(visit, stored)).catch(() => undefined);
    }
    return session;
  }

  get(id: string, callback: Callback<Fields | null>): void {
    const reading = this.sessions.inTime(async () => this.sessions.read(checkedId(id)));
    answer(reading, (error, stored) => {
      if (!stored) return callback(error, null);
      const data = stored.toSession();
      this.lastRead = { data, stored };
      callback(null, data);
    });
  }

  set(id: string, session: object, callback?: Callback): void {
    this.change('set', id, session, callback);
  }

  touch(id: string, session: object, callback?: Callback): void {
    const visit = this.visitOf(id, session);
    const isIdle = visit && !visit.pending && isUpToDate(visit, fieldsOf(session).cookie);
    // Call back synchronously, or express-session would send each response in two writes.
    if (isIdle) callback?.(null);
    else this.change('touch', id, session, callback);
  }

  destroy(id: string, callback?: Callback): void {
    answer(
      this.sessions.inTime(async () => this.sessions.destroy(checkedId(id))),
      callback,
    );
  }

  private change(kind: 'set' | 'touch', id: string, given: object, callback?: Callback): void {
    const visit = this.visitOf(id, given);
    const session = isFields(given) && copyOf(given);
    const changing = this.inTurn(visit, (checkTime) => {
      if (!isSession(session))
        throw misconfigured('safeStore: a session must be an object with a valid cookie.');
      return this.changes[kind]({ id: checkedId(id), session, visit, checkTime });
    });
    answer(changing, callback);
  }

  /**
   * Runs a request's calls in order, so that its response also waits for a save that the app did
   * not await.
   */
  private inTurn(
    visit: Visit | undefined,
    work: (checkTime: CheckTime) => Promise<void>,
  ): Promise<void> {
    const earlier = visit?.pending;
    const result = this.sessions.inTime(async (checkTime) => {
      if (earlier) await earlier;
      return work(checkTime);
    });
    if (visit) {
      const finish = (): void => {
        if (visit.pending === pending) visit.pending = undefined;
      };
      const pending = (visit.pending = result.then(finish, finish));
    }
    return result;
  }

  private begin(session: object, start: Pick<Visit, 'extendAt' | 'isSecret'>): Visit {
    const { id, cookie } = fieldsOf(session);
    const value: Visit = { id: id as string, lifetime: lifetimeOf(cookie), ...start };
    Object.defineProperty(session, this.visitKey, { value });
    return value;
  }

  private visitOf(id: string, session: unknown): Visit | undefined {
    const visit = (session as Record<symbol, Visit> | undefined)?.[this.visitKey];
    return visit?.id === id ? visit : undefined;
  }
}

/**
 * Calls back outside the promise, so that an error in the app's code cannot cause a second call.
 */
function answer<Result>(work: Promise<Result>, callback: Callback<Result> = warnOfFailure): void {
  work.then(
    (result) => process.nextTick(callback, null, result),
    (error) => process.nextTick(callback, toError(error)),
  );
}

function warnOfFailure(error: Error | null): void {
  if (error) process.emitWarning(`safeStore: a call failed: ${error.message}`, 'SignInWarning');
}

function checkedId(id: unknown): string {
  if (typeof id === 'string') return id;
  throw misconfigured('safeStore: a session ID must be a string.');
}
