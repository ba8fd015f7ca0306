// Continuing by e-mail, which also signs new users up, and the forgotten password.
import { Router, type RequestHandler } from 'express';
import { EmailStrategy, type EmailIdentity, type EmailToSend } from 'passport-signin';
import type { Context } from '../app.js';
import { land } from '../auth.js';
import { onRefusal } from '../errors.js';
import { Refusal } from '../messages.js';
import { textOf } from '../text.js';
import { saveAddress } from './address.js';

declare module 'express-session' {
  interface SessionData {
    /** The last code was asked for by someone who has forgotten their password. */
    hasForgotten: boolean;
  }
}

export function emailRoutes(context: Context) {
  const { passport, users, mailer, settings, sessions, url } = context;
  const router = Router();
  if (!mailer) return router;

  /** Runs once the address is proved, so nobody can learn here whether another has an account. */
  function verify(identity: EmailIdentity) {
    const { key, linkTo, req } = identity;
    if (linkTo) return saveAddress(identity, context);
    // They want their notes back, and a new, empty account would only confuse them.
    if (req.session.hasForgotten && !users.byKey(key)) throw new Refusal('unknown_address');
    return users.findOrCreate(key);
  }
  const email = new EmailStrategy(
    {
      secret: settings.codeKey,
      callbackURL: `${url}/login/email/code`,
      send: (mail) => mailer.send(mailWithCode(mail)),
      throttle: sessions.mailThrottle,
    },
    verify,
  );
  passport.use(email);

  router.get('/login/email', (_req, res) => res.render('email'));
  router.post(
    '/login/email',
    setForgotten(false),
    passport.authenticate('email', { ...land, failureRedirect: '/login/email' }),
  );

  // There is no reset token. The user signs in by e-mail, with any second factor, and sets a password.
  router.get('/login/forgot', (_req, res) => res.render('forgot'));
  router.post(
    '/login/forgot',
    setForgotten(true),
    passport.authenticate('email', {
      ...land,
      returnTo: '/profile/password',
      failureRedirect: '/login/forgot',
    }),
  );

  // The link in the mail only fills this form in, since mail scanners open links.
  router.get('/login/email/code', (req, res) => {
    const retry = req.session.hasForgotten ? '/login/forgot' : '/login/email';
    res.render('email-code', {
      sentTo: email.pendingAddressOf(req),
      code: textOf(req.query.code),
      retry: req.user ? '/profile' : retry,
      inboxURL: mailer.inboxURL,
    });
  });
  router.post(
    '/login/email/code',
    passport.authenticate('email', land),
    onRefusal((_req, res, { code }) => {
      const form = code === 'unknown_address' ? '/login/forgot' : '/profile';
      res.redirect(303, `${form}?notice=${code}`);
    }),
  );

  return router;
}

function setForgotten(hasForgotten: boolean): RequestHandler {
  return (req, _res, next) => {
    req.session.hasForgotten = hasForgotten;
    next();
  };
}

function mailWithCode({ to, code, url, purpose }: EmailToSend) {
  const aim = purpose === 'link' ? 'add this address to your account at' : 'sign in to';
  const text = [
    `To ${aim} Notes, enter this code within 10 minutes:`,
    code,
    `Or open this link in the browser where you asked for it:\n${url}`,
    'Never give the code to anyone. If you did not ask for it, you can ignore this mail.',
  ].join('\n\n');
  return { to, subject: 'Your code for Notes', text };
}
