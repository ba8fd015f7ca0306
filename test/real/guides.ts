// An app with a second factor, for the code of the SAML and LDAP guides to run in.
import session from 'express-session';
import { TotpStrategy } from 'passport-signin';
import { totpCode } from '../accounts/app.js';
import { LAND, SECRET, startSetUpApp } from '../support/set-up-app.js';

export const laxSessions = (options) =>
  session({
    secret: SECRET,
    resave: false,
    saveUninitialized: false,
    cookie: { sameSite: 'lax' },
    ...options,
  });

/** `names` are those that the guides take for granted. A user's ID is their key. */
export async function startGuideApp(sessionOptions) {
  const stored = new Map();
  const records = {
    get: (id) => stored.get(id) ?? null,
    replace: (id, next, previous) => records.get(id) === previous && !!stored.set(id, next),
  };
  const secondFactor = { when: ({ id }) => records.get(id), url: '/login/code' };
  const app = await startSetUpApp({
    options: { secondFactor, rememberFor: 3600 },
    sessionMiddleware: laxSessions(sessionOptions),
  });
  const { passport, router } = app;
  const totp = new TotpStrategy({ issuer: 'Notes', secret: SECRET, records });
  passport.use(totp);
  router.get(['/', '/login'], (_req, res) => res.send('A page'));
  router.get('/login/code', (_req, res) => res.send('<form method="post"><input name="code">'));
  router.post('/login/code', passport.authenticate('totp', LAND));
  router.get('/totp', async (req, res) => res.json(await totp.newKey(req, { account: 'a' })));
  router.post('/totp', passport.authorize('totp'), (_req, res) => res.json({}));

  async function findOrCreate(id) {
    if (!app.users.has(id)) app.users.set(id, { id, stamp: 1 });
    return app.users.get(id);
  }

  return {
    ...app,
    names: { app: router, passport, auth: passport, users: { findOrCreate } },

    /** Sets up an authenticator app for a visitor who is signed in. Gives the next code. */
    async addTotp(visitor) {
      const { key } = (await visitor.get('/totp')).json;
      await visitor.post('/totp', { form: { code: totpCode(key) } });
      return totpCode(key, 1);
    },
  };
}
