// Support for express-session. Unknown session middleware is assumed to work in the same way.
import { defineHidden, fieldsOf, isFields, textOf, type Fields } from '../../core/values.js';
import { responseFor } from '../frameworks/express.js';
import { cookiesOf, isUpgrade, type SignInRequest } from '../frameworks/request.js';
import type { Session, SessionLayer, Store } from './layer.js';
import { storeWithRule } from './store-writes.js';

export const expressSession: SessionLayer = {
  owns: () => true,
  dataOf: (session) =>
    typeof session.toJSON === 'function' ? fieldsOf(session.toJSON.call(session)) : session,
  idOf: (req, session) =>
    textOf(fieldsOf(req).sessionID ?? session.sessionId ?? session.externalKey),
  cookieOf: (req, session) => fieldsOf(session.cookie ?? fieldsOf(req).sessionOptions),
  lifetimeOf: (_req, session) => fieldsOf(session.cookie).originalMaxAge,
  setLifetime(_req, session, lifetime) {
    const cookie = fieldsOf(session.cookie);
    cookie.maxAge = typeof lifetime === 'number' ? lifetime : null;
    cookie.originalMaxAge = lifetime; // The setter above computes it again, a little off.
  },

  ruleWrites(req, session, rule) {
    const request = ownerOf(req, session);
    if (!isFields(request.sessionStore)) return false;
    const store = request.sessionStore as unknown as Store;
    // An earlier rule passes a copy of the session on, which still has its `req`.
    request.sessionStore = storeWithRule(store, rule, (data) => data?.req === request);
    return true;
  },

  withholdCookie(req, session) {
    // With no session ID, express-session sends no cookie and leaves the store alone. The app may
    // still use the ID, so it goes only as the response starts.
    const request = ownerOf(req, session);
    const res = responseFor(req) as Fields | undefined;
    if (!res) return void (request.sessionID = undefined);
    for (const name of ['writeHead', 'end']) {
      const original = res[name] as (...args: unknown[]) => unknown;
      res[name] = (...args: unknown[]): unknown => {
        request.sessionID = undefined;
        return original.apply(res, args);
      };
    }
  },
};

/** The request that express-session knows, where `req` may be an isolated Passport's view of it. */
function ownerOf(req: SignInRequest, session: Session): Fields {
  return fieldsOf(session.req ?? req);
}

const HAS_SESSIONS = Symbol('hasSessions');

/** Notes that the request's app has sessions, in case its middleware is wrapped in another. */
export function noteSessionUse(req: SignInRequest): void {
  const { app } = fieldsOf(req);
  if (typeof app === 'function' && !(HAS_SESSIONS in app)) defineHidden(app, HAS_SESSIONS, true);
}

/**
 * Whether the request should have had a session. While its store is disconnected, express-session
 * passes requests on and leaves no trace on them.
 */
export function isSessionMissing(req: SignInRequest): boolean {
  if (isFields(req.session)) return false;
  const hasSignedCookie = cookiesOf(req).some(([, value]) => /^s(%3A|:)/i.test(value));
  return hasSignedCookie && hasSessions(fieldsOf(req).app);
}

/** Whether the app, or one that it is mounted in, has session middleware. */
function hasSessions(app: unknown): boolean {
  if (typeof app !== 'function') return false;
  // Express 4 has `_router`, and throws when `router` is read.
  const router: unknown = Reflect.get(app, '_router' in app ? '_router' : 'router');
  return HAS_SESSIONS in app || mountsSessions(router) || hasSessions(Reflect.get(app, 'parent'));
}

function mountsSessions(router: unknown): boolean {
  const { stack = [] } = Object(router) as { stack?: Fields[] };
  return stack.some(
    ({ name, handle, route }) => name === 'session' || mountsSessions(route ?? handle),
  );
}

/**
 * Runs `answer`, which may end the response. On a WebSocket upgrade, apps pass `{}` as the
 * response. express-session would end it again once its store has answered, and throw a TypeError
 * that nothing can catch. Hiding the session ID prevents that, because it then stores nothing.
 */
export function answerWithoutCrashing(req: SignInRequest, answer: () => void): void {
  const request = fieldsOf(req);
  const { sessionID, res } = request;
  if (!isUpgrade(req) || res !== undefined || sessionID === undefined) return answer();
  request.sessionID = undefined;
  try {
    answer();
  } finally {
    request.sessionID ??= sessionID;
  }
}
