// An app with `/login/:user` and a guarded `/me`, which reads the user from SQLite.
import { Session } from 'node:inspector/promises';
import { createRequire } from 'node:module';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import express from 'express';
import session from 'express-session';
import { SignedInStrategy } from '#signin';
import { SqliteSessionStore } from '#signin/sqlite';
import { MapStore, passportApp, showUser } from '../support/app.js';
import { expose, listen, settings } from '../support/child.js';
import { openDatabase } from '../support/sqlite.js';

const { kind, file, users = 0, cookieCache = false, setUp } = settings;

function bare() {
  const app = express();
  app.get('/login/:user', ({ params }, res) => res.cookie('id', params.user).json({ id: 0 }));
  app.get('/me', (_req, res) => res.json({ id: 0 }));
  return { app };
}

function userTable() {
  const db = openDatabase(`${file}.users`);
  db.exec('CREATE TABLE users (id INTEGER PRIMARY KEY, name TEXT, email TEXT)');
  const add = db.prepare('INSERT INTO users VALUES (?, ?, ?)');
  db.transaction(() => {
    for (let id = 0; id < users; id++) add.run(id, `User ${id}`, `user${id}@mail.example`);
  })();
  const select = db.prepare('SELECT * FROM users WHERE id = ?');
  return (id) => select.get(id);
}

function onStore(store) {
  const findUser = userTable();
  const { app, passport } = passportApp({ store, findUser, setUp });
  if (!setUp) passport.use(new SignedInStrategy());
  app.get('/me', passport.authenticate('signed-in'), showUser);
  app.get('/login/:user', (req, res, next) => {
    const user = findUser(Number(req.params.user));
    req.login(user, (error) => (error ? next(error) : showUser(req, res)));
  });
  return { app, store };
}

function sails() {
  const Store = createRequire(import.meta.url)('@sailscastshq/connect-sqlite')(session);
  return onStore(new Store({ client: openDatabase(file) }));
}

async function betterAuth() {
  const { betterAuthApp } = await import('../support/better-auth.js');
  return { app: await betterAuthApp(file, { session: { cookieCache: { enabled: cookieCache } } }) };
}

const kinds = {
  bare,
  map: () => onStore(new MapStore()),
  ours: () => onStore(new SqliteSessionStore(file)),
  sails,
  betterAuth,
};
const { app, store } = await kinds[kind]();

const delays = monitorEventLoopDelay({ resolution: 1 });
const inspector = new Session();

expose({
  url: await listen(app),
  rss: () => process.memoryUsage.rss(),
  prune: () => store.prune(),
  watchLoop() {
    delays.reset();
    delays.enable();
  },
  /** Milliseconds, since `watchLoop`. */
  longestHold() {
    delays.disable();
    return delays.max / 1e6;
  },
  async startProfile() {
    inspector.connect();
    await inspector.post('Profiler.enable');
    await inspector.post('Profiler.start');
  },
  stopProfile: async () => (await inspector.post('Profiler.stop')).profile,
});
