import { promisify } from 'node:util';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { SignedInStrategy, signOut, userIdSessions } from 'passport-signin';
import { serve, Visitor } from './http.js';

/**
 * A real Express app on loopback, with a Passport of its own. Add strategies with `use`.
 *
 *   /auth/:name            starts a sign-in (or checks a password), with `app.routeOptions`
 *   /auth/:name/callback   finishes one
 *   /me, /logout           `{ user }`, and `signOut`
 *
 * A login answers `{ user, info }`, a failure `{ failure }` and an error `{ error }`, each with
 * its status. Tests add routes of their own to `app.router`, which comes before these.
 */
export async function startApp({
  framework = express,
  store = new session.MemoryStore(),
  sessionOptions = {},
  sessionMiddleware = session({
    secret: 'a secret for tests',
    resave: false,
    saveUninitialized: false,
    store,
    ...sessionOptions,
  }),
  sessions = {},
  passport = new Passport(),
} = {}) {
  const server = framework().set('env', 'test');
  const router = framework.Router();
  const users = new Map();
  const app = {
    ...(await serve(server)),
    express: server,
    passport,
    router,
    store,
    users,
    /** Every identity that `verify` got, and every error that reached the error handler. */
    identities: [],
    errors: [],
    routeOptions: {},
    /** Finds or makes the user whose ID is the identity's key. */
    verify(identity) {
      app.identities.push(identity);
      if (!users.has(identity.key)) users.set(identity.key, { id: identity.key });
      return users.get(identity.key);
    },
    callbackURL: (name) => `${app.url}/auth/${name}/callback`,
    /** Adds a provider strategy that is known as `name`, and gives it. */
    use(Strategy, name, options, verify = app.verify) {
      const strategy = new Strategy({ callbackURL: app.callbackURL(name), ...options }, verify);
      passport.use(name, strategy);
      return strategy;
    },
    visitor: (headers) => new Visitor(app.url, headers),
    storedSessions: async () => Object.values(await promisify(store.all).call(store)),
  };

  const serializers = userIdSessions({ findUser: (id) => users.get(id), ...sessions });
  passport.serializeUser(serializers.serialize);
  passport.deserializeUser(serializers.deserialize);
  passport.use(new SignedInStrategy({ loginURL: '/login' }));

  server.use(framework.json(), framework.urlencoded({ extended: false }));
  if (sessionMiddleware) server.use(sessionMiddleware, passport.session());
  server.use(router);
  server.all(['/auth/:name', '/auth/:name/callback'], (req, res, next) => {
    passport.authenticate(req.params.name, { ...app.routeOptions }, (error, user, info, status) => {
      if (error) return next(error);
      if (!user) return res.status(status).json({ failure: info });
      req.login(user, (error) => (error ? next(error) : res.json({ user, info })));
    })(req, res, next);
  });
  server.get('/me', (req, res) => res.json({ user: req.user ?? null }));
  server.post('/logout', (req, res, next) => signOut(req).then(() => res.json({}), next));
  server.use((error, _req, res, _next) => {
    app.errors.push(error);
    if (res.headersSent) return;
    const { code, message, provider } = error;
    res.status(error.status ?? 500).json({ error: { code, message, provider } });
  });
  return app;
}

/** The failure or error code in one of the app's replies. */
export const codeOf = ({ json }) => (json?.failure ?? json?.error)?.code;
