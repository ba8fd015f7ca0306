import express, { type RequestHandler } from 'express';
import session from 'express-session';
import { returnPathOf, sameOriginOnly } from 'passport-signin';
import { createAuth, type Auth } from './auth.js';
import { createChanges, type Changes } from './changes.js';
import { rememberDevice } from './devices.js';
import { onError } from './errors.js';
import type { Mailer } from './mail.js';
import { noticesFor, Refusal } from './messages.js';
import type { Notes } from './notes.js';
import type { PasskeyTable } from './passkeys.js';
import type { Provider } from './providers.js';
import { addressRoutes } from './routes/address.js';
import { apiPaths, apiRoutes, readJSON, sendRefusal } from './routes/api.js';
import { authenticatorRoutes } from './routes/authenticator.js';
import { emailRoutes } from './routes/email.js';
import { noteRoutes } from './routes/notes.js';
import { passkeyRoutes } from './routes/passkeys.js';
import { passwordRoutes } from './routes/password.js';
import { profileRoutes } from './routes/profile.js';
import { providerRoutes } from './routes/providers.js';
import { signInRoutes } from './routes/sign-in.js';
import type { Sessions } from './sessions.js';
import { isLoopback, type Settings } from './settings.js';
import { createSite } from './site.js';
import type { Users } from './users.js';

export interface Services {
  settings: Settings;
  /** The address that visitors see. */
  url: string;
  users: Users;
  notes: Notes;
  sessions: Sessions;
  providers: Provider[];
  /** Absent if mail is off. */
  mailer: Mailer | undefined;
  /** Absent if browsers would refuse passkeys at `url`. */
  passkeys: PasskeyTable | undefined;
}

/** What each file in routes/ is given. */
export type Context = Services & Auth & { changes: Changes };

export function createApp(services: Services) {
  const { secure, sessionSecret, trustProxy, ownOrigins } = services.settings;
  const auth = createAuth(services);
  const { passport } = auth;
  const context = { ...services, ...auth, changes: createChanges(services, auth) };
  const app = createSite({ secure }).set('trust proxy', trustProxy);

  app.use(keepCookieReachable(services));
  // This is why no form needs a CSRF token.
  app.use(sameOriginOnly({ trustedOrigins: ownOrigins, failWithError: true }));
  // Bodies are read before the session, so that a slow upload cannot outlast a sign-out.
  app.post(apiPaths, readJSON);
  app.use(express.urlencoded());

  app.use(
    session({
      name: secure ? '__Host-notes' : 'notes',
      secret: sessionSecret,
      store: services.sessions.store,
      resave: false,
      saveUninitialized: false,
      // Not 'strict', which would withhold the cookie when a provider sends the visitor back.
      cookie: { httpOnly: true, sameSite: 'lax', secure },
    }),
    passport.session(),
    rememberDevice(auth),
  );

  app.use(apiRoutes(context));
  app.use(apiPaths, onError(sendRefusal));

  app.use(prepareViews(context));
  // Someone who posts a form believes that they are signed in, so they are told that they are not.
  const failureRedirect = '/login?notice=session_ended';
  app.post(
    ['/notes{/*rest}', '/profile{/*rest}'],
    passport.authenticate('signed-in', { failureRedirect }),
  );
  app.use(['/notes', '/profile'], passport.authenticate('signed-in'));

  app.get('/', (req, res) => res.redirect(req.user ? '/notes' : '/login'));
  app.use(signInRoutes(context), passwordRoutes(context), providerRoutes(context));
  app.use(emailRoutes(context), addressRoutes(context));
  app.use(authenticatorRoutes(context), passkeyRoutes(context));
  app.use(noteRoutes(context), profileRoutes(context));
  app.use((_req, _res, next) => next(new Refusal('not_found')));
  app.use(onError((_req, res, refusal) => res.render('error', { refusal })));
  return app;
}

/** What every page may show, or pass on to the next. */
function prepareViews({ passport, users }: Context): RequestHandler {
  return (req, res, next) => {
    const user = passport.userOf(req);
    const returnTo = returnPathOf(req) ?? '';
    Object.assign(res.locals, noticesFor(req), {
      user,
      address: user && users.addressOf(user),
      returnTo,
      query: returnTo && `?${new URLSearchParams({ returnTo })}`,
      // So that signing in again does not undo "Keep me signed in".
      isRemembered: Boolean(user && req.session.cookie.maxAge),
    });
    next();
  };
}

/** Catches the two usual ways to end up without the session cookie. */
function keepCookieReachable({ url, settings }: Services): RequestHandler {
  const { hostname } = new URL(url);
  return (req, res, next) => {
    if (settings.secure && !req.secure && req.method === 'POST') {
      throw new Error('The cookie needs HTTPS. Put the app behind a proxy, and set TRUST_PROXY.');
    }
    // localhost and 127.0.0.1 have separate cookies, and providers send visitors back to only one.
    const isAlias = req.hostname !== hostname && isLoopback(req.hostname) && isLoopback(hostname);
    const isPage = req.method === 'GET' && !apiPaths.includes(req.path);
    if (isAlias && isPage && !settings.secure) return res.redirect(url + req.originalUrl);
    next();
  };
}
