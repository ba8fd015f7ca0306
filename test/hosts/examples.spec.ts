import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';
import pg from 'pg';
import { startMockProvider } from 'passport-signin/mock';
import { launchBrowser } from '../support/browser.js';
import { closingAfterEach, serve } from '../support/http.js';
import { startPostgres } from '../support/postgres.js';
import { EXAMPLES, folderOf, startExample } from './examples.js';
import { alertOf, PASSWORD, Person } from './person.js';
import { signInScenarios } from './scenarios.js';

const SESSION_SECRET = 'a secret for tests, of 32 characters or more';
const productionSettings = {
  NODE_ENV: 'production',
  PUBLIC_URL: 'https://app.example',
  GITLAB_CLIENT_ID: 'a-client',
  SESSION_SECRET,
};

describe('the examples', function () {
  this.timeout(120_000);
  const closing = closingAfterEach();
  let browser, folder;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'signin-hosts-'))));
  after(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
  });
  const inSqlite = () => ({ SESSION_FILE: join(folder, 'sessions.db') });

  function example(name, { settings = () => ({}), hasStore = true } = {}) {
    let app;
    before(async () => (app = await startExample(name, settings())));
    after(() => app?.close());
    signInScenarios(() => app, { hasStore, isSetUp: true });

    it('takes a browser from the guarded page through both sign-ins and out', async function () {
      browser ??= await launchBrowser(this);
      const page = await closing(await browser.newContext()).newPage();
      const heading = (name) => page.getByRole('heading', { name, exact: true }).waitFor();
      await page.goto(app.url);
      await page.getByRole('link', { name: 'Your account' }).click();
      await page.getByRole('link', { name: 'Sign in with GitLab' }).click();
      await page.getByLabel('Sign in as').fill('<i>grace</i>');
      await page.keyboard.press('Enter');
      await heading('Account of <i>grace</i>');
      await page.getByRole('button', { name: 'Sign out' }).click();
      await heading('Not signed in');

      await page.goto(`${app.url}/account?tab=2`);
      await page.getByLabel('Username').fill('ada');
      await page.getByLabel('Password').fill(PASSWORD);
      await page.keyboard.press('Enter');
      await heading('Account of ada');
      expect(page.url()).to.equal(`${app.url}/account?tab=2`);
      expect(await page.content()).not.to.include('$2b$');
    });

    it('keeps a return path as text on the login page', async () => {
      const query = new URLSearchParams({ returnTo: '/"><i>' });
      const { text } = await new Person(app.url).get(`/login?${query}`);
      expect(text).to.include(`href="/auth/gitlab?${query}"`).and.not.include('<i>');
    });

    it('refuses a post from another site', async () => {
      const person = new Person(app.url);
      await person.withGitLab('grace');
      const form = { username: 'ada', password: PASSWORD };
      for (const from of [{ origin: 'https://other.example' }, { origin: 'null' }]) {
        const other = Object.assign(person.copy(), { headers: from });
        expect((await other.post('/login', { form })).status).to.equal(403);
        expect((await other.post('/logout', { form })).status).to.equal(403);
      }
      expect(await person.name()).to.equal('grace');
    });

    it('has a secure cookie and no demo account in production', async () => {
      const gitlab = closing(await startMockProvider()).gitlab;
      const { port, close } = await serve(() => {});
      await close(); // In production the app prints its public address, so the test picks the port.
      const production = { ...productionSettings, GITLAB_URL: gitlab.baseURL, PORT: port };
      closing(await startExample(name, { ...settings(), ...production }));
      const proxy = { origin: production.PUBLIC_URL, 'x-forwarded-proto': 'https' };
      const person = new Person(`http://localhost:${port}`, proxy);
      const { location, headers } = await person.get('/auth/gitlab');
      expect(location).to.include(gitlab.baseURL).and.include('https%3A%2F%2Fapp.example%2Fauth');
      expect(headers.get('set-cookie'))
        .to.match(/; secure/i)
        .and.match(/; httponly/i)
        .and.match(/; samesite=lax/i);
      expect(alertOf(await person.withPassword())).to.equal('Wrong username or password.');
    });

    return () => app;
  }

  describe('Nest', () => void example('nest'));
  describe('Koa', () => void example('koa'));
  describe('Fastify with @fastify/session', () => void example('fastify'));
  describe('Fastify with @fastify/secure-session', () => {
    example('fastify', { settings: () => ({ SESSION_PLUGIN: 'secure-session' }), hasStore: false });
  });

  describe('Next.js on SQLite', () => {
    const app = example('next', { settings: inSqlite });

    it("guards the props of a page, which bypass the server's route", async () => {
      const build = readFileSync(join(folderOf('next'), '.next/BUILD_ID'), 'utf8');
      const person = new Person(app().url);
      const props = async () => (await person.get(`/_next/data/${build}/account.json`)).json;
      expect((await props()).pageProps).to.include({ __N_REDIRECT: '/login?returnTo=/account' });
      await person.withPassword();
      expect((await props()).pageProps).to.deep.equal({ id: 'local:ada', name: 'ada' });
    });

    it('keeps a login through a restart', async () => {
      expect(await nameAfterRestart(inSqlite())).to.equal('ada');
    });
  });

  describe('Next.js on PostgreSQL', () => {
    let postgres;
    const settings = () => ({ DATABASE_URL: postgres.url, SESSION_FILE: join(folder, 'unused') });
    before(async function () {
      postgres = await startPostgres(this);
    });
    const app = example('next', { settings });
    after(() => postgres?.close());

    it("keeps the user's ID in the database, through a restart", async () => {
      const db = new pg.Client(postgres.url);
      await db.connect();
      closing({ close: () => db.end() });
      await db.query('DELETE FROM "Sessions"');
      expect(await nameAfterRestart(settings())).to.equal('ada');
      const { rows } = await db.query(`SELECT data::json->'passport' AS login FROM "Sessions"`);
      expect(rows).to.deep.equal([{ login: { user: 'local:ada' } }]);
      expect(existsSync(settings().SESSION_FILE)).to.equal(false);
    });

    it('answers 500 while the database is down, and keeps the login', async () => {
      const person = new Person(app().url);
      await person.withPassword();
      await postgres.stop();
      const { status } = await person.get('/account');
      await postgres.start();
      expect(status).to.equal(500);
      expect(await person.name()).to.equal('ada');
    });
  });

  for (const name of EXAMPLES) {
    it(`${name} does not start in production without a session secret`, async () => {
      const { SESSION_SECRET, ...incomplete } = { ...productionSettings, ...inSqlite() };
      const outcome = await startExample(name, incomplete).then(closing, (error) => error);
      expect(outcome.message).to.include('Set SESSION_SECRET in production.');
    });

    it(`${name} says in one line what to do when its port is taken`, async () => {
      const { port } = closing(await serve(() => {}));
      const settings = { ...inSqlite(), HOST: '127.0.0.1', PORT: port };
      const outcome = await startExample(name, settings).then(closing, (error) => error);
      expect(outcome.message.trim().split('\n').slice(1)).to.eql([
        `Port ${port} is taken. Stop the program that uses it, or set PORT to another number.`,
      ]);
    });
  }

  async function nameAfterRestart(settings) {
    const start = async () => closing(await startExample('next', { ...settings, SESSION_SECRET }));
    const first = await start();
    const person = new Person(first.url);
    await person.withPassword();
    await first.close();
    return person.copy((await start()).url).name();
  }
});
