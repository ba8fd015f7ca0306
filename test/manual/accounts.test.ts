// Runs the code of the guides to accounts.
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import Database from 'libsql';
import { Passport } from 'passport';
import { GitHubStrategy, GitLabPkceStrategy, GoogleStrategy } from 'passport-signin';
import { createAccounts } from 'passport-signin/accounts';
import { startMockProvider } from 'passport-signin/mock';
import pg from 'pg';
import { accountsApps, ADA, BOB, Client, PASSWORD, resultOf } from '../accounts/app.js';
import { SECRET, totpCode } from '../accounts/app.js';
import { pageOf, run } from '../strategies/pages.js';
import { closingAfterEach, serve } from '../support/http.js';
import { startPostgres } from '../support/postgres.js';

const [signUpPage, usersPage, adminPage] = await Promise.all(
  ['sign-up', 'users', 'admin'].map((name) => pageOf(`accounts-${name}.md`)),
);
const AsyncFunction = (async () => {}).constructor;

/** The options that a block gives to `createAccounts`, apart from `basics`. */
function optionsIn(page, words, names = {}) {
  let options;
  const modules = { 'passport-signin/accounts': { createAccounts: (_it, own) => (options = own) } };
  const script = page.compiled(words).replace(/await (?=\(0, accounts_1)/, '');
  run(script, { passport: new Passport(), app: express(), basics: {}, modules, ...names });
  return options;
}

describe('the guides to accounts', function () {
  this.timeout(30_000);
  const start = accountsApps();
  const closing = closingAfterEach();

  describe('Ways in and sign-up', () => {
    let mock;
    before(async () => (mock = await startMockProvider()));
    after(() => mock.close());

    /** An app whose providers are the mock's, which `register` gives their strategies. */
    async function withMock(options, register) {
      const app = express();
      const { url } = closing(await serve(app));
      const passport = new Passport();
      const basics = { name: 'Notes', baseURL: `${url}/auth`, secret: SECRET, sendMail() {} };
      const database = new Database(':memory:');
      const accounts = closing(await createAccounts(passport, { ...basics, database, ...options }));
      register({ passport, accounts });
      app.use(session({ secret: SECRET, resave: false, saveUninitialized: false }));
      app.use(passport.session(), accounts.router);
      async function stateAfter(name) {
        const client = new Client(url);
        const { location } = await client.get(`/auth/${name}`);
        await client.get((await client.post(location, { form: { username: ADA } })).location);
        return client.state();
      }
      return { accounts, stateAfter };
    }

    it('turns on mailed codes and passkeys', async () => {
      const app = await start({
        ...optionsIn(signUpPage, 'emailCodes'),
        baseURL: 'http://localhost/auth',
      });
      const { methods } = await app.client().state();
      expect(methods).to.include({ password: true, emailCode: true, passkey: true });
    });

    it('asks for the fields, also of someone who came by a provider', async () => {
      const app = await start({ ...optionsIn(signUpPage, 'fields:'), providers: ['work'] });
      const { json } = await app.client().call('/sign-up', { email: ADA, password: PASSWORD });
      expect(json).to.include({ code: 'invalid_field', field: 'terms' });
      const ada = await app.signUp(ADA, { terms: true, company: 'Acme' });
      expect((await ada.get('/notes')).json.fields).to.eql({ company: 'Acme', terms: true });

      const client = app.client();
      await app.viaProvider(client);
      expect((await client.state()).step).to.equal('details');
    });

    it("admits only the company's proved addresses", async () => {
      const app = await start({ ...optionsIn(signUpPage, 'maySignUp'), providers: ['work'] });
      const form = { email: 'eve@example.org', password: PASSWORD };
      const { json } = await app.client().call('/sign-up', form);
      expect(json).to.eql({ code: 'not_allowed', message: 'Use your work address.' });
      expect(resultOf(await app.viaProvider(app.client(), { email: BOB }))).to.equal('not_allowed');
      expect(await (await app.signUp(ADA)).id()).to.be.a('string');
    });

    it("suggests a link for the mock's Google, and for its others only with trustEmail", async () => {
      const { providers } = optionsIn(signUpPage, 'trustEmail');
      const classes = {
        google: GoogleStrategy,
        github: GitHubStrategy,
        gitlab: GitLabPkceStrategy,
      };
      async function stepsWith(providers) {
        const site = await withMock({ providers }, ({ passport, accounts }) => {
          for (const [name, Strategy] of Object.entries(classes)) {
            const own = { callbackURL: accounts.callbackURLOf(name), profile: true };
            passport.use(new Strategy({ ...mock[name], ...own }, accounts.verify));
          }
        });
        await site.accounts.add({ email: ADA });
        const states = await Promise.all(Object.keys(classes).map(site.stateAfter));
        return states.map(({ step }) => step);
      }
      expect(await stepsWith(Object.keys(classes))).to.eql(['link', null, null]);
      expect(await stepsWith([...providers, 'github'])).to.eql(['link', null, 'link']);
    });

    it("signs in through another package's strategy", async () => {
      const found = await fetch(`${mock.oidc.issuer}/.well-known/openid-configuration`);
      const server = await found.json();
      const { clientID, clientSecret } = mock.oidc;
      const urls = {
        authorizationURL: server.authorization_endpoint,
        tokenURL: server.token_endpoint,
      };
      const acme = { clientID, clientSecret, ...urls, scope: 'openid' };
      const site = await withMock({ providers: ['acme'] }, (names) => {
        run(signUpPage.compiled('passport-oauth2'), { ...names, acme, idAtAcme: async () => 7 });
      });
      const { user } = await site.stateAfter('acme');
      expect((await site.accounts.find({ key: 'acme:7' })).id).to.equal(user.id);
    });
  });

  describe('Accounts with your own users table', () => {
    let postgres;
    before(async function () {
      postgres = await startPostgres(this);
    });
    after(() => postgres?.close());

    it('keeps a row for each account, from its sign-up to its deletion', async () => {
      const database = new pg.Pool({ connectionString: postgres.url }).on('error', () => {});
      closing({ close: () => database.end() });
      const query = async (sql, ...values) => (await database.query(sql, values)).rows;
      await query(usersPage.blockWith('CREATE TABLE'));
      const options = optionsIn(usersPage, 'users:', { query });
      const app = await start({ ...options, database, providers: ['work'] });

      const ada = await app.signUp(ADA);
      await app.viaProvider(app.client(), { email: BOB });
      await ada.call('/account/email', { email: 'new@example.com' });
      await app.enterCode(ada);
      const row = { id: 1, email: 'new@example.com', name: null, role: 'member' };
      expect((await ada.get('/notes')).json).to.eql(row);
      await ada.call('/account/remove');
      const rest = [{ id: 2, email: null, name: 'Ada', role: 'member' }];
      expect(await query('SELECT * FROM members')).to.eql(rest);
    });
  });

  describe('Administration', () => {
    async function withAdmin() {
      const app = await start();
      const [admin, bob] = [await app.signUp(ADA), await app.signUp(BOB)];
      const ids = { admin: await admin.id(), bob: await bob.id() };
      const { router, passport, accounts } = app;
      const names = { app: router, passport, accounts, env: { ADMIN_ID: ids.admin } };
      const admins = run(adminPage.compiled('strongly'), names, 'admins');
      run(adminPage.compiled('stopImpersonating'), { ...names, admins });
      const block = (client) => client.post(`/admin/users/${ids.bob}/block`);
      const impersonate = (id) => admin.post(`/admin/users/${id}/impersonate`);
      return { app, admin, bob, ids, admins, block, impersonate };
    }

    it('lets only an administrator with a second factor find and block a user', async () => {
      const { app, admin, bob, ids, block } = await withAdmin();
      expect(resultOf(await block(admin))).to.equal('reauthentication_required');
      await Promise.all([app.addTotp(admin), app.addTotp(bob)]);
      expect((await block(bob)).status).to.equal(403);
      expect((await block(admin)).status).to.equal(204);
      const { json } = await admin.get(`/admin/users?email=${BOB}`);
      expect(json).to.include({ id: ids.bob, isBlocked: true });
      expect(await bob.id()).to.equal(null);
    });

    it('impersonates a user without the power to change their account, and comes back', async () => {
      const { app, admin, ids, admins, impersonate } = await withAdmin();
      await app.addTotp(admin);
      const { id: colleague } = await app.accounts.add({ email: 'grace@example.com' });
      admins.add(colleague);
      expect((await impersonate(colleague)).status).to.equal(403);
      await impersonate(ids.bob);
      expect(await admin.id()).to.equal(ids.bob);
      expect(resultOf(await admin.call('/account/remove'))).to.equal('not_allowed');
      await admin.post('/stop-impersonating');
      expect(await admin.id()).to.equal(ids.admin);

      await app.accounts.block(ids.bob);
      expect((await impersonate(ids.bob)).json.code).to.equal('not_allowed');
    });

    it('logs events as JSON', async () => {
      const lines = [];
      const console = { log: (line) => lines.push(JSON.parse(line)) };
      await (await start(optionsIn(adminPage, 'onEvent', { console }))).signUp();
      expect(lines.map(({ type }) => type)).to.include.members(['signed_up', 'signed_in']);
    });

    it('keeps an authenticator app and a login through a change of the secret', async () => {
      const database = closing(new Database(':memory:'));
      const store = new session.MemoryStore();
      const sessions = { store, secret: SECRET, resave: false, saveUninitialized: false };
      const withSecret = (secret) =>
        start({ database, secret }, { sessionMiddleware: session(sessions) });
      const next = `another ${SECRET}`;
      const before = await withSecret(SECRET);
      const ada = await before.signUp();
      const { key } = await before.addTotp(ada);

      const { accounts } = await withSecret([next, SECRET]);
      await new AsyncFunction('accounts', adminPage.compiled('reseal'))(accounts);
      const after = await withSecret(next);
      expect(await ada.copy(after.url).id()).to.equal(await ada.id());
      const reply = await (await after.signIn()).call('/second-factor', { code: totpCode(key) });
      expect(resultOf(reply)).to.equal(ADA);
    });
  });
});
