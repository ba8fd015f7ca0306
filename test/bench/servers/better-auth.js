// Better Auth on PostgreSQL. With `keys`, its `/me` takes an API key in place of a cookie.
import { apiKey } from '@better-auth/api-key';
import express from 'express';
import { Pool } from 'pg';
import { SECRET } from '../support/app.js';
import { betterAuthApp, betterAuthOn } from '../support/better-auth.js';
import { expose, listen, settings } from '../support/child.js';

const pool = new Pool({ connectionString: settings.postgres, idleTimeoutMillis: 0 });

if (settings.keys) {
  // By default a key may be used ten times a day.
  const { api } = await betterAuthOn(pool, {
    plugins: [apiKey({ rateLimit: { enabled: false } })],
  });
  const app = express().get('/me', async (req, res) => {
    const body = { key: req.headers.authorization.replace('Bearer ', '') };
    const { valid, key } = await api.verifyApiKey({ body });
    if (valid) res.json({ id: key.referenceId });
    else res.sendStatus(401);
  });
  expose({
    url: await listen(app),
    async keyFor(number) {
      const body = { name: 'User', email: `user${number}@mail.example`, password: SECRET };
      const { id } = (await api.signUpEmail({ body })).user;
      return { id, key: (await api.createApiKey({ body: { userId: id } })).key };
    },
  });
} else {
  expose({ url: await listen(await betterAuthApp(pool)) });
}
