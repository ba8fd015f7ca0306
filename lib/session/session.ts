// One way to use express-session, cookie-session, koa-session and Fastify's two session plugins.
import { withDeadline } from '../deadline.js';
import { misconfigured, SignInError } from '../errors.js';
import { mayBeSecure, type SignInRequest } from '../passport/request.js';
import { fieldsOf, isFields, textOf, type Fields } from '../values.js';

const STORE_DEADLINE_MS = 10_000;

type Callback = (error?: unknown, result?: unknown) => void;

export interface Session extends Fields {
  regenerate: (...args: unknown[]) => unknown;
  /** Absent in @fastify/secure-session, whose `regenerate` is synchronous. */
  save?: (done: Callback) => unknown;
}

/** The request's session, if it has one. Ask again after a renewal, which may replace it. */
export function findSession(req: SignInRequest): Session | undefined {
  const { session } = req;
  if (!isFields(session)) return undefined;
  if (typeof session.regenerate !== 'function') {
    // Passport calls both, and cookie-session has neither an ID to renew nor a store to wait for.
    defineMethod(session, 'save', (done?: Callback) => done?.());
    defineMethod(session, 'regenerate', (done?: Callback) => {
      if ('isPopulated' in session) emptyCookieSession(req);
      done?.();
    });
  }
  return session as Session;
}

/** A new object, since `keepSessionInfo` copies from the old one. */
function emptyCookieSession(req: SignInRequest): void {
  req.session = {};
  // cookie-session sends nothing for a new, empty session, and the old cookie would stay.
  defineMethod(requireSession(req), 'isNew', false);
}

export function requireSession(req: SignInRequest): Session {
  const session = findSession(req);
  if (session) return session;
  throw misconfigured(
    'This request has no session. Add session middleware before Passport, such as ' +
      'app.use(session({ secret, resave: false, saveUninitialized: false })) from ' +
      'express-session. If it is there, check that its store is connected.',
  );
}

/** Adds a method that is not stored with the session's data. */
export function defineMethod(session: object, name: string, value: unknown): void {
  Object.defineProperty(session, name, { value, configurable: true, writable: true });
}

/** Sets a key, or clears it for undefined. Some layers notice only an assignment to the key. */
export function write(session: Session, key: string, value: unknown): void {
  session[key] = value;
  if (value === undefined) delete session[key];
}

/** The session's data, without the layer's own fields. */
export function entriesOf(session: Session): [key: string, value: unknown][] {
  const read = [session.data, session.toJSON].find((method) => typeof method === 'function');
  return Object.entries(read ? fieldsOf(read.call(session)) : session);
}

/** Resolves once the store has the session. */
export async function save(req: SignInRequest): Promise<void> {
  const session = requireSession(req);
  if (session.save) await storeCall((done) => session.save?.(done));
}

/** Destroys the stored session, and gives the request a new one with a new ID. */
export async function regenerate(req: SignInRequest): Promise<void> {
  const session = requireSession(req);
  if (session.save) await storeCall((done) => session.regenerate(done));
  else session.regenerate();
}

/**
 * The session as the store has it now: null if it has ended since this request read it, and
 * undefined where there is no stored session to ask for.
 */
export function reread(req: SignInRequest): Promise<Fields | null> | undefined {
  const store = fieldsOf(req).sessionStore as { get(id: string, done: Callback): void } | undefined;
  const id = storedIdOf(req, requireSession(req));
  if (!store || id === undefined || isNewSession(req)) return undefined;
  // Stores that keep files report a missing session as an error.
  const stored = storeCall((done) =>
    store.get(id, (error, data) => done(fieldsOf(error).code === 'ENOENT' ? null : error, data)),
  );
  return stored.then((data) => (isFields(data) ? data : null));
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

function storedIdOf(req: SignInRequest, session: Session): string | undefined {
  return textOf(fieldsOf(req).sessionID ?? session.sessionId ?? session.externalKey);
}

/** Whether the whole session travels in a cookie, which browsers drop beyond 4 KB. */
export function livesInCookie(req: SignInRequest): boolean {
  return storedIdOf(req, requireSession(req)) === undefined;
}

/** Whether the session was made for this request, because no cookie led to an earlier one. */
export function isNewSession(req: SignInRequest): boolean {
  const session = requireSession(req);
  if (typeof session.isNew === 'boolean') return session.isNew;
  const id = storedIdOf(req, session);
  if (id === undefined) return entriesOf(session).length === 0;
  const cookies = req.headers.cookie ?? '';
  return !cookies.includes(id) && !cookies.includes(encodeURIComponent(id));
}

/**
 * Session layers silently withhold a secure cookie on plain HTTP. A forwarded header is enough to
 * pass, since `session({ proxy: true })` cannot be seen from here.
 */
export function checkCookieCanBeSet(req: SignInRequest): void {
  const cookie = findSession(req)?.cookie ?? fieldsOf(req).sessionOptions;
  if (fieldsOf(cookie).secure === true && !mayBeSecure(req)) {
    throw misconfigured(
      'The session cookie is marked secure, but this request came over plain HTTP, so the cookie ' +
        'would never be set. Use HTTPS, or drop `secure` in development. Behind a proxy, have it ' +
        "send X-Forwarded-Proto, and trust it: app.set('trust proxy', 1).",
    );
  }
}
