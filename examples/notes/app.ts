import express from 'express';
import session, { type SessionOptions } from 'express-session';
import { sameOriginOnly } from 'passport-signin';
import type { Context } from './accounts.js';
import { onError, Refusal } from './errors.js';
import { noteRoutes } from './routes/notes.js';
import { SCRIPT_PATHS, scriptRoutes } from './routes/scripts.js';
import { isLoopback } from './settings.js';
import { createSite } from './site.js';

/** Addresses that people may have bookmarked. */
const MOVED = {
  '/': '/notes',
  '/login/email': '/auth/email',
  '/login/forgot': '/auth/forgot-password',
  '/login{/*step}': '/auth/sign-in',
  '/register': '/auth/sign-up',
  '/logout': '/auth/sign-out',
  '/profile/password': '/auth/account/password',
  '/profile/email': '/auth/account/email',
  '/profile/authenticator': '/auth/account/totp',
  '/profile{/*part}': '/auth/account',
};

export function createApp(context: Context, store: SessionOptions['store']) {
  const { accounts, auth, url } = context;
  const { secure, sessionSecret: secret, trustProxy, hostname } = context.settings;
  const app = createSite(secure).set('trust proxy', trustProxy);

  app.use((req, res, next) => {
    res.set('Cache-Control', 'no-store');
    if (secure && !req.secure && req.method === 'POST') {
      throw new Error('The cookie needs HTTPS. Put the app behind a proxy, and set TRUST_PROXY.');
    }
    // localhost and 127.0.0.1 have separate cookies, and providers send visitors back to only one.
    const isAlias = req.hostname !== hostname && [req.hostname, hostname].every(isLoopback);
    const isJSON = SCRIPT_PATHS.test(req.path) || req.path.startsWith('/api/');
    if (secure || !isAlias || isJSON || req.method !== 'GET') return next();
    res.redirect(url + req.originalUrl);
  });
  // Bodies are read before the session, so that a slow upload cannot outlast a sign-out.
  app.use(SCRIPT_PATHS, express.json({ limit: '16kb' }));
  app.use('/api', express.json()).use('/notes', express.urlencoded());

  // Not 'strict', which would withhold the cookie when a provider sends the visitor back.
  const cookie = { httpOnly: true, sameSite: 'lax', secure } as const;
  const name = secure ? '__Host-notes' : 'notes';
  app.use(session({ name, secret, store, cookie, resave: false, saveUninitialized: false }));
  app.use(auth.session(), accounts.router);

  // This is why no form needs a CSRF token.
  app.use(sameOriginOnly({ trustedOrigins: [url], failWithError: true }));
  app.use(noteRoutes(context), scriptRoutes(context));
  for (const [old, path] of Object.entries(MOVED)) {
    app.all(old, (req, res) => res.redirect(307, path + new URL(req.url, url).search));
  }
  app.use((_req, _res, next) => next(new Refusal('not_found')));
  return app.use(SCRIPT_PATHS, onError('script')).use('/api', onError('api')).use(onError('page'));
}
