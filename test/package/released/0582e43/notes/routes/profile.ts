// The page that lists a user's ways to sign in and their sessions.
import { Router } from 'express';
import type { Context } from '../app.js';
import { userOf } from '../auth.js';

export function profileRoutes(context: Context) {
  const { passport, totp, users, providers, passkeys, mailer, sessions, changes } = context;
  const router = Router();

  router.get('/profile', async (req, res) => {
    const user = userOf(req);
    const stored = (await sessions.index?.sessionsOf(user.id)) ?? [];
    const { change, device } = req.session;
    delete req.session.change;
    res.render('profile', {
      confirmation: change && `${change} Your other sessions have ended.`,
      name: users.nameOf(user),
      hasMail: mailer !== undefined,
      passkeys: passkeys?.listOf(user.id),
      // It rejects if TOTP_SECRET has changed, and the user then needs this page more than ever.
      codesLeft: await totp.recoveryCodesLeft(user.id).catch((error) => void console.error(error)),
      providers,
      linked: users.linked(user, providers),
      hasOneWayIn: changes.countWaysIn(user) === 1,
      thisDevice: device,
      otherDevices: stored
        .filter(({ id }) => id !== req.sessionID)
        .map((it) => it.device ?? { label: 'Signed in, and not used yet' }),
      listsDevices: sessions.index !== undefined,
    });
  });

  router.post('/profile/sign-out-everywhere', async (req, res) => {
    const user = userOf(req);
    users.renewStamp(user); // This ends them, in any store.
    await sessions.index?.destroyAllOf(user.id);
    await passport.signOut(req);
    res.redirect(303, '/login?notice=signed_out_everywhere');
  });

  return router;
}
