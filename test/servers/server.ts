// One app server, as a process of its own. `startServers` forks it.
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { GitHubStrategy, hashPassword, LocalStrategy } from 'passport-signin';
import { startApp } from '../support/app.js';
import { limiters, stores } from './clients.js';

process.once('disconnect', () => process.exit());
const { store, limiter, github, folder } = JSON.parse(process.argv[2]);

const cost = 4;
const passwordHash = await hashPassword('right', { cost });
const stampOf = ({ id }) => readFile(join(folder, `${id}.stamp`), 'utf8').catch(() => 'first');
const app = await startApp({
  store: (await stores[store.name](store.url)).store,
  sessions: { findUser: (id) => ({ id }), stampOf },
});

async function sharedThrottle({ name, url, perNameAndAddress, perName }) {
  const limiterWith = await limiters[name](url);
  return {
    perNameAndAddress: await limiterWith({ points: perNameAndAddress, duration: 900 }),
    perName: await limiterWith({ points: perName, duration: 3600 }),
  };
}

const throttle = limiter ? await sharedThrottle(limiter) : false;
const local = new LocalStrategy({ findUser: (id) => ({ id, passwordHash }), cost, throttle });
app.passport.use(local);
app.use(GitHubStrategy, 'github', github, ({ profile }) => ({ id: profile.username }));
app.express.set('trust proxy', 1);

// Pauses a request that has read its session, until the test lets it go on.
app.router.use(async (req, _res, next) => {
  if (req.headers['x-hold']) {
    process.send('held');
    await once(process, 'message');
  }
  next();
});
app.router.post('/visit', (req, res) => {
  req.session.visited = true;
  req.session.save(() => res.json({}));
});
app.router.post('/expire', (req, res) => {
  req.session.cookie.expires = new Date(Date.now() - 60_000);
  req.session.save(() => res.json({}));
});
app.router.post('/reset', async (req, res) => {
  await local.resetThrottle(req.body.username);
  res.json({});
});
app.router.post('/logout-everywhere', async (req, res) => {
  const { length } = await app.store.sessionsOf(req.user.id);
  res.json({ listed: length, ended: await app.store.destroyAllOf(req.user.id) });
});

process.send(app.url);
