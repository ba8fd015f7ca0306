// The second factor: an authenticator app, and its recovery codes.
import { Router, type Request, type Response } from 'express';
import type { Context } from '../app.js';
import { land, RECENT, userOf } from '../auth.js';
import { backToProfile } from '../errors.js';
import { Refusal } from '../messages.js';

export function authenticatorRoutes(context: Context) {
  const { passport, totp, users, passkeys, changes, recentLogin } = context;
  const router = Router();

  // Every way in leads here for a user who has the app, and `req.user` is not set until they pass.
  router.get('/login/code', async (req, res) => {
    const user = await passport.pendingUserOf(req);
    if (!user) return res.redirect(`/login${res.locals.query}`);
    res.render('second-factor', { hasPasskey: Boolean(passkeys?.listOf(user.id).length) });
  });
  router.post('/login/code', passport.authenticate('totp', land));

  router.get('/profile/authenticator', recentLogin, async (req, res) => {
    const user = userOf(req);
    if (user.totp) return res.redirect('/profile');
    res.render('authenticator', await totp.newKey(req, { account: users.nameOf(user) }));
  });
  router.post(
    '/profile/authenticator',
    recentLogin,
    passport.authorize('totp', { failureRedirect: '/profile/authenticator' }),
    async (req: Request, res: Response) => {
      await changes.announce(req, 'An authenticator app was set up.');
      res.render('recovery-codes', { codes: req.authInfo?.recoveryCodes });
    },
    backToProfile,
  );

  async function renewCodes(req: Request, res: Response) {
    if (!userOf(req).totp) throw new Refusal('no_authenticator');
    const codes = await totp.newRecoveryCodes(req);
    await changes.announce(req, 'New recovery codes were made, and the old ones no longer work.');
    res.render('recovery-codes', { codes });
  }
  router.post('/profile/recovery-codes', recentLogin, renewCodes, backToProfile);
  // The codes are shown only once, so a later visit has nothing to see.
  router.get('/profile/recovery-codes', (_req, res) => res.redirect('/profile'));

  async function turnOff(req: Request, res: Response) {
    await changes.make(req, 'The authenticator app was turned off.', () =>
      users.clearTotp(userOf(req)),
    );
    res.redirect(303, '/profile');
  }
  // An older login ends a moment after the app is set up, and must not use that moment.
  const withSecondFactor = passport.authenticate('signed-in', {
    maxAge: RECENT,
    secondFactor: true,
  });
  router.post('/profile/authenticator/remove', withSecondFactor, turnOff, backToProfile);

  return router;
}
