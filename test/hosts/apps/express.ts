import session from 'express-session';
import { Passport } from 'passport';
import { signOut } from 'passport-signin';
import { GITLAB_PATHS, loginOptions, RECENT, SECRET } from './site.js';

export const storedSessions = (store) =>
  session({ secret: SECRET, resave: false, saveUninitialized: false, store });

export function expressApp(site, express, sessionMiddleware = storedSessions()) {
  const passport = new Passport();
  site.addStrategiesTo(passport);
  passport.serializeUser(site.sessions.serialize);
  passport.deserializeUser(site.sessions.deserialize);

  const app = express().set('env', 'test'); // Keeps expected errors out of the log.
  const account = (req, res) => res.send(site.accountPage(req.user));
  app.use(express.urlencoded({ extended: false }), sessionMiddleware, passport.session());
  app.get('/', (req, res) => res.send(site.homePage(req.user)));
  app.get('/account', passport.authenticate('signed-in'), account);
  app.get('/recent', passport.authenticate('signed-in', RECENT), account);
  app.post('/check', passport.authenticate('local', { session: false }), account);
  app.get('/login', (req, res) => res.send(site.loginPage(req.session)));
  app.post('/login', (req, res, next) =>
    passport.authenticate('local', loginOptions(req.url))(req, res, next),
  );
  app.get(GITLAB_PATHS, passport.authenticate('gitlab', loginOptions('/login')));
  app.get('/link', passport.authorize('gitlab'), (req, res) =>
    res.send(site.linkPage(req.account)),
  );
  app.post('/logout', (req, res, next) => signOut(req).then(() => res.redirect('/'), next));
  return app;
}
