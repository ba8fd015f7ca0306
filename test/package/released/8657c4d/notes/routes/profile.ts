import { Router, type Request, type Response } from 'express';
import { signOut } from 'passport-signin';
import type { Services } from '../app.js';
import { logIn, userOf, type Auth } from '../auth.js';
import { onRefusal } from '../errors.js';
import { changePassword } from '../passwords.js';
import { textOf } from '../text.js';

export function profileRoutes(services: Services, { passport, guard }: Auth) {
  const { users, providers, sessions } = services;
  const router = Router().use(guard());
  // A browser that was left signed in must not be enough to take the account over.
  const recentLogin = guard({ maxAge: 10 * 60 });

  async function showProfile(req: Request, res: Response) {
    const user = userOf(req);
    const stored = (await sessions.index?.sessionsOf(user.id)) ?? [];
    res.render('profile', {
      providers,
      linked: users.linked(user, providers),
      thisDevice: req.session.device,
      otherDevices: stored
        .filter(({ id }) => id !== req.sessionID)
        .flatMap((it) => it.device ?? []),
      listsDevices: sessions.index !== undefined,
    });
  }
  router.get('/', showProfile);

  for (const provider of providers) {
    const { name } = provider;
    const unlink = async (req: Request, res: Response) => {
      const user = users.unlink(userOf(req), provider, providers);
      await sessions.index?.destroyAllOf(user.id);
      await logIn(req, user);
      res.redirect(303, '/profile?notice=unlinked');
    };
    const link = passport.authorize(name, { returnTo: '/profile?notice=linked' });
    router.post(`/link/${name}`, recentLogin, link);
    router.post(`/unlink/${name}`, recentLogin, unlink, onRefusal(showProfile));
  }

  const showPassword = (req: Request, res: Response) =>
    res.render('password', { username: textOf(req.body?.username) });
  async function savePassword(req: Request, res: Response) {
    await changePassword(req, services);
    res.redirect(303, '/profile?notice=password_saved');
  }
  router.get('/password', recentLogin, showPassword);
  router.post('/password', recentLogin, savePassword, onRefusal(showPassword));

  router.post('/sign-out-everywhere', async (req, res) => {
    const user = userOf(req);
    users.renewStamp(user); // This ends them, in any store.
    await sessions.index?.destroyAllOf(user.id);
    await signOut(req);
    res.redirect(303, '/login?notice=signed_out_everywhere');
  });

  return router;
}
