// Runs the examples of the guides on providers, linking, the client and bearer tokens.
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import * as library from 'passport-signin';
import { startMockProvider } from 'passport-signin/mock';
import { closingAfterEach, serve, Visitor } from '../../support/http.js';
import { PASSWORD, SECRET } from '../../support/set-up-app.js';
import { openTables, pageOf, run, usersOn } from '../pages.js';

describe("the manual's guides to providers and tokens", () => {
  const closing = closingAfterEach();
  let mock;
  before(async () => (mock = await startMockProvider()));
  after(() => mock.close());

  /** The names that the examples take for granted. */
  async function openApp(callbackPath = '/') {
    const app = express();
    const { url } = closing(await serve(app));
    const database = closing(await openTables('SQLite', ':memory:'));
    return {
      app,
      url,
      callbackURL: url + callbackPath,
      env: { SESSION_SECRET: SECRET, TOKEN_SECRET: SECRET },
      passport: new Passport(),
      query: database.query,
      users: usersOn(database).users,
    };
  }

  /** Runs the page's block that has these words. `changes` replace the library's exports. */
  async function runBlock(page, words, names, changes = {}) {
    const modules = { 'passport-signin': { ...library, ...changes }, passport: names.passport };
    run((await pageOf(page)).compiled(words), { ...names, modules });
  }

  const sessions = () => session({ secret: SECRET, resave: false, saveUninitialized: false });
  const answerAs = (username, visitor, { location }) =>
    visitor.follow(location, { method: 'POST', form: { username } });
  const pointedAt = (Strategy, server) =>
    class extends Strategy {
      constructor(options, verify) {
        super({ ...options, ...server }, verify);
      }
    };

  it('signs in with Google, and finds the same user again', async () => {
    const names = await openApp('/auth/google/callback');
    const server = { ...mock.google, callbackURL: names.callbackURL };
    const GoogleStrategy = pointedAt(library.GoogleStrategy, server);
    await runBlock('add-a-provider.md', 'setUpSignIn(', names, { GoogleStrategy });
    async function idOf(name) {
      const visitor = new Visitor(names.url);
      return (await answerAs(name, visitor, await visitor.get('/auth/google'))).json.id;
    }
    const ada = await idOf('ada');
    expect(await idOf('ada')).to.equal(ada);
    expect(await idOf('bob'))
      .to.be.a('string')
      .and.not.equal(ada);
  });

  it('links an account, but not one that another user has', async () => {
    const names = await openApp('/auth/github/callback');
    const { app, passport, url } = names;
    app.use(sessions(), passport.session());
    const GitHubStrategy = pointedAt(library.GitHubStrategy, mock.github);
    await runBlock('link-accounts.md', 'linkTo', names, { GitHubStrategy });
    app.get(['/', '/profile'], (req, res) => res.json({ id: req.user.id, path: req.path }));
    async function signIn(name) {
      const visitor = new Visitor(url);
      const { id } = (await answerAs(name, visitor, await visitor.get('/auth/github'))).json;
      const link = async (other) => answerAs(other, visitor, await visitor.post('/link/github'));
      return { id, link };
    }
    const [ada, bob] = [await signIn('ada'), await signIn('bob')];
    expect((await ada.link('spare')).json).to.eql({ id: ada.id, path: '/profile' });
    expect((await bob.link('spare')).json.code).to.equal('not_allowed');
    expect((await signIn('spare')).id).to.equal(ada.id);
  });

  it('runs a sign-in with the client alone, and only once', async () => {
    const names = await openApp('/callback');
    names.app.use(sessions());
    const createClient = (provider, options) =>
      library.createClient(provider, { ...options, ...mock.gitlab });
    await runBlock('client.md', 'client.start(', names, { createClient });
    names.app.use((error, _req, res, _next) => res.json({ code: error.code }));
    const visitor = new Visitor(names.url);
    const { json, url } = await answerAs('ada', visitor, await visitor.get('/start'));
    expect(json.key).to.match(/^mock-gitlab:\d+$/);
    expect((await visitor.get(url)).json).to.eql({ code: 'state_mismatch' });
  });

  it('gives a token for a password, and ends it when the password changes', async () => {
    const names = await openApp();
    const hash = await library.hashPassword(PASSWORD, { cost: 4 });
    const sql = `INSERT INTO users (id, username, "passwordHash") VALUES ('1', 'ada', $1)`;
    await names.query(sql, hash);
    const LocalStrategy = pointedAt(library.LocalStrategy, { cost: 4 });
    await runBlock('api-clients.md', 'userTokens(', names, { LocalStrategy });
    const client = new Visitor(names.url);
    const { json } = await client.post('/token', { json: { username: 'ada', password: PASSWORD } });
    const me = () => client.get('/api/me', { headers: { authorization: `Bearer ${json.token}` } });
    expect((await me()).json).to.eql({ id: '1' });
    await names.users.setPassword(await names.users.byId('1'), 'another');
    expect((await me()).status).to.equal(401);
  });
});
