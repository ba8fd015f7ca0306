// An app on `createAccounts` and PostgreSQL, with a guarded `/me`.
import connectPg from 'connect-pg-simple';
import cookieSession from 'cookie-session';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { Pool } from 'pg';
import { safeStore } from '#signin';
import { createAccounts } from '#signin/accounts';
import { DAY_MS, SECRET, showUser } from '../support/app.js';
import { expose, listen, settings } from '../support/child.js';

const { postgres, sessions = 'cookie', options } = settings;
const pool = new Pool({ connectionString: postgres, idleTimeoutMillis: 0 });

const SESSIONS = {
  cookie: () => cookieSession({ secret: SECRET, maxAge: DAY_MS }),
  safeStore: () =>
    session({
      store: safeStore(new (connectPg(session))({ pool, createTableIfMissing: true })),
      secret: SECRET,
      resave: false,
      saveUninitialized: false,
      cookie: { maxAge: DAY_MS },
    }),
};

const app = express().set('trust proxy', 'loopback');
const url = await listen(app);
const passport = new Passport();
const accounts = await createAccounts(passport, {
  name: 'Notes',
  baseURL: `${url}/auth`,
  secret: SECRET,
  database: pool,
  sendMail() {},
  cost: 4,
  ...options,
});
app.use(SESSIONS[sessions](), passport.session(), accounts.router);
const guard = options?.scopes
  ? passport.authenticate(['token', 'signed-in'], { scope: Object.keys(options.scopes) })
  : passport.authenticate('signed-in');
app.get('/me', guard, showUser);

expose({
  url,
  mailsSent: () => accounts.close(),
  /** Adds `count` users, in lists of `size`. Gives the seconds, and the process's peak size. */
  async add({ count, size, passwordHash }) {
    const began = performance.now();
    for (let start = 0; start < count; start += size) {
      const users = Array.from({ length: size }, (_, index) => ({
        email: `user${start + index}@mail.example`,
        username: `user${start + index}`,
        passwordHash,
      }));
      await accounts.add(users);
    }
    const seconds = (performance.now() - began) / 1000;
    const [{ stored }] = (await pool.query('SELECT count(*) AS stored FROM signin_accounts')).rows;
    return { seconds, stored: Number(stored), peakMB: process.resourceUsage().maxRSS / 1024 };
  },
});
