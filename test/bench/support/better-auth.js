import { betterAuth } from 'better-auth';
import { getMigrations } from 'better-auth/db/migration';
import { fromNodeHeaders } from 'better-auth/node';
import express from 'express';
import { SECRET } from './app.js';
import { openDatabase } from './sqlite.js';

// Passwords only prepare what is measured, so they need no hashing.
const password = { hash: async (text) => text, verify: async (it) => it.hash === it.password };

/** Better Auth on a new SQLite file, or on a pool of PostgreSQL connections. */
export async function betterAuthOn(database, more) {
  const options = {
    database: typeof database === 'string' ? openDatabase(database) : database,
    secret: SECRET,
    baseURL: 'http://127.0.0.1',
    telemetry: { enabled: false },
    emailAndPassword: { enabled: true, password },
    ...more,
  };
  await (await getMigrations(options)).runMigrations();
  return betterAuth(options);
}

/** An app with `/login/:user` and a guarded `/me`. */
export async function betterAuthApp(database, more) {
  const { api } = await betterAuthOn(database, more);
  const app = express();
  app.get('/me', async (req, res) => {
    const found = await api.getSession({ headers: fromNodeHeaders(req.headers) });
    if (found) res.json({ id: found.user.id });
    else res.sendStatus(401);
  });
  app.get('/login/:user', async ({ params: { user } }, res) => {
    const body = { name: `User ${user}`, email: `user${user}@mail.example`, password: SECRET };
    const { headers, response } = await api.signUpEmail({ body, returnHeaders: true });
    res.set('set-cookie', headers.getSetCookie()).json({ id: response.user.id });
  });
  return app;
}
