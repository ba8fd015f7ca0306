import express from 'express';
import session from 'express-session';
import createNext from 'next';
import passport from 'passport';
import {
  GitLabPkceStrategy,
  LocalStrategy,
  SignedInStrategy,
  signOut,
  userIdSessions,
} from 'passport-signin';
import { behindProxy, gitlab, host, isCrossSite, origin, port, secret } from './settings.js';
import { openStore } from './store.js';
import { users } from './users.js';

passport.use(new GitLabPkceStrategy(gitlab, (identity) => users.findOrCreate(identity)));
passport.use(new LocalStrategy({ findUser: (username) => users.byName(username) }));
passport.use(new SignedInStrategy({ loginURL: '/login' }));

const sessions = userIdSessions({ findUser: (id: string) => users.byId(id) });
passport.serializeUser(sessions.serialize);
passport.deserializeUser(sessions.deserialize);

const pages = createNext({ dir: import.meta.dirname, hostname: host, port });
await pages.prepare();
const handle = pages.getRequestHandler();

const app = express();
app.set('trust proxy', behindProxy ? 1 : false);
app.use((req, res, next) =>
  isCrossSite(req) ? res.status(403).send('Cross-site request refused.') : next(),
);
// Scripts and styles need no session.
app.get('/_next/static/*file', (req, res) => handle(req, res));
app.use(
  session({
    store: await openStore(),
    secret,
    resave: false,
    saveUninitialized: false,
    cookie: { sameSite: 'lax', secure: behindProxy },
  }),
  passport.session(),
);

const afterLogin = { successReturnToOrRedirect: '/', failureMessage: true };

// Failing back to the same address keeps the return path for the next try.
app.post('/login', express.urlencoded(), (req, res, next) =>
  passport.authenticate('local', { ...afterLogin, failureRedirect: req.url })(req, res, next),
);
app.get(
  ['/auth/gitlab', '/auth/gitlab/callback'],
  passport.authenticate('gitlab', { ...afterLogin, failureRedirect: '/login' }),
);
app.post('/logout', async (req, res) => {
  await signOut(req);
  res.redirect('/');
});
app.use('/account', passport.authenticate('signed-in'));
app.use((req, res) => handle(req, res));

app.listen(port, host, (error) => {
  if (error) throw error;
  console.log(`Listening on ${origin}`);
});
