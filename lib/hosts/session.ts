// One way to use the request's session, whichever layer provides it.
import { withDeadline } from '../deadline.js';
import { misconfigured, SignInError } from '../errors.js';
import { fieldsOf, isFields, textOf, type Fields } from '../values.js';
import { cookieSession } from './cookie-session.js';
import { expressSession } from './express-session.js';
import { fastifySecureSession } from './fastify-secure-session.js';
import { defineHidden, type Callback, type Session, type SessionLayer } from './host.js';
import { mayBeSecure, type SignInRequest } from './request.js';

const LAYERS = [cookieSession, fastifySecureSession, expressSession];
const STORE_DEADLINE_MS = 10_000;

function layerOf(session: Session): SessionLayer {
  return LAYERS.find((layer) => layer.owns(session))!;
}

/** The request's session, if it has one. Ask again after a renewal, which may replace it. */
export function findSession(req: SignInRequest): Session | undefined {
  if (!isFields(req.session)) return undefined;
  const session = req.session as Session;
  if (typeof session.regenerate !== 'function') {
    // Passport calls both, also on a layer that has neither.
    defineHidden(session, 'save', (done?: Callback) => done?.());
    defineHidden(session, 'regenerate', (done?: Callback) => {
      layerOf(session).empty?.(req);
      findSession(req);
      done?.();
    });
  }
  return session;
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

/** Sets a key, or clears it for undefined. Some layers notice only an assignment to the key. */
export function write(session: Session, key: string, value: unknown): void {
  session[key] = value;
  if (value === undefined) delete session[key];
}

/** The session's data, without the layer's own fields. */
export function entriesOf(session: Session): [key: string, value: unknown][] {
  return Object.entries(layerOf(session).dataOf(session));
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
  return layerOf(session).idOf(req, session);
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
  const session = findSession(req);
  if (session && layerOf(session).cookieOf(req, session).secure === true && !mayBeSecure(req)) {
    throw misconfigured(
      'The session cookie is marked secure, but this request came over plain HTTP, so the cookie ' +
        'would never be set. Use HTTPS, or drop `secure` in development. Behind a proxy, have it ' +
        "send X-Forwarded-Proto, and trust it: app.set('trust proxy', 1).",
    );
  }
}

/** Under `saveUninitialized`, this request's empty session would replace the visitor's cookie. */
export function sendNoSessionCookie(req: SignInRequest): void {
  // Koa and cookie-session set no cookie for an empty session, and would take null for a logout.
  if ('sessionStore' in req) req.session = null;
}
