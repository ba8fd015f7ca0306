import { promisify } from 'node:util';
import { expect } from 'chai';
import { cookieSecondsOf } from '../hosts/set-up/app.js';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { logIn, startSetUpApp, whoIs } from '../support/set-up-app.js';
import { MINUTE } from '../strategies/totp/support.js';
import { fullApps, jwtOf, resultOf, SESSIONS, STALE } from './app.js';

const impersonate = (visitor, id = 'bob', options = undefined, headers = {}) =>
  visitor.post('/impersonate', { json: { id, options }, headers });
const ENDED = { type: 'impersonation_ended', userId: 'bob', actorId: 'ada' };

describe('impersonation', () => {
  const open = fullApps();
  const closing = closingAfterEach();

  /** `ada` has given both factors, and acts as `bob`. */
  async function acting(settings, options) {
    const app = await open(settings);
    const ada = await app.afterBothFactors();
    const own = await app.loginOf(ada);
    app.events.length = 0;
    expect(resultOf(await impersonate(ada, 'bob', options))).to.equal('bob');
    return { ...app, ada, own };
  }

  describe('begins', () => {
    it("without the user's second factor, under a new session ID", async () => {
      const app = await open();
      await app.addTotp('bob');
      const ada = await app.afterPassword();
      const copy = ada.copy();
      await impersonate(ada);
      const login = { at: new Date(0).toISOString(), methods: [], actorId: 'ada' };
      expect((await ada.get('/me')).json).to.eql({ id: 'bob', login });
      expect(await whoIs(copy)).to.equal(null);
      expect((await app.storedSessions()).map((row) => row.passport)).to.eql([{ user: 'bob' }]);
    });

    it('only for an actor who signed in within ten minutes', async () => {
      const app = await open();
      const ada = await app.afterPassword();
      expect(resultOf(await impersonate(app.client()))).to.equal('not_signed_in');
      expect(resultOf(await later(10 * MINUTE, () => impersonate(ada)))).to.equal(STALE);
      expect(await whoIs(ada)).to.equal('ada');
      expect(resultOf(await later(9 * MINUTE, () => impersonate(ada)))).to.equal('bob');
    });

    it('only for an actor who gave their second factor, if they have one', async () => {
      const app = await open();
      const ada = await app.afterPassword();
      await app.addTotp();
      expect(resultOf(await impersonate(ada))).to.equal(STALE);
    });

    it("not for an actor whose strategy's row leaves their second factor out", async () => {
      const secondFactor = { when: (user) => Boolean(user.hasFactor), except: ['part'] };
      const { passport, route, users, read, client } = await open({ secondFactor });
      users.get('ada').hasFactor = true;
      passport.use('part', {
        authenticate() {
          this.success({ id: 'ada', stamp: 1 });
        },
      });
      route(
        '/both',
        (req) => passport.impersonate(req, read('bob')),
        passport.authenticate('part'),
      );
      expect(resultOf(await client().post('/both'))).to.equal(STALE);
    });

    it("not for a user who came without a session, or beside someone else's", async () => {
      const { passport, route, read, client, afterPassword } = await open();
      const byPassword = passport.authenticate('local', { session: false });
      route('/api', (req) => passport.impersonate(req, read('bob')), byPassword);
      for (const visitor of [client(), await afterPassword('eve')]) {
        expect(resultOf(await logIn(visitor, 'ada', { path: '/api' }))).to.equal(STALE);
      }
    });

    it('not inside another, even for a request that gives the password', async () => {
      const { ada, passport, route, read } = await acting();
      const byPassword = passport.authenticate('local', { session: false });
      route('/again', (req) => passport.impersonate(req, read('eve')), byPassword);
      expect(resultOf(await logIn(ada, 'bob', { path: '/again' }))).to.equal(STALE);
    });

    it('not for a user whom mayEnter refuses, who is gone, or who is the actor', async () => {
      const app = await open();
      const ada = await app.afterPassword();
      app.users.get('bob').isBlocked = true;
      app.route('/ghost', (req) => app.passport.impersonate(req, { id: 'ghost', stamp: 1 }));
      const replies = [await impersonate(ada), await ada.post('/ghost')];
      replies.push(await impersonate(ada, 'ada'));
      expect(replies.map(resultOf)).to.eql(Array(3).fill('not_allowed'));
      expect(await app.loginOf(ada)).not.to.have.property('actorId');
      expect(app.events[1]).to.eql({ type: 'failed', code: 'not_allowed', userId: 'bob' });
    });

    it('not for a user who is gone, even in an app with no rules', async () => {
      const { passport, router, client } = closing(await startSetUpApp());
      router.post('/ghost', (req) => passport.impersonate(req, { id: 'ghost', stamp: 1 }));
      const ada = client();
      await logIn(ada);
      expect(resultOf(await ada.post('/ghost'))).to.equal('not_allowed');
    });

    it('and ends only at a request from this site', async () => {
      const { ada } = await acting();
      const headers = { 'sec-fetch-site': 'cross-site' };
      expect(resultOf(await ada.post('/stop', { headers }))).to.equal('cross_site');
      await ada.post('/stop');
      expect(resultOf(await impersonate(ada, 'bob', {}, headers))).to.equal('cross_site');
    });

    it('not with a bad user or option', async () => {
      const ada = await (await open()).afterPassword();
      const errorOf = async (...args) => (await impersonate(ada, ...args)).json.error.message;
      expect(await errorOf('nobody')).to.include('needs a user');
      for (const options of [{ lifetime: 0 }, { lifetime: '60' }, { lifeTime: 60 }]) {
        expect(await errorOf('bob', options)).to.match(/lifetime/i);
      }
      expect(await whoIs(ada)).to.equal('ada');
    });
  });

  describe('gives a login that cannot link, change factors or pass a demand', () => {
    const IMPROVEMENTS = {
      'as it begins': () => undefined,
      'after signIn': ({ ada }) => ada.post('/renew'),
      'after signIn with skipSecondFactor': ({ ada }) =>
        ada.post('/sign-in', { json: { id: 'bob', options: { skipSecondFactor: true } } }),
      'after req.login': ({ ada, route }) => {
        route('/again', (req) => promisify(req.login).call(req, req.user));
        return ada.post('/again');
      },
      'after session.regenerate and req.login': ({ ada, route }) => {
        route('/again', async (req) => {
          await promisify(req.session.regenerate).call(req.session);
          await promisify(req.login).call(req, req.user);
        });
        return ada.post('/again');
      },
      "after the user's token": async ({ ada }) =>
        ada.post('/in/jwt', { headers: await jwtOf('bob') }),
    };
    for (const [title, improve] of Object.entries(IMPROVEMENTS)) {
      it(title, async () => {
        const app = await acting();
        const { ada } = app;
        expect((await improve(app))?.status ?? 200).to.equal(200);
        for (const path of ['/recent', '/vault', '/link/oidc', '/link/oauth2']) {
          expect(resultOf(await ada.get(path)), path).to.equal(STALE);
        }
        const json = { id: 'eve', email: 'eve@example.com', credential: await app.oneTapToken() };
        const paths = '/link/email /link/one-tap /totp/key /totp/codes /passkey/new /impersonate';
        for (const path of paths.split(' ')) {
          expect(resultOf(await ada.post(path, { json })), path).to.equal(STALE);
        }
        expect((await app.loginOf(ada)).actorId).to.equal('ada');
        expect(await later(60 * MINUTE, () => whoIs(ada))).to.equal(null);
      });
    }

    it('in the request that begins it, even after signIn there', async () => {
      const { passport, route, read, afterPassword, loginOf } = await open();
      route('/both', async (req) => {
        await passport.impersonate(req, read('bob'));
        await passport.signIn(req, read('bob'));
        return passport.loginOf(req);
      });
      const ada = await afterPassword();
      expect((await ada.post('/both')).json)
        .to.eql(await loginOf(ada))
        .and.include({ actorId: 'ada' });
    });

    it('and that takes no new stamp in the request that begins it', async () => {
      const { passport, route, read, change, afterPassword } = await open();
      route('/both', async (req) => {
        await passport.impersonate(req, read('bob'));
        change('bob');
        await passport.signIn(req, read('bob'));
      });
      expect(resultOf(await (await afterPassword()).post('/both'))).to.equal('not_signed_in');
    });

    it('and that does not outlive a stamp which its own request changes', async () => {
      const { ada, route, passport, change, read } = await acting();
      route('/password', (req) => {
        change('bob');
        return passport.signIn(req, read('bob'));
      });
      expect(resultOf(await ada.post('/password'))).to.equal('not_signed_in');
      expect(await whoIs(ada)).to.equal(null);
    });
  });

  describe('signs the browser out', () => {
    for (const [cause, end] of Object.entries({
      "the user's new stamp": (app) => app.change('bob'),
      "the actor's new stamp": (app) => app.change('ada'),
      "the user's removal": (app) => app.users.delete('bob'),
      "the actor's removal": (app) => app.users.delete('ada'),
    })) {
      it(`after ${cause}`, async () => {
        const app = await acting();
        end(app);
        expect(resultOf(await app.ada.post('/stop'))).to.equal(200);
        expect([await whoIs(app.ada), app.events.slice(1)]).to.eql([null, [ENDED]]);
      });
    }

    for (const [title, seconds, settings, options] of [
      ['an hour', 3600],
      ['its lifetime', 60, {}, { lifetime: 60 }],
      ["the lifetime of the actor's login", 900, { options: { lifetime: 900 } }],
    ]) {
      it(`after ${title}`, async () => {
        const { ada, events } = await acting(settings, options);
        expect(await later((seconds - 10) * 1000, () => whoIs(ada))).to.equal('bob');
        expect(await later(seconds * 1000, () => whoIs(ada))).to.equal(null);
        expect([await whoIs(ada), events.slice(1)]).to.eql([null, [ENDED]]);
      });
    }

    it("at a sign-out, which leaves the user's own logins", async () => {
      const { ada, events, afterPassword } = await acting();
      const bob = await afterPassword('bob');
      await ada.post('/logout');
      expect(events.slice(2)).to.eql([ENDED, { ...ENDED, type: 'signed_out' }]);
      expect([await whoIs(ada), await whoIs(bob)]).to.eql([null, 'bob']);
    });
  });

  describe('stopImpersonating', () => {
    it("restores the actor's login, with its time, methods and second factor", async () => {
      const { ada, own, loginOf } = await acting();
      await later(20 * MINUTE, async () => {
        const copy = ada.copy();
        expect(resultOf(await ada.post('/stop'))).to.equal('ada');
        expect([await loginOf(ada), await whoIs(copy)]).to.eql([own, null]);
        expect(resultOf(await ada.get('/vault'))).to.equal('ada');
        expect(resultOf(await ada.get('/recent'))).to.equal(STALE);
        expect(resultOf(await ada.post('/renew'))).to.equal('ada');
      });
    });

    it('does nothing for an ordinary login, or for nobody', async () => {
      const app = await open();
      for (const visitor of [await app.afterPassword(), app.client()]) {
        const { status, headers } = await visitor.post('/stop');
        expect([status, headers.getSetCookie()]).to.eql([200, []]);
      }
    });

    it("does nothing for a request whose user is another's token", async () => {
      const { ada, passport, route } = await acting();
      const byToken = passport.authenticate('jwt', { session: false });
      route('/api', (req) => passport.stopImpersonating(req), byToken);
      expect(resultOf(await ada.post('/api', { headers: await jwtOf('eve') }))).to.equal('eve');
    });

    it('does not restore an actor whom mayEnter refuses by now', async () => {
      const { ada, users } = await acting();
      users.get('ada').isBlocked = true;
      expect(resultOf(await ada.post('/stop'))).to.equal('not_allowed');
    });

    it('has nothing to restore once someone has signed in', async () => {
      const { ada, afterPassword, events, loginOf } = await acting();
      await afterPassword('bob', ada);
      expect(events.slice(1)).to.eql([
        ENDED,
        { type: 'signed_in', strategy: 'local', userId: 'bob' },
      ]);
      expect(resultOf(await ada.post('/stop'))).to.equal('bob');
      expect(await loginOf(ada)).not.to.have.property('actorId');
    });
  });

  it("leaves no approval of the actor's for a later signIn in the same request", async () => {
    const { passport, route, read, users, client } = await open();
    async function thereAndBack(req) {
      await passport.impersonate(req, read('bob'));
      users.get('ada').isBlocked = true;
      await passport.signIn(req, read('ada'));
    }
    route('/both', thereAndBack, passport.authenticate('local'));
    expect(resultOf(await logIn(client(), 'ada', { path: '/both' }))).to.equal('not_allowed');
  });

  it('names the actor in every event, until it has ended', async () => {
    const { ada, events } = await acting();
    for (const path of ['/recent', '/renew', '/stop', '/logout']) await ada.get(path);
    await ada.post('/logout');
    expect(events).to.eql([
      { ...ENDED, type: 'impersonation_started' },
      { type: 'failed', strategy: 'signed-in', code: STALE, actorId: 'ada' },
      ENDED,
      { type: 'signed_out', userId: 'ada' },
    ]);
  });

  it("passes neither user's data or unfinished steps to the other", async () => {
    const app = await open();
    const ada = await app.afterPassword();
    for (const path of ['/impersonate', '/stop']) {
      await ada.post('/data', { json: { cart: 1 } });
      const callback = await app.callbackOf(ada);
      await ada.post(path, { json: { id: 'bob' } });
      expect((await ada.get('/data')).json).to.eql({});
      expect(resultOf(await ada.get(callback))).to.equal('state_mismatch');
    }
  });

  it('keeps "remember me" as the actor chose it, whatever its own request says', async () => {
    const app = await open({ options: { rememberFor: 86_400 } });
    for (const [remember, seconds] of Object.entries({ on: 86_400, off: 0 })) {
      const ada = await app.afterPassword('ada', app.client(), { remember });
      for (const path of ['/impersonate', '/stop']) {
        const reply = await ada.post(path, { json: { id: 'bob', remember: 'on' } });
        expect(cookieSecondsOf(reply)).to.be.closeTo(seconds, 30);
      }
      expect(cookieSecondsOf(await logIn(ada, 'eve'))).to.equal(0);
    }
  });

  for (const [name, settings] of Object.entries(SESSIONS)) {
    describe(`beside another request, on ${name},`, () => {
      it('begins twice at once, and still leads back to the actor', async () => {
        const app = await open(settings());
        const ada = await app.afterPassword();
        const as = (id) => () => impersonate(ada, id);
        await app.during('the handler', as('bob'), as('eve'));
        expect((await app.loginOf(ada)).actorId).to.equal('ada');
        expect(resultOf(await ada.post('/stop'))).to.equal('ada');
      });

      it('is not brought back by a request that ran as it was stopped', async () => {
        const { ada, during } = await acting(settings());
        const post = (path) => () => ada.post(path);
        const reply = await during('the handler', post('/renew'), post('/stop'));
        expect(resultOf(reply)).to.equal('not_signed_in');
        expect(await whoIs(ada)).to.equal(name === 'cookie-session' ? null : 'ada');
      });

      it('is not brought back once the user has signed in there themselves', async () => {
        const { ada, during, afterPassword } = await acting(settings());
        const renew = () => ada.post('/renew');
        const reply = await during('the handler', renew, () => afterPassword('bob', ada));
        expect(resultOf(reply)).to.equal('not_signed_in');
      });

      it("stops the actor's own earlier request when it is signed out", async () => {
        const app = await open(settings());
        const ada = await app.afterPassword();
        const meanwhile = () => impersonate(ada).then(() => ada.post('/logout'));
        await app.during('the handler', () => ada.post('/renew'), meanwhile);
        expect(await whoIs(ada)).to.equal(null);
      });
    });
  }

  it("does not begin if the actor's stamp changes meanwhile, even to the user's", async () => {
    const app = await open();
    const ada = await app.afterPassword();
    app.change('bob');
    const reply = await app.during('the handler', () => impersonate(ada), app.newPassword);
    expect(resultOf(reply)).to.equal('not_signed_in');
  });
});
