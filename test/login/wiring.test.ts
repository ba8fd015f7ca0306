// Apps whose routes or look-ups are not quite as the manual has them.
import { mock } from 'node:test';
import { expect } from 'chai';
import { Passport } from 'passport';
import { Strategy as PassportLocal } from 'passport-local';
import { BearerStrategy, hashPassword, LocalStrategy, userTokens } from 'passport-signin';
import { startApp } from '../support/app.js';
import { closingAfterEach } from '../support/http.js';
import { logIn, PASSWORD, SECRET, whoIs } from '../support/set-up-app.js';
import { watchingWarnings } from '../support/warnings.js';
import { fullApps, resultOf } from './app.js';

const NO_SESSION = { session: false };
const BYPASSED = /made before setUpSignIn/;

describe('a route that setUpSignIn does not know', () => {
  const open = fullApps();
  const warnings = watchingWarnings();
  const post = async (app, id) => resultOf(await logIn(app.client(), id, { path: '/early' }));
  /** What `authenticate` gave before the set-up replaced it. */
  const early = ({ passport }, ...args) => Passport.prototype.authenticate.call(passport, ...args);

  for (const [title, stepOf] of Object.entries({
    'session: false': (app) => early(app, 'local', NO_SESSION),
    'a custom callback': (app) => (req, res, next) =>
      early(app, 'local', (error, user) => next(error ?? void (req.user = user)))(req, res, next),
  })) {
    it(`is refused by our strategy, with ${title}`, async () => {
      const app = await open();
      app.router.post('/early', stepOf(app), app.show);
      await app.addTotp();
      app.change('eve', { isBlocked: true });
      const results = [await post(app, 'ada'), await post(app, 'eve'), await post(app, 'bob')];
      expect(results).to.eql(['second_factor_required', 'not_allowed', 'bob']);
      expect(await warnings(BYPASSED)).to.have.length(1);
    });
  }

  it("is reported for another package's strategy", async () => {
    const app = await open();
    app.router.post('/early', early(app, 'theirs', NO_SESSION), app.show);
    await logIn(app.client(), 'bob', { path: '/in/theirs' });
    expect(await warnings(BYPASSED)).to.eql([]);
    expect(await post(app, 'bob')).to.equal('bob');
    expect(await warnings(BYPASSED)).to.have.length(1);
  });

  it('is reported for our strategy on a second Passport, as under a guard of Nest', async () => {
    const app = await open();
    const other = new Passport().use(new LocalStrategy({ findUser: app.read, cost: 4 }));
    app.router.post('/early', other.authenticate('local', NO_SESSION), app.show);
    await post(app, 'bob');
    expect(await warnings(BYPASSED)).to.have.length(1);
  });
});

describe('a strategy that the app fetches from Passport', () => {
  const open = fullApps();

  it('can have its authenticate wrapped', async () => {
    const app = await open();
    const strategy = app.passport._strategy('theirs');
    const { authenticate } = strategy;
    let calls = 0;
    strategy.authenticate = function (...args) {
      calls++;
      return authenticate.apply(this, args);
    };
    const reply = await logIn(app.client(), 'ada', { path: '/in/theirs' });
    expect([resultOf(reply), calls]).to.eql(['ada', 1]);
  });

  it('keeps its place in `except` when a route is given it', async () => {
    const app = await open({ secondFactor: { except: ['sso'] } });
    const { passport, router, show, read } = app;
    const strategy = new PassportLocal((id, _password, done) => done(null, read(id)));
    passport.use(Object.assign(strategy, { name: 'sso' }));
    router.post('/sso', passport.authenticate(passport._strategy('sso')), show);
    await app.addTotp();
    expect(resultOf(await logIn(app.client(), 'ada', { path: '/sso' }))).to.equal('ada');
  });
});

describe("a link that another package's strategy has begun", () => {
  const open = fullApps();

  for (const [between, path] of Object.entries({ '': '/me', ', after a logout': '/keep/out' })) {
    it(`is not finished by the next user of a session that keeps its data${between}`, async () => {
      const app = await open();
      const { passport, router, show, provider } = app;
      const keeping = { keepSessionInfo: true };
      router.post('/keep/in', passport.authenticate('local', keeping), show);
      router.get('/keep/out', (req, res) => req.logout(keeping, () => res.end()));
      const browser = await app.afterPassword('bob');
      const callback = await app.callbackOf(browser, '/link/oauth2');
      await browser.get(path);
      await logIn(browser, 'ada', { path: '/keep/in' });
      expect(resultOf(await browser.get(callback))).to.equal('state_mismatch');
      expect([app.links, provider.count('token')]).to.eql([[], 0]);
    });
  }
});

describe('a findUser that goes wrong', () => {
  const open = fullApps();
  const closing = closingAfterEach();
  const warnings = watchingWarnings();

  /** `ada` has a session and a token. After that, `answers` may replace either look-up. */
  async function signedIn() {
    const answers = {};
    const findUser = (id) => (answers.findUser ?? app.read)(id);
    const stampOf = () => answers.stampOf?.() ?? 1;
    const app = await open({ options: { findUser, stampOf } });
    const tokens = userTokens({ secret: SECRET, issuer: 'a', audience: 'b', ttl: 600, stampOf });
    const api = new Passport().use(new BearerStrategy({ tokens, findUser }));
    app.router.get('/api', api.authenticate('bearer', NO_SESSION), app.show);
    const headers = { authorization: `Bearer ${await tokens.issue('ada')}` };
    const ada = await app.afterPassword();
    const requests = [() => ada.get('/notes'), () => app.client(headers).get('/api')];
    return { ...app, ada, answers, requests };
  }

  for (const [kind, found, words] of [
    ["a query's result", { rows: [], rowCount: 0 }, "a query's result"],
    ['a string', 'yes', 'a string'],
    ['a number', 1, 'a number'],
    ["another user's record", { id: 'bob' }, 'another ID'],
  ]) {
    it(`admits nobody by giving ${kind}, and leaves the login`, async () => {
      const { ada, answers, requests } = await signedIn();
      answers.findUser = () => found;
      for (const request of requests) {
        expect((await request()).json.error.message).to.include(words);
      }
      delete answers.findUser;
      expect(await whoIs(ada)).to.equal('ada');
    });
  }

  it('only warns of a user with `_id`, whom nothing can check', async () => {
    const { answers, requests } = await signedIn();
    answers.findUser = (_id) => ({ _id });
    for (const request of requests) expect((await request()).status).to.equal(200);
    expect(await warnings(/object with no ID/)).to.have.length(1);
  });

  it('is refused under userIdSessions too', async () => {
    const app = closing(await startApp({ sessions: { findUser: () => ({ id: 'bob' }) } }));
    app.router.post('/in', (req, res) => req.login({ id: 'ada' }, () => res.end()));
    const ada = app.visitor();
    await ada.post('/in');
    expect((await ada.get('/me')).json.error.message).to.include('another ID');
  });

  it('lets no old password in through a shared object that changes during the check', async () => {
    const app = closing(await startApp({ sessions: { stampOf: (user) => user.passwordHash } }));
    const [passwordHash, next] = await Promise.all(
      [PASSWORD, 'another password'].map((it) => hashPassword(it, { cost: 4 })),
    );
    const ada = { id: 'ada', passwordHash };
    app.users.set('ada', ada);
    function hashOf(user) {
      const hash = user.passwordHash;
      user.passwordHash = next;
      return hash;
    }
    app.passport.use(new LocalStrategy({ findUser: () => ada, hashOf, cost: 4 }));
    const { json } = await logIn(app.visitor(), 'ada', { path: '/auth/local' });
    expect(json.failure.code).to.equal('bad_credentials');
  });

  for (const name of ['findUser', 'stampOf']) {
    it(`ends a request after 30 seconds if ${name} hangs`, async () => {
      const { ada, answers, requests } = await signedIn();
      answers[name] = () => {
        mock.timers.enable({ apis: ['setTimeout'] });
        setImmediate(() => {
          mock.timers.tick(30_000);
          mock.timers.reset();
        });
        return new Promise(() => {});
      };
      for (const request of [...requests, () => ada.post('/logout')]) {
        const { message } = (await request()).json.error;
        expect(message).to.include(`${name} gave no answer in 30 seconds`);
      }
    });
  }
});
