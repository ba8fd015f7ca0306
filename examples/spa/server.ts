import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import express from 'express';
import { Passport } from 'passport';
import { BearerStrategy, setUpSignIn, userTokens } from 'passport-signin';
import { buildAuthAPI } from 'passport-signin/backend';
import { listen } from '../listen.js';
import { providers } from './providers.js';

interface User {
  id: string;
  signIns: number;
  /** Raised to end all of the user's tokens. */
  stamp: number;
}

const users = new Map<string, User>();

const tokens = userTokens({
  // The users are lost at a restart, so their tokens may be too. A real app keeps its secret.
  secret: randomBytes(32),
  issuer: 'spa-example',
  audience: 'spa-example/api',
  ttl: 60 * 60,
  stampOf: (id: string) => users.get(id)?.stamp,
});

const auth = buildAuthAPI(await providers(process.env), (id) => {
  const user = users.get(id) ?? { id, signIns: 0, stamp: 0 };
  user.signIns += 1;
  users.set(id, user);
  return tokens.issue(id);
});

const findUser = (id: string) => users.get(id);
const passport = setUpSignIn(new Passport(), { findUser });
passport.use(new BearerStrategy({ tokens, findUser }));

const app = express().disable('x-powered-by');
const root = join(import.meta.dirname, 'public');

app.use((_req, res, next) => {
  res.set({
    // The page holds the token, so no script but its own may run there.
    'Content-Security-Policy': "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    'Referrer-Policy': 'no-referrer',
  });
  next();
});
app.use(express.static(root));
app.get('/callback/:service', (_req, res) => res.sendFile('index.html', { root }));

app.use('/auth', auth.router());

app.use('/api', passport.authenticate('bearer', { session: false }));
app.get('/api/me', (req, res) => {
  const { id, signIns } = passport.userOf(req)!;
  res.set('Cache-Control', 'no-store').json({ id, signIns });
});
app.post('/api/sign-out-everywhere', (req, res) => {
  passport.userOf(req)!.stamp += 1;
  res.sendStatus(204);
});

console.log(`Open http://127.0.0.1:${await listen(app)}`);
