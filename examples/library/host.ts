// An app with a login of its own, on the shared `passport`, that mounts the admin area.
import { randomBytes } from 'node:crypto';
import { csrfSync } from 'csrf-sync';
import express, { type ErrorRequestHandler } from 'express';
import session from 'express-session';
import passport from 'passport';
import { hashPassword, LocalStrategy, userIdSessions } from 'passport-signin';
import { adminArea } from './admin.js';
import { page } from './page.js';

export async function createHost(passwords: { ada: string; root: string }) {
  // Both have the ID 1, and neither is ever taken for the other.
  const ada = { id: 1, username: 'ada', passwordHash: await hashPassword(passwords.ada) };
  const root = { id: 1, username: 'root', passwordHash: await hashPassword(passwords.root) };

  const sessions = userIdSessions({ findUser: (id) => id === ada.id && ada });
  passport.serializeUser(sessions.serialize);
  passport.deserializeUser(sessions.deserialize);
  passport.use(new LocalStrategy({ findUser: (name) => name === ada.username && ada }));

  const app = express();
  const secret = randomBytes(32).toString('hex');
  app.use(
    session({ secret, resave: false, saveUninitialized: false, cookie: { sameSite: 'lax' } }),
  );
  app.use(passport.session());

  app.use(adminArea({ path: '/admin', admins: [root] }));

  const csrf = csrfSync({ getTokenFromRequest: (req) => req.body?._csrf });
  app.use(express.urlencoded(), csrf.csrfSynchronisedProtection);
  app.get('/', (req, res) => {
    const name = (req.user as typeof ada | undefined)?.username;
    res.send(page(req, { title: 'Host app', name, signInAt: '/login', signOutAt: '/logout' }));
  });
  app.post(
    '/login',
    passport.authenticate('local', { successRedirect: '/', failureRedirect: '/?failed' }),
  );
  app.post('/logout', (req, res, next) => {
    req.logout((error) => (error ? next(error) : res.redirect(303, '/')));
  });

  const onError: ErrorRequestHandler = (error, _req, res, next) => {
    if (error.code !== 'EBADCSRFTOKEN') return next(error);
    res.status(403).type('text').send('That form has expired. Reload the page, and try again.');
  };
  return app.use(onError);
}
