// The sign-in page, and signing out.
import { Router, type Request } from 'express';
import { failureOf, returnPathOf } from 'passport-signin';
import type { Context } from '../app.js';
import { land, RECENT } from '../auth.js';

export function signInRoutes({ passport, users, providers, passkeys, mailer, url }: Context) {
  const router = Router();

  /** Someone who has just signed in comes here by the Back button, or after cancelling a link. */
  function hasNothingToProve(req: Request): boolean {
    const login = passport.loginOf(req);
    if (!login || failureOf(req)?.code === 'reauthentication_required') return false;
    return Date.now() - login.at.getTime() < RECENT * 1000;
  }

  router.get('/login', (req, res) => {
    if (hasNothingToProve(req)) {
      const next = new URL(returnPathOf(req) ?? '/notes', url);
      const failure = failureOf(req);
      if (failure) next.searchParams.set('failure', failure.code);
      if (failure?.retryAfter) next.searchParams.set('retryAfter', String(failure.retryAfter));
      return res.redirect(next.pathname + next.search);
    }
    // Someone who signs in again gets only their own ways in: another would make a new account.
    const user = passport.userOf(req);
    res.render('login', {
      providers: user ? users.linked(user, providers) : providers,
      offersPassword: !user || user.passwordHash,
      offersEmail: mailer && (!user || users.addressOf(user)),
      offersPasskey: passkeys && (!user || passkeys.listOf(user.id).length > 0),
    });
  });
  router.post('/login', passport.authenticate('local', land));

  router.post('/logout', async (req, res) => {
    await passport.signOut(req);
    res.redirect(303, '/login?notice=signed_out');
  });

  return router;
}
