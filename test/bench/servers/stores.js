// An app with `/login/:user` and a guarded `/me`, whose sessions are in PostgreSQL or Redis.
import connectPg from 'connect-pg-simple';
import { RedisStore } from 'connect-redis';
import session from 'express-session';
import { Pool } from 'pg';
import { createClient } from 'redis';
import { safeStore } from '#signin';
import { passportApp, showUser } from '../support/app.js';
import { expose, listen, settings } from '../support/child.js';

const { kind, postgres, redis, table, safe, readsUser } = settings;
const pool = new Pool({ connectionString: postgres });

async function userInPostgres(id) {
  return (await pool.query('SELECT * FROM users WHERE id = $1', [id])).rows[0];
}

function onStore(store) {
  const { app, passport } = passportApp({
    store: safe ? safeStore(store) : store,
    findUser: readsUser ? userInPostgres : undefined,
    setUp: {},
  });
  app.get('/me', passport.authenticate('signed-in'), showUser);
  app.get('/login/:user', async (req, res) => {
    await passport.signIn(req, { id: Number(req.params.user) });
    showUser(req, res);
  });
  return app;
}

const kinds = {
  async postgres() {
    await pool.query(`
      CREATE TABLE ${table} (sid varchar PRIMARY KEY, sess json NOT NULL, expire timestamp(6) NOT NULL);
      CREATE INDEX ON ${table} (expire)`);
    return onStore(new (connectPg(session))({ pool, tableName: table }));
  },
  async redis() {
    return onStore(new RedisStore({ client: await createClient({ url: redis }).connect() }));
  },
  async betterAuth() {
    const { betterAuthApp } = await import('../support/better-auth.js');
    return betterAuthApp(pool);
  },
};

const realNow = Date.now;
let aheadMs = 0;

expose({
  url: await listen(await kinds[kind]()),
  skipTime(ms) {
    aheadMs += ms;
    Date.now = () => realNow() + aheadMs;
  },
});
