// One app made from the recipes of many pages, as a reader would put them together.
import { EventEmitter, once } from 'node:events';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import * as library from 'passport-signin';
import { openTables, pageOf, run, usersOn } from '../strategies/pages.js';
import { KEY } from '../strategies/totp/support.js';
import { serve, Visitor } from '../support/http.js';
import { logIn, PASSWORD, SECRET } from '../support/set-up-app.js';

/** Each page, with words from each block that is used. A block gets the names that earlier ones made. */
const RECIPES = [
  ['sessions.md', 'function endOtherLogins', "'/logout'"],
  ['second-factor.md', 'new TotpStrategy(', 'totp.newRecoveryCodes'],
  ['api-clients.md', 'userTokens(', "'/token/renew'"],
  ['second-factor.md', "'/api/token'"],
  ['forgotten-password.md', 'createTransport'],
  ['email.md', "'/api/address'", 'findByAddress'],
  ['link-accounts.md', 'linkTo', "'/unlink'"],
  ['passkeys.md', 'new PasskeyStrategy', 'DELETE FROM'],
  ['guards.md', 'unblock'],
  ['trusted-browsers.md', 'trustFor'],
  ['impersonation.md', 'auth.impersonate(', "'/messages'"],
];
const SHARED = 'endOtherLogins totp tokens giveToken passkeys block unblock findByAddress'.split(
  ' ',
);
const MADE = `{ ${SHARED.map((it) => `...(typeof ${it} !== 'undefined' && { ${it} })`)}, ...exports }`;

const scripts = [];
for (const [page, ...blocks] of RECIPES) scripts.push(...blocks.map((await pageOf(page)).compiled));
const failures = await pageOf('failures.md');
const callbackRoute = failures.compiled('slow-down').replace("'/login'", "'/login/custom'");
const showFailure = failures.compiled('ErrorRequestHandler');
const passwordHash = await library.hashPassword(PASSWORD, { cost: 4 });

/** The ID that the guide to impersonation gives its administrator. */
export const ADMIN = '1';

/** `hold(words)` stops the next query with these words, and resolves to a function that lets it run. */
function holdable(query) {
  const holds = [];
  return {
    async query(sql, ...values) {
      const index = holds.findIndex((hold) => sql.includes(hold.words));
      if (index >= 0) await new Promise((release) => holds.splice(index, 1)[0].reached(release));
      return query(sql, ...values);
    },
    hold: (words) => new Promise((reached) => holds.push({ words, reached })),
  };
}

export async function openSite(mock, { store = undefined } = {}) {
  const database = await openTables('SQLite', ':memory:', ['ada', 'bob', ADMIN]);
  await database.query('UPDATE users SET "passwordHash" = $1', passwordHash);
  const { query, hold } = holdable(database.query);
  const { users } = usersOn({ query });
  const app = express();
  const server = await serve(app);
  const url = `http://localhost:${server.port}`;
  const [mails, events, inbox] = [[], [], new EventEmitter()];
  const sendMail = async (mail) => mails.push(mail) && inbox.emit('mail', mail);
  const secrets = ['SESSION', 'TOTP', 'TOKEN', 'EMAIL', 'SIGNIN'].map((it) => [
    `${it}_SECRET`,
    SECRET,
  ]);
  const env = { ...Object.fromEntries(secrets), ORIGIN: url };
  const withOptions = (Strategy, more) =>
    function (options, ...rest) {
      return new Strategy({ ...options, ...more }, ...rest);
    };
  const passOn = () => (_req, _res, next) => next();

  function runAll(app, auth, setUpSignIn) {
    const modules = {
      'passport-signin': {
        ...library,
        setUpSignIn,
        hashPassword: (password) => library.hashPassword(password, { cost: 4 }),
        LocalStrategy: withOptions(library.LocalStrategy, { cost: 4 }),
        GitHubStrategy: withOptions(library.GitHubStrategy, mock.github),
      },
      'express-session': passOn,
      nodemailer: { createTransport: () => ({ sendMail }) },
    };
    // The session's middleware is mounted once, and not by each page.
    const passport = Object.assign(Object.create(auth), { session: passOn });
    const callbackURL = `${url}/auth/github/callback`;
    const names = { app, passport, auth, users, query, env, callbackURL, modules };
    for (const script of [...scripts, callbackRoute])
      Object.assign(names, run(script, names, MADE));
    return names;
  }

  // The first run only collects the options, since setUpSignIn is called once with all of them.
  const options = {};
  const spare = new Passport();
  runAll(express(), spare, (_passport, own) => Object.assign(options, own) && spare);
  const auth = library.setUpSignIn(new Passport(), {
    ...options,
    onEvent: (event) => events.push(event),
  });
  app.use(session({ secret: SECRET, resave: false, saveUninitialized: false, store }));
  app.use(auth.session(), express.urlencoded());
  app.get(['/', '/me', '/profile'], (req, res) => {
    res.json({ id: req.user?.id ?? null, ...auth.loginOf(req), cart: req.session.cart });
  });
  app.post('/cart', (req, res) => res.json((req.session.cart = ['tea'])));
  const made = runAll(app, auth, () => auth);
  app.get('/messages', (_req, res) => res.json([]));
  run(showFailure, made);
  app.use((error, _req, res, _next) => res.status(error.status ?? 500).json({ error: `${error}` }));

  const client = () => new Visitor(url);
  return {
    ...made,
    ...{ url, hold, mails, events, client, query: database.query },
    nextMail: async () => (await once(inbox, 'mail'))[0],
    rowOf: async (id) => (await database.query('SELECT * FROM users WHERE id = $1', id))[0],
    async signedIn(name = 'ada') {
      const visitor = client();
      await logIn(visitor, name);
      return visitor;
    },
    /** Turns the authenticator app on. Gives a function that signs in with a recovery code. */
    async withTotp(name = 'ada') {
      const codes = await made.totp.importKey(name, KEY);
      return async (visitor = client(), fields = {}) => {
        await logIn(visitor, name);
        await visitor.post('/login/code', { form: { code: codes.pop(), ...fields } });
        return visitor;
      };
    },
    close: () => server.close().then(database.close),
  };
}
