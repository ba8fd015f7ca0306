// An app with a login of its own, on the shared `passport`, that mounts the admin area.
import { randomBytes } from 'node:crypto';
import express from 'express';
import session from 'express-session';
import passport from 'passport';
import { hashPassword, LocalStrategy, sameOriginOnly, setUpSignIn } from 'passport-signin';
import { adminArea } from './admin.js';
import { page } from './page.js';

export async function createHost(passwords: { ada: string; root: string }) {
  // Both have the ID 1, and neither is ever taken for the other.
  const ada = { id: 1, username: 'ada', passwordHash: await hashPassword(passwords.ada) };
  const root = { id: 1, username: 'root', passwordHash: await hashPassword(passwords.root) };

  const auth = setUpSignIn(passport, { findUser: (id) => id === ada.id && ada, loginURL: '/' });
  passport.use(new LocalStrategy({ findUser: (name) => name === ada.username && ada }));

  const app = express();
  const secret = randomBytes(32).toString('hex');
  app.use(
    session({ secret, resave: false, saveUninitialized: false, cookie: { sameSite: 'lax' } }),
  );
  app.use(passport.session());

  app.use(adminArea({ path: '/admin', admins: [root] }));

  app.use(sameOriginOnly(), express.urlencoded());
  app.get('/', (req, res) => {
    const name = auth.userOf(req)?.username;
    res.send(page(req, { title: 'Host app', name, signInAt: '/login', signOutAt: '/logout' }));
  });
  app.post(
    '/login',
    passport.authenticate('local', { successRedirect: '/', failureRedirect: '/?failed' }),
  );
  app.post('/logout', async (req, res) => {
    await auth.signOut(req);
    res.redirect(303, '/');
  });
  return app;
}
