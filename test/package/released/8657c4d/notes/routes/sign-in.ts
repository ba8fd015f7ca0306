import { Router, type Request, type Response } from 'express';
import { returnPathOf, signOut } from 'passport-signin';
import type { Services } from '../app.js';
import { userOf, type Auth } from '../auth.js';
import { onRefusal } from '../errors.js';
import { register } from '../passwords.js';
import { textOf } from '../text.js';

export function signInRoutes(services: Services, { authenticate }: Auth) {
  const { users, providers } = services;
  const router = Router();

  function showLogin(req: Request, res: Response) {
    res.render('login', {
      // Someone who signs in again gets only their own ways in: another would make a new account.
      providers: req.user ? users.linked(userOf(req), providers) : providers,
      returnTo: returnPathOf(req),
      username: textOf(req.body?.username),
    });
  }
  const showRegister = (req: Request, res: Response) =>
    res.render('register', { returnTo: returnPathOf(req), username: textOf(req.body?.username) });
  const goOn = (req: Request, res: Response) =>
    res.redirect(303, req.authInfo?.returnTo ?? '/notes');

  async function signUp(req: Request, res: Response) {
    await register(req, services);
    res.redirect(303, returnPathOf(req) ?? '/notes');
  }
  router.get('/register', showRegister);
  router.post('/register', signUp, onRefusal(showRegister));

  router.get('/login', showLogin);
  router.post('/login', authenticate('local'), goOn, onRefusal(showLogin));

  const goBack = onRefusal((req, res, { code }) => {
    if (req.user) return res.redirect(303, `/profile?notice=${code}`);
    const query = new URLSearchParams({
      notice: code,
      returnTo: req.authInfo?.returnTo ?? '/notes',
    });
    res.redirect(303, `/login?${query}`);
  });
  for (const { name } of providers) {
    // The callback also ends a link.
    router.get([`/auth/${name}`, `/auth/${name}/callback`], authenticate(name), goOn, goBack);
  }

  router.post('/logout', async (req, res) => {
    await signOut(req);
    res.redirect(303, '/login?notice=signed_out');
  });

  return router;
}
