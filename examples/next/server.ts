import express from 'express';
import session from 'express-session';
import createNext from 'next';
import { Passport } from 'passport';
import {
  failureOf,
  GitLabPkceStrategy,
  LocalStrategy,
  sameOriginOnly,
  setUpSignIn,
} from 'passport-signin';
import {
  behindProxy,
  gitlab,
  host,
  origin,
  port,
  secret,
  trustedOrigins,
} from '../common/settings.js';
import { users } from '../common/users.js';
import { openStore } from './store.js';
import type { Visit } from './visit.js';

const passport = setUpSignIn(new Passport(), {
  findUser: (id) => users.byId(id),
  loginURL: '/login',
  trustedOrigins,
});
passport.use(new GitLabPkceStrategy(gitlab, (identity) => users.findOrCreate(identity)));
passport.use(new LocalStrategy({ findUser: (username) => users.byName(username) }));

const pages = createNext({ dir: import.meta.dirname, hostname: host, port });
await pages.prepare();
const handle = pages.getRequestHandler();

const app = express();
app.set('trust proxy', behindProxy ? 1 : false);
app.use(sameOriginOnly({ trustedOrigins }));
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

const land = { successReturnToOrRedirect: '/' };

app.post('/login', express.urlencoded(), passport.authenticate('local', land));
app.get(['/auth/gitlab', '/auth/gitlab/callback'], passport.authenticate('gitlab', land));
app.post('/logout', async (req, res) => {
  await passport.signOut(req);
  res.redirect('/');
});
app.use('/account', passport.authenticate('signed-in'));
app.use((req, res) => {
  res.locals.visit = { user: passport.userOf(req), failure: failureOf(req) } satisfies Visit;
  return handle(req, res);
});

app.listen(port, host, (error) => {
  if (error) throw error;
  console.log(`Listening on ${origin}`);
});
