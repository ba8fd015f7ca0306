// One app server, as a process of its own. `twoServers` forks it.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { GitHubStrategy, hashPassword, LocalStrategy, safeStore } from 'passport-signin';
import { HOUR, MINUTE } from '../stores/support.js';
import { startApp } from '../support/app.js';
import { limiters, stores } from './clients.js';
import { noteHold, waitAt, withHolds } from './holds.js';

process.once('disconnect', () => process.exit());
const { store: chosen, limiter, github, folder } = JSON.parse(process.argv[2]);

const realNow = Date.now;
process.on('message', ({ aheadMs }) => {
  if (aheadMs === undefined) return;
  Date.now = () => realNow() + aheadMs;
  process.send('clock');
});

const cost = 4;
const passwordHash = await hashPassword('right', { cost });
const stampOf = ({ id }) => readFile(join(folder, `${id}.stamp`), 'utf8').catch(() => 'first');

async function sharedThrottle({ name, url, perNameAndAddress, perName }) {
  const limiterWith = await limiters[name](url);
  return {
    perNameAndAddress: await limiterWith({ points: perNameAndAddress, duration: 900 }),
    perName: await limiterWith({ points: perName, duration: 3600 }),
  };
}
const throttle = limiter ? await sharedThrottle(limiter) : false;

/** Gives the app's URL. */
async function serveOn(store) {
  const app = await startApp({
    store,
    sessionOptions: { cookie: { maxAge: HOUR } },
    sessions: { findUser: (id) => ({ id }), stampOf },
  });
  const local = new LocalStrategy({ findUser: (id) => ({ id, passwordHash }), cost, throttle });
  app.passport.use(local);
  app.use(GitHubStrategy, 'github', github, ({ profile }) => ({ id: profile.username }));
  app.express.set('trust proxy', 1);
  app.server.prependListener('request', noteHold);
  app.router.use((req, _res, next) => waitAt('route', req.sessionID).then(next));

  for (const [path, change] of Object.entries({
    '/visit': (session) => (session.visited = true),
    '/shorten': ({ cookie }) => (cookie.maxAge = 5 * MINUTE),
    '/expire': ({ cookie }) => (cookie.expires = new Date(Date.now() - MINUTE)),
  })) {
    app.router.post(path, (req, res, next) => {
      change(req.session);
      req.session.save((error) => (error ? next(error) : res.json({})));
    });
  }
  app.router.post('/reset', async (req, res) => {
    await local.resetThrottle(req.body.username);
    res.json({});
  });
  app.router.post('/logout-everywhere', async (req, res) => {
    const { length } = await store.sessionsOf(req.user.id);
    res.json({ listed: length, ended: await store.destroyAllOf(req.user.id) });
  });
  return app.url;
}

const { store } = await stores[chosen.name](chosen.url);
process.send(
  chosen.name === 'SqliteSessionStore'
    ? { usual: await serveOn(store) }
    : {
        usual: await serveOn(safeStore(withHolds(store), { timeout: 15_000 })),
        impatient: await serveOn(safeStore(store, { timeout: 500 })),
        unwrapped: await serveOn(store),
      },
);
