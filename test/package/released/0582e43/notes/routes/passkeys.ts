// Adding and removing passkeys, and signing in with one. The browser's half is public/passkeys.js.
import { Router, type Request, type Response } from 'express';
import { PasskeyStrategy } from 'passport-signin/passkey';
import type { Context } from '../app.js';
import { land, userOf } from '../auth.js';
import { deviceOf } from '../devices.js';
import { backToProfile } from '../errors.js';
import { Refusal } from '../messages.js';
import { textOf } from '../text.js';

export function passkeyRoutes({ passport, users, passkeys, changes, recentLogin, url }: Context) {
  const router = Router();
  if (!passkeys) return router;

  const strategy = new PasskeyStrategy({ origin: url, rpName: 'Notes', passkeys });
  passport.use(strategy);

  // These two serve for a passkey on its own, and for one as the second factor.
  router.post('/login/passkey/options', async (req, res) => {
    res.json(await strategy.signInOptions(req));
  });
  router.post('/login/passkey', passport.authenticate('passkey', land));

  router.post('/profile/passkeys/options', recentLogin, async (req, res) => {
    res.json(await strategy.registrationOptions(req, { name: users.nameOf(userOf(req)) }));
  });
  router.post(
    '/profile/passkeys',
    recentLogin,
    passport.authorize('passkey', { failureRedirect: '/profile' }),
    async (req: Request, res: Response) => {
      passkeys.setLabel(req.authInfo!.passkey!.id, deviceOf(req));
      await changes.announce(req, 'A passkey was added.');
      res.redirect(303, '/profile');
    },
    backToProfile,
  );

  const remove = async (req: Request, res: Response) => {
    await changes.make(req, 'A passkey was removed.', () => {
      if (!passkeys.remove(userOf(req).id, textOf(req.body?.id))) throw new Refusal('no_passkey');
    });
    res.redirect(303, '/profile');
  };
  router.post('/profile/passkeys/remove', recentLogin, remove, backToProfile);

  return router;
}
