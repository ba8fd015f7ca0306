// A process that serves the example of docs/company-sign-out.md on one shared store after another.
// Each message asks for an app, and is answered with its URL.
import { RedisStore } from 'connect-redis';
import { safeStore } from 'passport-signin';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { createClient } from 'redis';
import { runModule } from './run-module.js';
import { startSetUpApp } from './set-up-app.js';

// Redis is stopped before this process is.
const connectTo = (url) =>
  createClient({ url })
    .on('error', () => {})
    .connect();

process.on('disconnect', () => process.exit());
process.on('message', async ({ code, env, sqlite, redis, isWrapped }) => {
  const store = sqlite
    ? new SqliteSessionStore(sqlite)
    : new RedisStore({ client: await connectTo(redis) });
  const { url, router, passport, users } = await startSetUpApp({
    store: isWrapped ? safeStore(store) : store,
  });
  runModule(code, {
    app: router,
    auth: passport,
    users: { findOrCreate: (key) => users.get(key.split(':').at(-1)) },
    env: { ORIGIN: url, ...env },
  });
  process.send(url);
});
