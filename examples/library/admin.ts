// What a package would publish: an admin area that any Express app with sessions can mount.
import express, { Router } from 'express';
import { Passport } from 'passport';
import { isolate, LocalStrategy, sameOriginOnly, setUpSignIn } from 'passport-signin';
import { page } from './page.js';

export interface Admin {
  id: number;
  username: string;
  passwordHash: string;
}

/** Mount it at the root, after the session middleware and before the host's login routes. */
export function adminArea({ path, admins }: { path: string; admins: Admin[] }): Router {
  // Its user is `req.admin`. The host's strategies, serializers and `req.user` stay the host's.
  const passport = setUpSignIn(isolate<Admin>(new Passport(), 'admin'), {
    findUser: (id: number) => admins.find((admin) => admin.id === id),
    stampOf: (admin) => admin.passwordHash,
    loginURL: `${path}/login`,
  });
  passport.use(
    new LocalStrategy({ findUser: (name) => admins.find((it) => it.username === name) }),
  );

  const area = Router().use(sameOriginOnly(), express.urlencoded());

  area.get('/login', (req, res) => {
    res.send(page(req, { title: 'Admin sign-in', signInAt: `${path}/login` }));
  });
  area.post(
    '/login',
    passport.authenticate('local', {
      successReturnToOrRedirect: path,
      failureRedirect: `${path}/login?failed`,
    }),
  );
  area.post('/logout', async (req, res) => {
    await passport.signOut(req);
    res.redirect(303, `${path}/login`);
  });

  area.use(passport.authenticate('signed-in')); // Guards every route below.
  area.get('/', (req, res) => {
    const name = passport.userOf(req)?.username;
    res.send(page(req, { title: 'Admin area', name, signOutAt: `${path}/logout` }));
  });

  // `session()` sees every request, so that the admin's login outlives the host's login and logout.
  return Router().use(passport.session()).use(path, area);
}
