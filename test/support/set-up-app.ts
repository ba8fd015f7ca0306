import { promisify } from 'node:util';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { hashPassword, isolate, LocalStrategy, OidcStrategy, setUpSignIn } from 'passport-signin';
import { serve, Visitor } from './http.js';
import { CLIENT, startStandIn } from './stand-in.js';

export const SECRET = 'a secret for tests, of 32 characters or more';
export const PASSWORD = 'correct horse';
export const LAND = { successReturnToOrRedirect: '/home' };

const passwordHash = await hashPassword(PASSWORD, { cost: 4 });

/**
 * A real Express app on `setUpSignIn`, with the users `ada` and `bob` and the strategy `local`.
 * `sessionMiddleware: null` makes it an app with no sessions.
 *
 *   POST /login     a password, which lands on /home
 *   GET /notes      guarded
 *   GET /me         `{ id, login, pending }`
 *   POST /logout
 *
 * Tests add routes to `app.router`, which comes before these. An error answers `{ error }`.
 */
export async function startSetUpApp({
  options = {},
  framework = express,
  store = new session.MemoryStore(),
  cookie = {},
  sessionMiddleware = session({
    secret: SECRET,
    resave: false,
    saveUninitialized: false,
    store,
    cookie,
  }),
  users = new Map(['ada', 'bob'].map((id) => [id, { id, passwordHash, stamp: 1 }])),
  isolatedAs = undefined,
} = {}) {
  const events = [];
  const errors = [];
  const passport = setUpSignIn(isolatedAs ? isolate(new Passport(), isolatedAs) : new Passport(), {
    findUser: (id) => users.get(id),
    stampOf: (user) => user.stamp,
    loginURL: '/login',
    onEvent: (event) => events.push(event),
    ...options,
  });
  passport.use(new LocalStrategy({ findUser: (name) => users.get(name), cost: 4 }));

  const server = framework().set('env', 'test');
  const router = framework.Router();
  /** A handler that says who reached it. */
  const show = (req, res) =>
    res.json({ reached: passport.userOf(req)?.id ?? null, info: req.authInfo });
  server.use(framework.json(), framework.urlencoded({ extended: false }));
  server.use(sessionMiddleware ? [sessionMiddleware, passport.session()] : passport.initialize());
  server.use(router);
  server.post('/login', passport.authenticate('local', LAND));
  server.all('/notes', passport.authenticate('signed-in'), show);
  server.get('/me', (req, res, next) => {
    const [id, login] = [passport.userOf(req)?.id ?? null, passport.loginOf(req)];
    passport.pendingUserOf(req).then((user) => res.json({ id, login, pending: user?.id }), next);
  });
  server.post('/logout', (req, res, next) => passport.signOut(req).then(() => res.json({}), next));
  server.use((error, _req, res, _next) => {
    errors.push(error);
    const { code, message } = error;
    if (!res.headersSent) res.status(error.status ?? 500).json({ error: { code, message } });
  });

  const { url, close, server: httpServer } = await serve(server);
  const open = [{ close }];
  return {
    ...{ url, httpServer, express: server, router, passport, store, users, events, errors, show },
    close: () => Promise.all(open.map((thing) => thing.close())),
    /** A script or an app, which gets JSON. */
    client: (headers) => new Visitor(url, headers),
    /** A person's browser, which gets pages. */
    browser: (headers) => new Visitor(url, { accept: 'text/html,*/*', ...headers }),
    storedSessions: async () => Object.values(await promisify(store.all).call(store)),

    /** Adds the strategy `oidc`, whose users have the provider's ID, and /auth/oidc for it. */
    async addProvider({ route = LAND, client = CLIENT, verify = undefined } = {}) {
      const provider = await startStandIn();
      open.push(provider);
      const settings = {
        ...client,
        issuer: provider.url,
        callbackURL: `${url}/auth/oidc/callback`,
      };
      passport.use(
        new OidcStrategy(settings, verify ?? (({ id, linkTo }) => linkTo ?? users.get(id))),
      );
      router.all(['/auth/oidc', '/auth/oidc/callback'], passport.authenticate('oidc', route), show);
      /** Starts a sign-in and consents to it. Gives the callback URL, not yet visited. */
      async function begin(visitor, { path = '/auth/oidc', sub = 'ada', ...request } = {}) {
        const { location, text } = await visitor.request(path, request);
        if (!location?.startsWith(provider.url)) throw new Error(`No start: ${location ?? text}`);
        return provider.approve(location, sub);
      }
      return { provider, begin };
    },
  };
}

/** Posts a password. */
export function logIn(
  visitor,
  username = 'ada',
  { path = '/login', headers = {}, ...fields } = {},
) {
  return visitor.post(path, { form: { username, password: PASSWORD, ...fields }, headers });
}

export const whoIs = async (visitor) => (await visitor.get('/me')).json.id;
