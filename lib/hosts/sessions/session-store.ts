// Every call that waits for the session store.
import { withDeadline } from '../../core/deadline.js';
import { misconfigured, SignInError } from '../../core/errors.js';
import { defineHidden, fieldsOf, isFields, textOf, type Fields } from '../../core/values.js';
import { WAS_DESTROYED } from '../../core/was-destroyed.js';
import type { SignInRequest } from '../frameworks/request.js';
import { fromCallback, toCallback } from '../passports/passport.js';
import type { Callback, Store, WriteRule } from './layer.js';
import {
  findSession,
  isNewSession,
  layerOf,
  livesInCookie,
  requireSession,
  storedIdOf,
} from './session.js';

const STORE_DEADLINE_MS = 10_000;
const INTERCEPTED = Symbol('intercepted');

/** Resolves once the store has the session. */
export async function save(req: SignInRequest): Promise<void> {
  const session = requireSession(req);
  if (session.save) await storeCall((done) => session.save?.(done));
}

/** Destroys the stored session, and gives the request a new one with a new ID. */
export async function regenerate(req: SignInRequest): Promise<void> {
  const session = requireSession(req);
  if (session.save) await storeCall((done) => session.regenerate(done));
  else await session.regenerate();
}

/** Whether the store can be asked for the session that this request came with. */
export function canReread(req: SignInRequest): boolean {
  return (
    isFields(fieldsOf(req).sessionStore) && storedIdOf(req) !== undefined && !isNewSession(req)
  );
}

/** Whether `readRow` and `writeRow` can be called. */
export function hasStore(req: SignInRequest): boolean {
  return storeOf(req) !== undefined;
}

/**
 * Whether the store makes sure that the old session ends, so that it need not be saved empty first.
 */
export function endsForGood(req: SignInRequest): boolean {
  return storeOf(req)?.endsForGood?.(requireSession(req)) === true;
}

/** Whether the store knows that the request's session has been destroyed. Most stores cannot tell. */
export async function wasDestroyed(req: SignInRequest): Promise<boolean> {
  const id = storedIdOf(req);
  return id !== undefined && (await storeOf(req)?.[WAS_DESTROYED]?.(id)) === true;
}

/** A row of the store as it is now, if it exists. */
export async function readRow(req: SignInRequest, id: string): Promise<Fields | undefined> {
  // Stores that keep files report a missing session as an error.
  const row = await storeCall((done) =>
    storeOf(req)!.get(id, (error, data) =>
      done(fieldsOf(error).code === 'ENOENT' ? null : error, data),
    ),
  );
  return isFields(row) ? row : undefined;
}

/**
 * Stores a row that is not a session. It gets a `cookie`, because stores read the expiry from that.
 */
export async function writeRow(
  req: SignInRequest,
  id: string,
  data: Fields,
  ms: number,
): Promise<void> {
  const cookie = { originalMaxAge: ms, maxAge: ms, expires: new Date(Date.now() + ms) };
  await storeCall((done) => storeOf(req)!.set(id, { ...data, cookie }, done));
}

/** Lets `rule` shorten or skip this request's writes of its session, where the middleware allows. */
export function ruleWrites(req: SignInRequest, rule: WriteRule): void {
  const session = requireSession(req);
  if (!livesInCookie(req)) layerOf(session).ruleWrites(req, session, rule);
}

/** Wraps `session.regenerate` in `around` for the rest of this request, whoever calls it. */
export function interceptRegenerate(
  req: SignInRequest,
  around: (regenerate: () => Promise<unknown>) => Promise<void>,
): void {
  const session = findSession(req);
  if (!session || INTERCEPTED in session.regenerate) return;

  const intercept = (name: 'regenerate' | 'reload', wrap: typeof around): void => {
    const original = session[name];
    if (typeof original !== 'function') return;
    // Depending on the middleware, the method takes a callback, returns a promise or is
    // synchronous.
    const method = (...args: unknown[]): unknown => {
      const done = typeof args.at(-1) === 'function' ? (args.pop() as Callback) : undefined;
      const call = (): Promise<unknown> =>
        done && session.save
          ? fromCallback((callback) => original.call(session, ...args, callback))
          : Promise.resolve(original.call(session, ...args));
      // Both methods may put a new object in `req.session`.
      const work = wrap(call).finally(() => interceptRegenerate(req, around));
      return done ? toCallback(work, done) : work;
    };
    defineHidden(session, name, Object.assign(method, { [INTERCEPTED]: true }));
  };
  intercept('regenerate', around);
  intercept('reload', async (reload) => void (await reload()));
}

function storeOf(req: SignInRequest): Store | undefined {
  const { sessionStore } = fieldsOf(req);
  if (sessionStore) return sessionStore as Store;
  const session = findSession(req);
  return session && layerOf(session).storeOf?.(req);
}

function storeCall(call: (done: Callback) => unknown): Promise<unknown> {
  const answer = new Promise((resolve, reject) => {
    call((cause, result) => {
      if (!cause) return resolve(result);
      const message = `The session store failed: ${textOf(fieldsOf(cause).message) ?? 'see `cause`.'}`;
      reject(new SignInError('misconfigured', message, { cause }));
    });
  });
  return withDeadline(answer, STORE_DEADLINE_MS, () =>
    misconfigured('The session store gave no answer in 10 seconds.'),
  );
}
