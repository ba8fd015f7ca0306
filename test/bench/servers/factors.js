// An authenticator app's code and a passkey, ours or Better Auth's, with all data in SQLite.
// `/pending` and `/new` only prepare users: one who owes a code, and one who is signed in.
import { randomUUID } from 'node:crypto';
import express from 'express';
import { Secret, TOTP } from 'otpauth';
import { TotpStrategy } from '#signin';
import { PasskeyStrategy } from '#signin/passkey';
import { SqliteSessionStore } from '#signin/sqlite';
import { passportApp, SECRET, showUser } from '../support/app.js';
import { expose, listen, settings } from '../support/child.js';
import { openDatabase } from '../support/sqlite.js';

const { peer, file, origin } = settings;

function tables() {
  const db = openDatabase(`${file}.users`);
  db.exec(`CREATE TABLE users (id TEXT PRIMARY KEY, totp TEXT);
    CREATE TABLE passkeys (id TEXT PRIMARY KEY, user_id TEXT, data TEXT);
    CREATE INDEX passkeys_by_user ON passkeys (user_id)`);
  const reader = (sql) => db.prepare(sql).pluck();
  const writer = (sql) => {
    const statement = db.prepare(sql);
    return (...values) => statement.run(...values).changes === 1;
  };
  const user = db.prepare('SELECT * FROM users WHERE id = ?');
  const replace = writer('UPDATE users SET totp = ? WHERE id = ? AND totp IS ?');
  const byId = reader('SELECT data FROM passkeys WHERE id = ?');
  const byUser = reader('SELECT data FROM passkeys WHERE user_id = ?');
  const insert = writer('INSERT OR IGNORE INTO passkeys VALUES (?, ?, ?)');
  const update = writer('UPDATE passkeys SET data = ? WHERE id = ?');
  return {
    addUser: writer('INSERT INTO users (id) VALUES (?)'),
    findUser: (id) => user.get(id),
    records: {
      get: (id) => user.get(id).totp,
      replace: (id, next, previous) => replace(next, id, previous),
    },
    passkeys: {
      find: (id) => JSON.parse(byId.get(id) ?? 'null'),
      listOf: (userId) => byUser.all(userId).map((data) => JSON.parse(data)),
      add: (passkey) => insert(passkey.id, passkey.userId, JSON.stringify(passkey)),
      update: (passkey) => update(JSON.stringify(passkey), passkey.id),
    },
  };
}

function ours() {
  const { addUser, findUser, records, passkeys } = tables();
  const setUp = { secondFactor: { when: (user) => user.totp, url: '/code' } };
  const { app, passport } = passportApp({ store: new SqliteSessionStore(file), findUser, setUp });
  const totp = new TotpStrategy({ issuer: 'Bench', secret: SECRET, records });
  const passkey = new PasskeyStrategy({ origin, rpName: 'Bench', passkeys });
  passport.use(totp).use(passkey);

  app.use(express.json());
  app.post('/code', passport.authenticate('totp'), showUser);
  app.get('/challenge', async (req, res) => res.json(await passkey.signInOptions(req)));
  app.post('/passkey', passport.authenticate('passkey'), showUser);

  app.get('/pending', async (req, res) => {
    const [id, secret] = [randomUUID(), new Secret()];
    addUser(id);
    await totp.importKey(id, secret.base32);
    await passport.signIn(req, { id }).catch(() => undefined);
    res.json({ id, uri: new TOTP({ secret }).toString() });
  });
  app.get('/new', async (req, res) => {
    const id = randomUUID();
    addUser(id);
    await passport.signIn(req, { id });
    res.json({ id });
  });
  app.get('/add', async (req, res) =>
    res.json(await passkey.registrationOptions(req, { name: req.user.id })),
  );
  app.post('/add', passport.authorize('passkey'), showUser);
  return app;
}

async function betterAuthApp() {
  const { passkey } = await import('@better-auth/passkey');
  const { toNodeHandler } = await import('better-auth/node');
  const { twoFactor } = await import('better-auth/plugins');
  const { betterAuthOn } = await import('../support/better-auth.js');
  const auth = await betterAuthOn(file, {
    baseURL: origin,
    // All the load comes from one address.
    rateLimit: { enabled: false },
    plugins: [twoFactor({ skipVerificationOnEnable: true }), passkey({ origin })],
  });
  const returnHeaders = true;
  const cookiesIn = ({ headers }) => headers.getSetCookie();
  async function signUp() {
    const body = { name: 'User', email: `${randomUUID()}@mail.example`, password: SECRET };
    return { body, ...(await auth.api.signUpEmail({ body, returnHeaders })) };
  }

  const app = express().all('/api/auth/*rest', toNodeHandler(auth));
  app.get('/pending', async (_req, res) => {
    const { body, response, ...reply } = await signUp();
    const headers = new Headers({ cookie: cookiesIn(reply)[0].split(';')[0] });
    const { totpURI } = await auth.api.enableTwoFactor({ body: { password: SECRET }, headers });
    res.set('set-cookie', cookiesIn(await auth.api.signInEmail({ body, returnHeaders })));
    res.json({ id: response.user.id, uri: totpURI });
  });
  app.get('/new', async (_req, res) => {
    const reply = await signUp();
    res.set('set-cookie', cookiesIn(reply)).json({ id: reply.response.user.id });
  });
  return app;
}

expose({ url: await listen(await (peer ? betterAuthApp : ours)()) });
