// Sets up Passport, with passwords and the second factor. The other strategies are registered beside their routes.
import type { Request } from 'express';
import { Passport } from 'passport';
import { LocalStrategy, setUpSignIn, TotpStrategy } from 'passport-signin';
import type { Services } from './app.js';
import type { User } from './users.js';

/** For how many seconds after a sign-in its user may change their ways to sign in. */
export const RECENT = 10 * 60;
const TWO_WEEKS = 14 * 24 * 60 * 60;

/** Where a sign-in ends: on the page that the visitor asked for, or else on their notes. */
export const land = { successReturnToOrRedirect: '/notes' };

export type Auth = ReturnType<typeof createAuth>;

export function createAuth({ settings, users, sessions }: Services) {
  const passport = setUpSignIn(new Passport(), {
    findUser: (id: number) => users.byId(id),
    stampOf: (user) => user.stamp,
    loginURL: '/login',
    rememberFor: TWO_WEEKS,
    trustedOrigins: settings.ownOrigins,
    // This holds for every way in, the JSON routes included.
    secondFactor: { when: (user) => user.totp !== null, url: '/login/code' },
    singleUse: sessions.singleUse,
  });

  const passwords = new LocalStrategy({
    findUser: (username) => users.byName(username),
    onRehash: (user, newHash, oldHash) => users.replaceHash(user, newHash, oldHash),
    throttle: sessions.throttle,
    cost: settings.passwordCost,
  });
  const totp = new TotpStrategy({
    issuer: 'Notes',
    secret: settings.totpKey,
    records: {
      get: (id: number) => users.byId(id)?.totp,
      replace: (id: number, next, previous) => users.replaceTotp(id, next, previous),
    },
  });
  passport.use(passwords).use(totp);

  // A browser that was left signed in must not be enough to take the account over.
  const recentLogin = passport.authenticate('signed-in', { maxAge: RECENT });

  return { passport, passwords, totp, recentLogin };
}

/** The user on a route behind the `signed-in` guard. */
export const userOf = (req: Request) => req.user as User;
