// Registering with a password, and setting a new one.
import { Router, type Request, type Response } from 'express';
import { returnPathOf } from 'passport-signin';
import type { Context } from '../app.js';
import { userOf } from '../auth.js';
import { onRefusal } from '../errors.js';
import { checkedUsername } from '../names.js';
import { hashOfNew, register } from '../passwords.js';
import { textOf } from '../text.js';

export function passwordRoutes(context: Context) {
  const { users, changes, passwords, recentLogin } = context;
  const router = Router();

  const show = (view: string) => (req: Request, res: Response) =>
    res.render(view, { username: textOf(req.body?.username) });
  const goOn = (req: Request, res: Response) => res.redirect(303, returnPathOf(req) ?? '/notes');

  async function signUp(req: Request, res: Response) {
    await register(req, context);
    goOn(req, res);
  }
  router.get('/register', (req, res) => (req.user ? goOn : show('register'))(req, res));
  router.post('/register', signUp, onRefusal(show('register')));

  async function save(req: Request, res: Response) {
    const user = userOf(req);
    const username = user.username ?? checkedUsername(req.body?.username);
    const hash = await hashOfNew(context, req.body?.password, username, users.addressOf(user));
    await changes.make(req, 'A new password was saved.', () =>
      users.setPassword(user, username, hash),
    );
    await passwords.resetThrottle(username); // Guesses at the old one must not block the new one.
    res.redirect(303, '/profile');
  }
  router.get('/profile/password', recentLogin, show('password'));
  router.post('/profile/password', recentLogin, save, onRefusal(show('password')));

  return router;
}
