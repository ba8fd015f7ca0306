// Signing in with Google, GitHub or GitLab, and linking them to an account.
import { Router, type Request, type Response } from 'express';
import type { Identity } from 'passport-signin';
import type { Context } from '../app.js';
import { land, userOf } from '../auth.js';
import { backToProfile } from '../errors.js';

export function providerRoutes(context: Context) {
  const { passport, users, providers, changes, recentLogin, url } = context;
  const router = Router();

  for (const { name, label, keyPrefix, createStrategy } of providers) {
    const verify = async ({ key, linkTo, req }: Identity) => {
      if (!linkTo) return users.findOrCreate(key);
      const user = userOf(req);
      const isNew = users.byKey(key)?.id !== user.id;
      if (isNew) await changes.make(req, `${label} was linked.`, () => users.link(user, key));
      return userOf(req);
    };
    const [start, callback] = [`/auth/${name}`, `/auth/${name}/callback`];
    passport.use(createStrategy(url + callback, verify));

    // The callback also finishes a link. The sign-in page posts, to send "Keep me signed in" along.
    router.get([start, callback], passport.authenticate(name, land), backToProfile);
    router.post(start, passport.authenticate(name, land));

    const unlink = async (req: Request, res: Response) => {
      await changes.make(req, `${label} was unlinked.`, () => users.unlink(userOf(req), keyPrefix));
      res.redirect(303, '/profile');
    };
    router.post(`/profile/link/${name}`, passport.authorize(name, { returnTo: '/profile' }));
    router.post(`/profile/unlink/${name}`, recentLogin, unlink, backToProfile);
  }

  return router;
}
