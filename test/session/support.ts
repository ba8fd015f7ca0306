import { promisify } from 'node:util';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import * as library from 'passport-signin';
import { closingAfterEach, serve, Visitor } from '../support/http.js';
import { PASSWORD, SECRET } from '../support/set-up-app.js';
import { CLIENT, startStandIn } from '../support/stand-in.js';

const { failureOf, isolate, LocalStrategy, OidcStrategy, SignedInStrategy, signOut } = library;
const passwordHash = await library.hashPassword(PASSWORD, { cost: 4 });

/**
 * Defines a suite twice, with and without `setUpSignIn`. `define` gets `{ isSetUp, start, closing }`,
 * where `start` is `startEitherApp` for that kind of app.
 */
export function describeBothWays(title, define) {
  for (const isSetUp of [true, false]) {
    describe(`${title}, ${isSetUp ? 'with' : 'without'} setUpSignIn`, () => {
      const closing = closingAfterEach();
      const start = async (options) => closing(await startEitherApp({ isSetUp, ...options }));
      define({ isSetUp, start, closing });
    });
  }
}

/**
 * An Express app with the users `ada` and `bob`, and the same routes with or without `setUpSignIn`:
 * POST /login, GET /notes (guarded), GET /me and POST /logout. `sessions: null` leaves sessions out.
 *
 * Routes in `app.early` come before all middleware, and those in `app.router` after it.
 * A failure or an error answers `{ code, message }`.
 */
export async function startEitherApp({
  isSetUp = true,
  logins = {},
  setUpOptions = {},
  framework = express,
  store = new session.MemoryStore(),
  cookie = {},
  sessions = session({ secret: SECRET, resave: false, saveUninitialized: false, store, cookie }),
} = {}) {
  const users = new Map(['ada', 'bob'].map((id) => [id, { id, passwordHash, stamp: 1 }]));
  const loginOptions = { findUser: (id) => users.get(id), stampOf: (it) => it.stamp, ...logins };

  function prepared(passport) {
    passport.use(new LocalStrategy({ findUser: (name) => users.get(name), cost: 4 }));
    if (isSetUp) {
      return library.setUpSignIn(passport, {
        ...loginOptions,
        loginURL: '/login',
        ...setUpOptions,
      });
    }
    const { serialize, deserialize } = library.userIdSessions(loginOptions);
    passport.serializeUser(serialize);
    passport.deserializeUser(deserialize);
    return passport.use(new SignedInStrategy({ loginURL: '/login' }));
  }
  const passport = prepared(new Passport());
  // Passport's own answer to a failure would not show the code.
  const authenticate = (name, options, instance = passport) =>
    instance.authenticate(name, { failWithError: !isSetUp, ...options });
  const show = (req, res) => res.json({ id: req.user?.id ?? null, info: req.authInfo });

  const [early, router, errors] = [framework.Router(), framework.Router(), []];
  const parsers = [framework.json(), framework.urlencoded({ extended: false })];
  const server = framework().set('env', 'test');
  server.use(early, parsers, sessions ? [sessions, passport.session()] : [], router);
  server.post('/login', authenticate('local'), show);
  server.get('/notes', authenticate('signed-in'), show);
  server.get('/me', show);
  server.post('/logout', (req, res, next) => signOut(req).then(() => res.json({}), next));
  server.use((error, req, res, _next) => {
    const failure = error.name === 'AuthenticationError' && failureOf(req);
    if (!failure) errors.push(error);
    const { code, message } = failure || error;
    res.status(error.status ?? 500).json({ code, message });
  });

  const { url, close, server: httpServer } = await serve(server);
  const open = [{ close }];
  return {
    ...{ url, httpServer, express: server, early, router, parsers, sessions, store },
    ...{ passport, authenticate, show, users, errors },
    close: () => Promise.all(open.map((thing) => thing.close())),
    client: (headers) => new Visitor(url, headers),
    browser: (headers) => new Visitor(url, { accept: 'text/html,*/*', ...headers }),
    storedSessions: async () => Object.values(await promisify(store.all).call(store)),

    /** Adds an isolated Passport, with POST /admin/login, GET /admin/me and POST /admin/logout. */
    addAdmin(loginRoute = {}) {
      const admin = prepared(isolate(new Passport(), 'admin'));
      const showAdmin = (req, res) => res.json({ id: admin.userOf(req)?.id ?? null });
      if (sessions) router.use(admin.session());
      router.post('/admin/login', authenticate('local', loginRoute, admin), showAdmin);
      router.get('/admin/me', showAdmin);
      router.post('/admin/logout', (req, res) => admin.signOut(req).then(() => res.json({})));
      return admin;
    },

    /** Adds the strategy `oidc` at /auth. `begin` gives the callback URL, not yet visited. */
    async addProvider(route = {}, verify = ({ id }) => users.get(id)) {
      const provider = await startStandIn();
      open.push(provider);
      const callbackURL = `${url}/auth/callback`;
      passport.use(new OidcStrategy({ ...CLIENT, issuer: provider.url, callbackURL }, verify));
      router.all(['/auth', '/auth/callback'], authenticate('oidc', route), show);
      const begin = async (visitor, query = '', request = {}) =>
        provider.approve((await visitor.request(`/auth${query}`, request)).location, 'ada');
      return { provider, begin };
    },
  };
}

/** The days until the session cookie in this reply expires, or undefined if it has no expiry. */
export function cookieDaysIn({ headers }) {
  const line = headers.getSetCookie().find((it) => /^(connect\.sid|session)=/.test(it));
  if (!line) throw new Error('The reply sets no session cookie.');
  const expires = /expires=([^;]+)/i.exec(line)?.[1];
  return expires && Math.round((Date.parse(expires) - Date.now()) / DAY_MS);
}

export const DAY_MS = 24 * 60 * 60 * 1000;
