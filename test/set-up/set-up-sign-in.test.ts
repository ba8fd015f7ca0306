import { expect } from 'chai';
import cookieSession from 'cookie-session';
import { Passport } from 'passport';
import { BearerStrategy, setUpSignIn, SignedInStrategy, userTokens } from 'passport-signin';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { LAND, logIn, SECRET, startSetUpApp, whoIs } from '../support/set-up-app.js';
import { watchingWarnings } from '../support/warnings.js';

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const tokens = userTokens({ secret: SECRET, issuer: 'app', audience: 'api', ttl: 600 });

describe('setUpSignIn', () => {
  const closing = closingAfterEach();
  const warnings = watchingWarnings();
  const open = async (how) => closing(await startSetUpApp(how));
  const findUser = () => undefined;

  describe('when it is called', () => {
    it('returns the instance', () => {
      const passport = new Passport();
      expect(setUpSignIn(passport, { findUser })).to.equal(passport);
    });

    it('refuses what is no Passport, one with serializers, and one that is set up', () => {
      const [writing, reading] = [new Passport(), new Passport()];
      writing.serializeUser((user, done) => done(null, user));
      reading.deserializeUser((user, done) => done(null, user));
      const cases = [
        [{}, 'must be a Passport'],
        [undefined, 'must be a Passport'],
        [writing, 'has serializers'],
        [reading, 'has serializers'],
        [setUpSignIn(new Passport(), { findUser }), 'set up already'],
      ];
      for (const [instance, message] of cases) {
        expect(() => setUpSignIn(instance, { findUser })).to.throw(message);
      }
    });

    const BAD_OPTIONS = [
      [{ findUser: undefined }, '"findUser"'],
      [{ loginUrl: '/login' }, '"loginUrl"'],
      [{ loginURL: 'login' }, '"loginURL"'],
      [{ loginURL: '//other.example/login' }, '"loginURL"'],
      [{ loginURL: 'javascript:alert(1)' }, '"loginURL"'],
      [{ lifetime: 0 }, '"lifetime"'],
      [{ lifetime: '30d' }, '"lifetime"'],
      [{ lifetime: 60, rememberFor: 61 }, 'longer than "lifetime"'],
      [{ rememberFor: 30 * DAY }, 'Both are in seconds'],
      [{ mayEnter: true }, '"mayEnter"'],
      [{ secondFactor: { url: '/code' } }, '"when"'],
      [{ secondFactor: { when: findUser } }, '"url"'],
      [{ secondFactor: { when: findUser, url: '/code', except: 'jwt' } }, '"except"'],
      [{ trustedOrigins: 'https://app.example' }, '"trustedOrigins"'],
      [{ trustedOrigins: ['https://*.example'] }, 'no path or wildcard'],
      [{ trustedOrigins: ['null'] }, 'no path or wildcard'],
      [{ secret: 'short and secret' }, '"secret"'],
      [{ secret: [] }, '"secret"'],
    ];
    for (const [options, message] of BAD_OPTIONS) {
      it(`refuses ${JSON.stringify(options)}, and leaves the instance as it was`, () => {
        const passport = new Passport();
        expect(() => setUpSignIn(passport, { findUser, ...options }))
          .to.throw(message)
          .with.property('message')
          .not.include('short and secret');
        setUpSignIn(passport, { findUser });
      });
    }

    it('warns of a serializer that comes later, which would never run', async () => {
      setUpSignIn(new Passport(), { findUser }).serializeUser((user, done) => done(null, user));
      expect(await warnings(/never called/)).to.have.length(1);
    });

    it('leaves other instances as released', async () => {
      const app = await open({ options: { mayEnter: () => false } });
      const other = new Passport().use(new SignedInStrategy());
      app.router.get('/other', other.authenticate('signed-in'), app.show);
      expect((await app.browser().get('/other')).text).to.equal('Unauthorized');
    });
  });

  describe('a login', () => {
    it('keeps only the ID in session.passport, and tells when and how it was made', async () => {
      const app = await open();
      const ada = app.client();
      expect((await ada.get('/me')).json).to.eql({ id: null });
      const before = Date.now();
      await logIn(ada);
      const { id, login } = (await ada.get('/me')).json;
      expect([id, login.methods]).to.eql(['ada', ['local']]);
      expect(Date.parse(login.at)).to.be.within(before, Date.now());
      expect((await app.storedSessions()).map((it) => it.passport)).to.eql([{ user: 'ada' }]);
    });

    it('ends after 30 days, however active it is', async () => {
      const ada = (await open()).client();
      await logIn(ada);
      expect(await later(30 * DAY - MINUTE, () => whoIs(ada))).to.equal('ada');
      expect(await later(30 * DAY, () => whoIs(ada))).to.equal(null);
    });

    it('ends with signOut, also for a copy of its cookie', async () => {
      const ada = (await open()).client();
      await logIn(ada);
      const copy = ada.copy();
      await ada.post('/logout');
      expect([await whoIs(ada), await whoIs(copy)]).to.eql([null, null]);
    });
  });

  describe('signIn', () => {
    /** Each signs in the user of the path's ID, after a change of their stamp. */
    const WAYS = {
      signIn: (app, req, user) => app.passport.signIn(req, user),
      'req.login': (_app, req, user) =>
        new Promise((resolve, reject) => req.login(user, (it) => (it ? reject(it) : resolve()))),
    };

    for (const [way, signIn] of Object.entries(WAYS)) {
      async function openWithRoute(options) {
        const app = await open({ options });
        const handler = async (req, res) => {
          const user = app.users.get(req.params.id);
          if (req.query.restamp) user.stamp++;
          await signIn(app, req, user);
          app.show(req, res);
        };
        app.passport.use(new BearerStrategy({ tokens, findUser: (id) => app.users.get(id) }));
        app.router.post('/as/:id', handler);
        app.router.post('/token/as/:id', app.passport.authenticate('bearer'), handler);
        app.router.get('/recent', app.passport.authenticate('signed-in', { maxAge: 60 }), app.show);
        return app;
      }

      it(`makes a recent login under a new session ID (${way})`, async () => {
        const visitor = (await openWithRoute()).client();
        await logIn(visitor, 'bob');
        const planted = visitor.copy();
        expect((await visitor.post('/as/ada')).json.reached).to.equal('ada');
        expect((await visitor.get('/recent')).json.reached).to.equal('ada');
        expect((await visitor.get('/me')).json.login.methods).to.eql([]);
        expect(await whoIs(planted)).to.equal(null);
      });

      it(`takes the new stamp of the session's own user, and keeps the time (${way})`, async () => {
        const app = await openWithRoute({ lifetime: 7200 });
        const [ada, elsewhere] = [app.client(), app.client()];
        for (const visitor of [ada, elsewhere]) await logIn(visitor);
        const { login } = (await ada.get('/me')).json;
        const copy = ada.copy();
        await later(60 * MINUTE, async () => {
          await ada.post('/as/ada?restamp=1');
          expect((await ada.get('/me')).json).to.eql({ id: 'ada', login });
          expect((await ada.get('/recent')).json.code).to.equal('reauthentication_required');
          expect([await whoIs(elsewhere), await whoIs(copy)]).to.eql([null, null]);
        });
        expect(await later(120 * MINUTE, () => whoIs(ada))).to.equal(null);
      });

      it(`never turns a bearer token into a recent login (${way})`, async () => {
        const ada = (await openWithRoute()).client();
        const headers = { authorization: `Bearer ${await tokens.issue('ada')}` };
        await ada.post('/token/as/ada', { headers });
        expect((await ada.get('/me')).json).to.eql({
          id: 'ada',
          login: { at: new Date(0).toISOString(), methods: [] },
        });
        expect((await ada.get('/recent')).json.code).to.equal('reauthentication_required');
      });

      it(`makes a new login after a strategy has admitted the user (${way})`, async () => {
        const app = await openWithRoute();
        app.router.post('/again', (req, res, next) =>
          app.passport.authenticate('local', (_error, user) =>
            signIn(app, req, user).then(() => res.json({}), next),
          )(req, res, next),
        );
        const ada = app.client();
        await ada.post('/as/ada');
        await later(60 * MINUTE, async () => {
          await logIn(ada, 'ada', { path: '/again' });
          expect((await ada.get('/recent')).json.reached).to.equal('ada');
          expect((await ada.get('/me')).json.login.methods).to.eql(['local']);
        });
      });
    }

    it('rejects what is no user, and leaves the old login standing', async () => {
      const app = await open();
      const given = [undefined, false, 'ada', {}, { id: { $ne: null } }, [{ id: 'ada' }]];
      app.router.post('/as/:at', async (req, res) =>
        res.json(await app.passport.signIn(req, given[req.params.at])),
      );
      const bob = app.client();
      await logIn(bob, 'bob');
      for (const at of given.keys()) {
        expect((await bob.post(`/as/${at}`)).json.error.code).to.equal('misconfigured');
      }
      expect(await whoIs(bob)).to.equal('bob');
    });
  });

  describe('rememberFor', () => {
    const options = { rememberFor: 7 * 24 * 3600 };
    const daysOf = ({ headers }) => {
      const expires = /expires=([^;]+)/i.exec(headers.get('set-cookie'))?.[1];
      return expires && Math.round((Date.parse(expires) - Date.now()) / DAY);
    };
    const LAYERS = {
      'express-session': () => ({}),
      'cookie-session': () => ({ sessionMiddleware: cookieSession({ keys: ['k'] }) }),
    };

    for (const [layer, setUp] of Object.entries(LAYERS)) {
      it(`makes the cookie last only when that is asked for, on ${layer}`, async () => {
        const app = await open({ options, ...setUp() });
        const days = {};
        for (const remember of ['on', 'true', '1', 'off', 'false', '0', '']) {
          days[remember] = daysOf(await logIn(app.client(), 'ada', { remember })) ?? 0;
        }
        expect(days).to.eql({ on: 7, true: 7, 1: 7, off: 0, false: 0, 0: 0, '': 0 });
      });

      it(`is not inherited by the browser's next user, on ${layer}`, async () => {
        const visitor = (await open({ options, ...setUp() })).client();
        await logIn(visitor, 'ada', { remember: 'on' });
        expect(daysOf(await logIn(visitor, 'bob'))).to.equal(undefined);
      });

      it(`outlasts a renewal by signIn, on ${layer}`, async () => {
        const app = await open({ options, ...setUp() });
        app.router.post('/renew', async (req, res) =>
          res.json(await app.passport.signIn(req, req.user)),
        );
        const ada = app.client();
        await logIn(ada, 'ada', { remember: 'on' });
        expect(daysOf(await ada.post('/renew'))).to.equal(7);
      });
    }

    it("is decided by a provider's start, and not by its callback", async () => {
      const app = await open({ options });
      const { begin } = await app.addProvider();
      const [ada, bob] = [app.browser(), app.browser()];
      expect(daysOf(await ada.get(await begin(ada, { path: '/auth/oidc?remember=1' })))).to.equal(
        7,
      );
      expect(daysOf(await bob.get(`${await begin(bob)}&remember=1`))).to.equal(undefined);
    });

    it('is named when a form has the field without it', async () => {
      await logIn((await open()).client(), 'ada', { remember: 'on' });
      expect(await warnings(/"rememberFor"/)).to.have.length(1);
    });
  });

  describe('authorize', () => {
    async function openWithLinks() {
      const app = await open();
      const { passport, router } = app;
      const linked = (req, res) => res.json({ linked: req.account.id });
      const { begin } = await app.addProvider({ route: LAND });
      router.all('/link/oidc', passport.authorize('oidc'), linked);
      router.post('/link/local', passport.authorize('local'), linked);
      router.post('/link/slowly', passport.authorize('local', { maxAge: 3600 }), linked);
      return { app, begin };
    }

    it('needs a login of the last 10 minutes, with any strategy', async () => {
      const ada = (await openWithLinks()).app.client();
      const outcomes = async () => {
        const replies = [];
        for (const path of ['/link/oidc', '/link/local', '/link/slowly']) {
          const { json, status } = await logIn(ada, 'ada', { path });
          replies.push(json?.code ?? status);
        }
        return replies;
      };
      expect(await outcomes()).to.eql(Array(3).fill('not_signed_in'));
      await logIn(ada);
      expect(await later(9 * MINUTE, outcomes)).to.eql([302, 200, 200]);
      const stale = 'reauthentication_required';
      expect(await later(10 * MINUTE, outcomes)).to.eql([stale, stale, 200]);
    });

    it("does not ask a provider's callback again, and does not make the login new", async () => {
      const { app, begin } = await openWithLinks();
      const ada = app.browser();
      await logIn(ada);
      const { login } = (await ada.get('/me')).json;
      const callback = await later(9 * MINUTE, () => begin(ada, { path: '/link/oidc' }));
      await later(11 * MINUTE, async () => {
        expect((await ada.get(callback)).location).to.equal('/home');
        expect((await ada.get('/me')).json).to.eql({ id: 'ada', login });
      });
      expect(app.events.at(-1)).to.eql({ type: 'linked', strategy: 'oidc', userId: 'ada' });
    });

    it('sends a page to sign in again, and then back', async () => {
      const ada = (await openWithLinks()).app.browser();
      await logIn(ada);
      expect((await later(10 * MINUTE, () => ada.get('/link/oidc'))).location).to.equal(
        '/login?failure=reauthentication_required&returnTo=%2Flink%2Foidc',
      );
    });
  });

  describe('onEvent', () => {
    it('hears of each sign-in, failure and sign-out once, and not of guarded requests', async () => {
      const app = await open({ options: { mayEnter: ({ id }) => id === 'ada' } });
      const visitor = app.client();
      await visitor.get('/notes');
      await logIn(visitor, 'ada', { password: 'wrong' });
      await logIn(visitor, 'bob');
      await logIn(visitor);
      await visitor.get('/notes');
      await visitor.post('/logout');
      await visitor.post('/logout');
      expect(app.events).to.eql([
        { type: 'failed', strategy: 'local', code: 'bad_credentials' },
        { type: 'failed', strategy: 'local', code: 'not_allowed', userId: 'bob' },
        { type: 'signed_in', strategy: 'local', userId: 'ada' },
        { type: 'signed_out', userId: 'ada' },
      ]);
      expect(app.events.map(({ req }) => req.path)).to.eql([...Array(3).fill('/login'), '/logout']);
    });

    it('hears of a sign-in without a session, of req.logout, and of a second factor', async () => {
      const secondFactor = { when: ({ id }) => id === 'bob', url: '/code' };
      const app = await open({ options: { secondFactor } });
      app.router.post('/token', app.passport.authenticate('local', { session: false }), app.show);
      app.router.post('/out', (req, res) => req.logout(() => res.json({})));
      const ada = app.client();
      await logIn(ada, 'ada', { path: '/token' });
      await logIn(ada);
      await ada.post('/out');
      await logIn(app.client(), 'bob');
      expect(app.events.map(({ type, userId }) => `${type} ${userId}`)).to.eql([
        'signed_in ada',
        'signed_in ada',
        'signed_out ada',
        'second_factor_required bob',
      ]);
    });

    it('hears of an error, and of no sign-in when the store fails', async () => {
      const app = await open();
      const error = new Error('The store is down.');
      app.store.set = (_id, _session, done) => done(error);
      expect((await logIn(app.client())).status).to.equal(500);
      expect(app.events).to.eql([{ type: 'error', strategy: 'local', error }]);
    });

    it('changes no outcome when it throws, rejects or hangs', async () => {
      const fail = () => {
        throw new Error('The log is down.');
      };
      for (const onEvent of [fail, async () => fail(), () => new Promise(() => {})]) {
        const ada = (await open({ options: { onEvent } })).client();
        expect((await logIn(ada, 'ada', { password: 'x' })).json.code).to.equal('bad_credentials');
        await logIn(ada);
        expect(await whoIs(ada)).to.equal('ada');
      }
      expect(await warnings(/onEvent threw/)).to.have.length(2);
    });
  });
});
