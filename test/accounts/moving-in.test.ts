// Runs the code of docs/accounts-moving-in.md on a real PostgreSQL.
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import * as library from 'passport-signin';
import { createAccounts } from 'passport-signin/accounts';
import { startMockProvider } from 'passport-signin/mock';
import { pageOf, run, usersOn } from '../strategies/pages.js';
import { Authenticator } from '../support/authenticator.js';
import { closingAfterEach, serve } from '../support/http.js';
import { ADA, BOB, Client, NEW_PASSWORD, PASSWORD, resultOf, SECRET, totpCode } from './app.js';
import { useDatabases } from './databases.js';
import { runBlock } from './guide-code.js';

const guide = await pageOf('accounts-moving-in.md');
const passwordHash = await library.hashPassword(PASSWORD, { cost: 4 });
const sessions = (store) =>
  session({ store, secret: SECRET, resave: false, saveUninitialized: false });

describe('the guide to moving in', function () {
  this.timeout(30_000);
  const databases = useDatabases('postgres');
  const closing = closingAfterEach();
  let mock, mails, modules;

  before(async () => {
    mock = await startMockProvider({ users: [{ username: 'grace', id: 42 }] });
    modules = {
      nodemailer: { createTransport: () => ({ sendMail: (mail) => mails.push(mail) }) },
      'passport-signin/accounts': {
        createAccounts: (passport, options) => createAccounts(passport, { ...options, cost: 4 }),
      },
      'passport-signin': {
        GitHubStrategy: function (options, verify) {
          return new library.GitHubStrategy(
            { ...options, ...mock.github, keyPrefix: 'github' },
            verify,
          );
        },
      },
    };
  });
  beforeEach(() => void (mails = []));
  after(() => mock?.close());

  async function viaGitHub(client, username) {
    const { location } = await client.get('/auth/github');
    await client.get((await client.post(location, { form: { username } })).location);
    return client;
  }

  async function signedIn(url, username, password = PASSWORD) {
    const client = new Client(url);
    await client.call('/sign-in', { username, password });
    return client;
  }

  describe('with a table under Drizzle', () => {
    let query, env, app, url, accounts;
    const nameOf = async (client) => (await client.get('/me')).json.name;
    const rows = () => query('SELECT * FROM users ORDER BY id');
    const signIn = (...credentials) => signedIn(url, ...credentials);

    /** Runs accounts.ts, as a new process would. */
    async function load(passport = new Passport()) {
      const names = { process: { env }, modules: { ...modules, passport } };
      const made = await runBlock(guide.compiled('pgTable('), names);
      closing({
        close: () => made.accounts.close().then(() => made.pool.ended || made.pool.end()),
      });
      return made;
    }

    async function copyUsers() {
      await runBlock(guide.compiled('rowsAfter'), { modules: { './accounts.js': await load() } });
    }

    async function switchOver() {
      await copyUsers();
      const passport = new Passport();
      ({ accounts } = await load(passport));
      await runBlock(guide.compiled("'/me'"), { app: app.use(sessions()), passport, accounts });
    }

    async function enterCode(client) {
      await accounts.close();
      return client.call('/email-code', { code: mails.at(-1).code });
    }

    beforeEach(async () => {
      const fresh = await databases.fresh();
      ({ query } = fresh);
      await query(`
        CREATE TABLE users (id serial PRIMARY KEY, name text NOT NULL, email text UNIQUE,
          email_verified boolean NOT NULL DEFAULT false, password_hash text, github_id text UNIQUE);
        INSERT INTO users (name, email, email_verified, password_hash, github_id) VALUES
          ('Ada', 'Ada@example.com', true, '${passwordHash}', NULL),
          ('Bob', '${BOB}', false, '${passwordHash}', NULL),
          ('Grace', NULL, false, NULL, '42')`);
      ({ url } = closing(await serve((app = express()))));
      const database = new URL(fresh.description.url);
      database.searchParams.set('options', `-c search_path=${fresh.description.schema}`);
      env = { DATABASE_URL: database.href, ORIGIN: url, SECRET };
    });

    it('lets everyone in as before, sends no mail, and leaves the table as it is', async () => {
      const before = await rows();
      await switchOver();
      const clients = [
        await signIn(ADA),
        await signIn(BOB),
        await viaGitHub(new Client(url), 'grace'),
      ];
      expect(await Promise.all(clients.map(nameOf))).to.eql(['Ada', 'Bob', 'Grace']);
      expect(await nameOf(await signIn(ADA, NEW_PASSWORD))).to.equal(undefined);
      await accounts.close();
      expect(mails).to.eql([]);
      expect(await rows()).to.eql(before);
    });

    it('keeps the table in step with sign-ups, new addresses and deletions', async () => {
      await switchOver();
      const eve = new Client(url);
      await eve.call('/sign-up', { email: 'eve@example.com', password: PASSWORD });
      expect((await enterCode(eve)).json.user.id).to.equal(4);
      await eve.call('/account/email', { email: 'eve@example.org' });
      await enterCode(eve);
      await viaGitHub(new Client(url), 'newcomer');
      await (await signIn(ADA)).call('/account/remove');
      expect(
        (await rows()).map(({ id, email, email_verified }) => [id, email, email_verified]),
      ).to.eql([
        [2, BOB, false],
        [3, null, false],
        [4, 'eve@example.org', true],
        [5, null, false],
      ]);
    });

    it('gives the owner of an unproved address nothing, until the user proves it', async () => {
      await switchOver();
      const stranger = new Client(url);
      await stranger.call('/forgot-password', { email: BOB });
      await accounts.close();
      expect(mails).to.eql([]);
      await stranger.call('/sign-up', { email: BOB, password: NEW_PASSWORD });
      const { code, message } = (await enterCode(stranger)).json;
      expect([code, message.slice(0, 23)]).to.eql(['not_allowed', 'That address is in use.']);

      const bob = await signIn(BOB);
      await bob.call('/account/email', { email: BOB });
      await enterCode(bob);
      expect((await rows())[1]).to.include({ email: BOB, email_verified: true });
    });

    it('names the row that clashes, and goes on once that is mended', async () => {
      await query(`UPDATE users SET email = '${ADA}', email_verified = true WHERE id = 2`);
      const error = await copyUsers().catch((thrown) => thrown);
      expect([error.message, error.cause.code]).to.eql([
        'User 2 could not be copied.',
        'email_taken',
      ]);
      await query(`UPDATE users SET email = '${BOB}' WHERE id = 2`);
      await switchOver();
      expect((await accounts.list()).map(({ id }) => id)).to.eql([1, 2, 3]);
    });
  });

  describe('from setUpSignIn', () => {
    const ORIGIN = 'https://notes.example';
    const env = { ORIGIN, SECRET, SESSION_SECRET: SECRET, TOTP_SECRET: `another ${SECRET}` };
    let names, store;

    /** The app of the guides to the second factor and to passkeys. */
    async function startOld() {
      const [app, passport] = [express(), new Passport()];
      const given = { ...names, app, passport, endOtherLogins() {} };
      given.modules = { 'express-session': () => sessions(store) };
      const totpApp = (await pageOf('second-factor.md')).compiled('new TotpStrategy(');
      const { auth, totp } = run(totpApp, given, '{ auth, totp }');
      given.modules = {
        'express-session': () => [express.json()],
        'passport-signin': { ...library, setUpSignIn: () => auth },
      };
      run((await pageOf('passkeys.md')).compiled('new PasskeyStrategy'), given);
      const { url } = closing(await serve(app));
      async function logIn(username) {
        const client = new Client(url);
        await client.post('/login', { form: { username, password: PASSWORD } });
        return client;
      }
      return { totp, logIn };
    }

    async function startNew() {
      const [app, passport] = [express(), new Passport()];
      const { accounts } = await runBlock(guide.compiled('usernames: true'), {
        ...names,
        passport,
        modules,
      });
      closing(accounts);
      const { GitHubStrategy } = modules['passport-signin'];
      passport.use(
        new GitHubStrategy({ callbackURL: accounts.callbackURLOf('github') }, accounts.verify),
      );
      await runBlock(guide.compiled('totpRecord'), { ...names, accounts });
      app.use(sessions(store), passport.session(), accounts.router);
      app.get('/notes', passport.authenticate('signed-in'), (req, res) => res.json(req.user));
      return { accounts, url: closing(await serve(app)).url };
    }

    beforeEach(async () => {
      const { database: pool } = await databases.fresh();
      const query = async (sql, ...values) => (await pool.query(sql, values)).rows;
      await pool.query((await pageOf('tables.md')).blockWith('CREATE TABLE'));
      for (const id of ['ada', 'bob', 'eve']) {
        await query(
          'INSERT INTO users (id, username, "passwordHash") VALUES ($1, $1, $2)',
          id,
          passwordHash,
        );
      }
      names = { env, pool, query, users: usersOn({ query }).users, sendMail() {} };
      store = new session.MemoryStore();
    });

    it('keeps the logins that stood, and no others', async () => {
      const { logIn } = await startOld();
      const ended = await logIn('ada');
      await names.users.raiseStamp('ada');
      const clients = [ended, await logIn('ada'), await logIn('bob'), await logIn('eve')];
      await names.query("UPDATE users SET blocked = 1 WHERE id = 'eve'");

      const { url, accounts } = await startNew();
      const ids = () => Promise.all(clients.map((client) => client.copy(url).id()));
      expect(await ids()).to.eql([null, 'ada', 'bob', null]);
      expect((await accounts.find({ id: 'ada' })).sessions).to.have.length(1);
      await accounts.revokeSessions('bob');
      expect(await ids()).to.eql([null, 'ada', null, null]);
    });

    it('keeps authenticator apps, unused recovery codes, passkeys and providers', async () => {
      const { totp, logIn } = await startOld();
      const key = 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP';
      const [used, unused] = await totp.importKey('ada', key);
      const ada = await logIn('ada');
      await ada.post('/login/code', { form: { code: used } });
      const [bob, device] = [await logIn('bob'), new Authenticator(ORIGIN)];
      await bob.post('/passkeys', {
        json: device.register((await bob.post('/passkeys/options')).json),
      });
      await names.query("INSERT INTO identities VALUES ('github:42', 'eve')");

      const { url, accounts } = await startNew();
      expect(
        resultOf(await ada.copy(url).call('/account/password', { password: NEW_PASSWORD })),
      ).to.equal('ada');
      const withCode = async (code) =>
        resultOf(await (await signedIn(url, 'ada', NEW_PASSWORD)).call('/second-factor', { code }));
      expect(await withCode(used)).to.equal('code_rejected');
      expect([await withCode(unused), await withCode(totpCode(key))]).to.eql(['ada', 'ada']);

      const client = new Client(url);
      const credential = device.sign((await client.call('/passkey/options')).json);
      expect(resultOf(await client.call('/passkey', { credential }))).to.equal('bob');
      expect((await accounts.find({ key: 'github:42' })).id).to.equal('eve');
    });

    it('keeps the old table in step', async () => {
      const { url, accounts } = await startNew();
      const client = new Client(url);
      const { id } = (await client.call('/sign-up', { username: 'dan', password: PASSWORD })).json
        .user;
      await accounts.update(id, { email: ADA });
      expect(await names.users.byId(id)).to.include({ username: 'dan', address: ADA });
      await accounts.remove(id);
      expect(await names.users.byId(id)).to.equal(undefined);
    });
  });
});
