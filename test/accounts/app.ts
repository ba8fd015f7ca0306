import express from 'express';
import session from 'express-session';
import Database from 'libsql';
import { TOTP } from 'otpauth';
import { Passport } from 'passport';
import { OidcStrategy, safeStore } from 'passport-signin';
import { createAccounts } from 'passport-signin/accounts';
import { closingAfterEach, serve, Visitor } from '../support/http.js';
import { CLIENT, startStandIn } from '../support/stand-in.js';

export const SECRET = 'a secret for tests, of 32 characters or more';
export const PASSWORD = 'correct horse battery';
export const NEW_PASSWORD = 'another fine password';
export const ADA = 'ada@example.com';
export const BOB = 'bob@example.com';

/** A reply's failure or error code, or else its step, or else its user's address or name. */
export const resultOf = ({ json, status }) =>
  json?.code ??
  json?.error?.code ??
  json?.step ??
  json?.user?.email ??
  json?.user?.username ??
  status;

/** What an authenticator app shows, so many steps from now. */
export const totpCode = (key, steps = 0) =>
  new TOTP({ secret: key }).generate({ timestamp: Date.now() + steps * 30_000 });

/** A script that calls the routes under /auth with JSON. */
export class Client extends Visitor {
  call(path, json = {}) {
    return this.post(`/auth${path}`, { json });
  }

  async state() {
    return (await this.get('/auth/session')).json;
  }

  async account() {
    return (await this.get('/auth/account')).json;
  }

  /** The ID that the app's own guarded route sees, or null. */
  async id() {
    return (await this.get('/notes')).json.id ?? null;
  }

  copy(site = this.site) {
    return Object.assign(new Client(site, this.headers), { cookies: new Map(this.cookies) });
  }
}

/** Gives a function that starts an app for the length of one test. See `startAccountsApp`. */
export function accountsApps() {
  const closing = closingAfterEach();
  return async (options, how) => closing(await startAccountsApp(options, how));
}

/**
 * A real Express app on accounts under /auth, by default on SQLite in memory. `options` go to
 * `createAccounts`. Each of `providers` is an OpenID stand-in. GET /notes is guarded, and gives
 * `req.user`. Tests add routes to `app.router`. An error answers `{ error }`.
 */
export async function startAccountsApp(
  options = {},
  {
    framework = express,
    passport = new Passport(),
    sessionMiddleware = session({
      store: safeStore(new session.MemoryStore()),
      secret: SECRET,
      resave: false,
      saveUninitialized: false,
    }),
    before = [],
    host = '127.0.0.1',
  } = {},
) {
  const [mails, events, errors] = [[], [], []];
  const server = framework().set('env', 'test');
  const router = framework.Router();
  const http = await serve(server);
  const url = `http://${host}:${http.port}`;
  const ownDatabase = options.database ? undefined : new Database(':memory:');
  const database = options.database ?? ownDatabase;
  const open = [http];
  const close = async () => {
    await Promise.all(open.map((thing) => thing.close()));
    ownDatabase?.close();
  };

  let accounts;
  try {
    accounts = await createAccounts(passport, {
      name: 'Notes',
      baseURL: `${url}/auth`,
      secret: SECRET,
      sendMail: (mail) => mails.push(mail),
      onEvent: (event) => events.push(event),
      cost: 4,
      ...options,
      database,
    });
  } catch (error) {
    await close();
    throw error;
  }
  open.push(accounts);

  const standIns = {};
  for (const { name } of (options.providers ?? []).map((it) => (it.name ? it : { name: it }))) {
    open.push((standIns[name] = await startStandIn()));
    const own = { name, keyPrefix: name, issuer: standIns[name].url, profile: true };
    const callbackURL = accounts.callbackURLOf(name);
    passport.use(new OidcStrategy({ ...CLIENT, ...own, callbackURL }, accounts.verify));
  }

  server.use(...before, sessionMiddleware, passport.session(), router, accounts.router);
  server.get('/notes', passport.authenticate('signed-in'), (req, res) =>
    res.json(accounts.auth.userOf(req)),
  );
  server.use((error, _req, res, _next) => {
    errors.push(error);
    const { code, message } = error;
    if (!res.headersSent) res.status(error.status ?? 500).json({ error: { code, message } });
  });

  const app = {
    ...{ url, express: server, router, passport, accounts, database, standIns },
    ...{ mails, events, errors, close },
    client: (headers) => new Client(url, headers),
    browser: (headers) => new Client(url, { accept: 'text/html,*/*', ...headers }),

    /** Resolves to the newest mail, once all that are under way have been sent. */
    async lastMail() {
      await accounts.close();
      return mails.at(-1);
    },

    /** Enters the code of the newest mail. */
    enterCode: async (client) => client.call('/email-code', { code: (await app.lastMail()).code }),

    /** Gives a client that has signed up with this address, and is signed in. */
    async signUp(email = ADA, fields = {}, client = app.client()) {
      await client.call('/sign-up', { email, password: PASSWORD, ...fields });
      const reply = await app.enterCode(client);
      if (!reply.json.user) throw new Error(`No sign-up: ${reply.text}`);
      return client;
    },

    /** Gives a client that has posted this user's password. */
    async signIn(username = ADA, password = PASSWORD, client = app.client()) {
      await client.call('/sign-in', { username, password });
      return client;
    },

    /** Goes to a provider and back, by default to sign in. Gives the callback's reply. */
    async viaProvider(client, { name = 'work', sub = 'u-1', email, verified = true, start } = {}) {
      const standIn = standIns[name];
      standIn.claims = { name: 'Ada', email, email_verified: verified };
      const reply = await (start ?? client.get(`/auth/${name}`));
      return client.get(standIn.approve(reply.json?.url ?? reply.location, sub));
    },

    /** Turns the authenticator app on. Gives `{ key, recoveryCodes }`. */
    async addTotp(client) {
      const { key } = (await client.call('/account/totp/key')).json;
      // The code before leaves the next two free. It is too old if the step ends on its way.
      const confirm = () => client.call('/account/totp', { code: totpCode(key, -1) });
      const first = await confirm();
      const reply = first.json.code === 'code_rejected' ? await confirm() : first;
      if (!reply.json.recoveryCodes) throw new Error(`No authenticator: ${reply.text}`);
      return { key, ...reply.json };
    },
  };
  return app;
}
