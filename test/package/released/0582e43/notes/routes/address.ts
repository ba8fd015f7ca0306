// Adding, changing and removing a user's e-mail address. The code is entered in email.ts.
import { Router, type Request, type Response } from 'express';
import type { EmailIdentity } from 'passport-signin';
import type { Context } from '../app.js';
import { userOf } from '../auth.js';
import { backToProfile } from '../errors.js';
import { Refusal } from '../messages.js';

export function addressRoutes({ passport, users, mailer, changes, recentLogin }: Context) {
  const router = Router();
  if (!mailer) return router;

  router.get('/profile/email', recentLogin, (_req, res) => res.render('address'));
  router.post(
    '/profile/email',
    recentLogin,
    passport.authorize('email', { returnTo: '/profile', failureRedirect: '/profile/email' }),
    (_req, res) => res.redirect(303, '/profile'),
  );

  async function remove(req: Request, res: Response) {
    await changes.make(req, 'The e-mail address was removed.', () =>
      users.unlink(userOf(req), 'email'),
    );
    res.redirect(303, '/profile');
  }
  router.post('/profile/email/remove', recentLogin, remove, backToProfile);

  return router;
}

/** Is called once the signed-in user has proved the address. Until then, the old one stands. */
export async function saveAddress(
  { key, address, req }: EmailIdentity,
  { users, changes }: Context,
) {
  const user = userOf(req);
  if (users.addressOf(user) === address) return user;
  await changes.make(req, `The e-mail address is now ${address}.`, () => {
    users.unlink(user, 'email');
    if (users.byKey(key)) throw new Refusal('address_taken');
    users.link(user, key);
  });
  return userOf(req);
}
