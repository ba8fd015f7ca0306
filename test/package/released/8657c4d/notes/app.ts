import { basename, join } from 'node:path';
import { Eta } from 'eta';
import express, { type RequestHandler } from 'express';
import session from 'express-session';
import helmet from 'helmet';
import { createAuth } from './auth.js';
import { requireFormToken } from './csrf.js';
import { onError } from './errors.js';
import { noticeFor, Refusal } from './messages.js';
import type { Notes } from './notes.js';
import type { Provider } from './providers.js';
import { apiPaths, apiRoutes, sendRefusal } from './routes/api.js';
import { noteRoutes } from './routes/notes.js';
import { profileRoutes } from './routes/profile.js';
import { signInRoutes } from './routes/sign-in.js';
import type { Sessions } from './sessions.js';
import { isLoopback, type Settings } from './settings.js';
import { timeOf } from './text.js';
import type { Users } from './users.js';

const TWO_WEEKS_MS = 14 * 24 * 60 * 60 * 1000;

export interface Services {
  settings: Settings;
  /** The address that visitors see. */
  url: string;
  users: Users;
  notes: Notes;
  sessions: Sessions;
  providers: Provider[];
}

export function createApp(services: Services) {
  const { secure, sessionSecret, trustProxy } = services.settings;
  const auth = createAuth(services);
  const app = express().set('trust proxy', trustProxy);

  const views = join(import.meta.dirname, 'views');
  const eta = new Eta({ views, cache: true }); // It escapes whatever <%= %> prints.
  app.engine('eta', (file, data, done) => done(null, eta.render(basename(file), data)));
  app.set('views', views).set('view engine', 'eta');
  app.locals.timeOf = timeOf;

  const directives = {
    // Browsers apply it to a form's redirects too, and linking goes wherever the provider leads.
    formAction: null,
    upgradeInsecureRequests: secure ? [] : null,
  };
  app.use(helmet({ contentSecurityPolicy: { directives }, strictTransportSecurity: secure }));
  app.use(express.static(join(import.meta.dirname, 'public')));
  app.use(keepCookieReachable(services));

  app.use(
    session({
      name: secure ? '__Host-notes' : 'notes',
      secret: sessionSecret,
      store: services.sessions.store,
      resave: false,
      saveUninitialized: false,
      // Not 'strict', which would withhold the cookie when a provider sends the visitor back.
      cookie: { httpOnly: true, sameSite: 'lax', secure, maxAge: TWO_WEEKS_MS },
    }),
    auth.passport.session(),
    (req, res, next) => {
      res.set('Cache-Control', 'no-store');
      Object.assign(res.locals, { user: req.user, ...noticeFor(req.query.notice) });
      next();
    },
  );

  app.use(apiRoutes(services, auth));
  app.use(apiPaths, onError(sendRefusal));

  app.use(requireFormToken);
  app.get('/', (req, res) => res.redirect(req.user ? '/notes' : '/login'));
  app.use(signInRoutes(services, auth));
  app.use('/notes', noteRoutes(services, auth));
  app.use('/profile', profileRoutes(services, auth));
  app.use((_req, _res, next) => next(new Refusal('not_found')));
  app.use(onError((_req, res, refusal) => res.render('error', { refusal })));
  return app;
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
