// One of two processes that share their sessions. A request to /slow waits for the parent's word.
import { once } from 'node:events';
import Database from 'better-sqlite3';
import cookieSession from 'cookie-session';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { RateLimiterSQLite } from 'rate-limiter-flexible';
import { SECRET, startSetUpApp } from '../support/set-up-app.js';

async function limiterIn(file) {
  const options = { storeClient: new Database(file), storeType: 'better-sqlite3' };
  return new Promise((resolve, reject) => {
    const limiter = new RateLimiterSQLite(
      { ...options, tableName: 'single_use', points: 1, duration: 900 },
      (error) => (error ? reject(error) : resolve(limiter)),
    );
  });
}

const file = process.argv[2];
const apps = {
  'the SQLite store': await startSetUpApp({ store: new SqliteSessionStore(`${file}-sessions`) }),
  'cookie-session and singleUse': await startSetUpApp({
    sessionMiddleware: cookieSession({ secret: SECRET }),
    options: { singleUse: await limiterIn(file) },
  }),
};
for (const { router, passport, users, show } of Object.values(apps)) {
  router.post('/slow', async (req, res) => {
    process.send('waiting');
    await once(process, 'message');
    await (req.body.id
      ? passport.impersonate(req, users.get(req.body.id))
      : passport.signIn(req, req.user));
    show(req, res);
  });
}
process.on('disconnect', () => process.exit());
process.send(Object.fromEntries(Object.entries(apps).map(([name, { url }]) => [name, url])));
