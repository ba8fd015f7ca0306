// An app that uses every part which is loaded late. Each loader hands it the entry points.
const { once } = require('node:events');
const express = require('express');
const session = require('express-session');
const passport = require('passport');
const { signUpOnce } = require('./accounts.cjs');

/** Prints its URL, and serves until it is asked to stop. */
exports.serve = async ({ main, mock, sqlite, passkey, backend, classic, accounts, client }) => {
  const app = express();
  const server = app.listen(0, '127.0.0.1');
  const [provider] = await Promise.all([mock.startMockProvider(), once(server, 'listening')]);
  const url = `http://127.0.0.1:${server.address().port}`;

  const ada = { id: 'ada', passwordHash: await main.hashPassword('correct horse', { cost: 4 }) };
  const keys = new Map();
  const passkeys = {
    find: (id) => keys.get(id),
    listOf: () => [...keys.values()],
    add: (key) => Boolean(keys.set(key.id, key)),
    update: (key) => keys.set(key.id, key),
  };
  const secret = 'a secret of 32 bytes or more, for one test';
  const records = { get: () => null, replace: () => true };
  const totp = new main.TotpStrategy({ issuer: 'Site', secret, records });
  const webauthn = new passkey.PasskeyStrategy({
    origin: 'http://localhost',
    passkeys,
    rpName: 'Site',
  });
  const tokens = main.userTokens({ secret, issuer: url, audience: url, ttl: 60 });

  const auth = main.setUpSignIn(passport, { findUser: (id) => ({ id }) });
  const callbackURL = `${url}/google`;
  auth.use(
    new main.GoogleStrategy({ ...provider.google, callbackURL }, ({ key }) => ({ id: key })),
  );
  auth.use(
    new classic.GitLabStrategy(
      { ...provider.gitlab, callbackURL: '/gitlab' },
      (_access, _refresh, profile, done) => done(null, { id: `classic:${profile.id}` }),
    ),
  );
  auth.use(new main.LocalStrategy({ findUser: () => ada, cost: 4 }));
  auth.use(totp).use(webauthn);

  const store = new sqlite.SqliteSessionStore(':memory:');
  app.use(express.json(), session({ store, secret, resave: false, saveUninitialized: false }));
  app.use(passport.session());

  const showUser = (req, res) => res.json({ id: req.user.id });
  const answer = (work) => async (req, res) => res.json(await work(req));
  app.get('/google', auth.authenticate('google', { loginHint: 'ada' }), showUser);
  app.get('/gitlab', auth.authenticate('gitlab', { loginHint: 'ada' }), showUser);
  app.post('/password', auth.authenticate('local'), showUser);
  app.get('/me', auth.authenticate('signed-in'), showUser);
  app.get(
    '/weak',
    answer(() => main.checkNewPassword('password123')),
  );
  app.get(
    '/token',
    answer(() => tokens.issue('ada').then(tokens.verify)),
  );
  app.get(
    '/totp',
    answer((req) => totp.newKey(req, { account: 'ada' })),
  );
  app.get(
    '/add',
    answer((req) => webauthn.registrationOptions(req, { name: 'ada' })),
  );
  app.post('/add', auth.authorize('passkey'), showUser);
  app.get(
    '/passkey',
    answer((req) => webauthn.signInOptions(req)),
  );
  app.post('/passkey', auth.authenticate('passkey'), showUser);
  app.get(
    '/backend',
    answer(() => Object.keys(backend)),
  );
  app.get(
    '/accounts',
    answer(() => signUpOnce(accounts, client, { passkeys: true })),
  );
  app.get('/error', (_req, res) => {
    try {
      new sqlite.SqliteSessionStore(':memory:', { ttl: 'soon' });
    } catch (error) {
      res.json({ isSignInError: error instanceof main.SignInError, stack: error.stack });
    }
  });
  app.post('/stop', (_req, res) =>
    res.on('finish', () => server.close().closeAllConnections()).end(),
  );

  process.stdout.write(`${url}\n`);
  await once(server, 'close');
  store.close();
  await provider.close();
};
