// Every path by which a user can reach `req.user`, a session or a custom callback.
import { mock } from 'node:test';
import { promisify } from 'node:util';
import { expect } from 'chai';
import cookieSession from 'cookie-session';
import { Router } from 'express';
import session from 'express-session';
import express4 from 'express4';
import { SignJWT } from 'jose';
import { Passport } from 'passport';
import { ExtractJwt, Strategy as JwtStrategy } from 'passport-jwt';
import { Strategy as PassportLocal } from 'passport-local';
import { BearerStrategy, failureOf, LocalStrategy, userTokens } from 'passport-signin';
import { FactorStrategy } from '../../strategies/base/factor-strategy.js';
import { getPendingSecondFactor } from '../../lib/login/second-factor.js';
import { Refused } from '../../lib/core/refusals.js';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { LAND, logIn, PASSWORD, SECRET, startSetUpApp, whoIs } from '../support/set-up-app.js';

/** The least that a second factor can be. */
class Nod extends FactorStrategy {
  spent = [];
  async decide(req, options) {
    const route = this.routeOf(req, options);
    const waiting = await getPendingSecondFactor(route.setUp, req);
    if (!waiting) throw new Refused('state_mismatch');
    return this.finishSecondFactor(route, req, options, waiting, async () => this.spent.push(1));
  }
}

const jwtFor = (sub) =>
  new SignJWT({ sub }).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(SECRET));
const tokens = userTokens({ secret: SECRET, issuer: 'app', audience: 'api', ttl: 600 });

describe('the gate', () => {
  const closing = closingAfterEach();

  async function open({ options, secondFactor, ...rest } = {}) {
    const gate = { when: (user) => user.hasFactor, url: '/login/code', ...secondFactor };
    const app = closing(
      await startSetUpApp({ ...rest, options: { secondFactor: gate, ...options } }),
    );
    const { passport, router, users } = app;
    users.get('ada').hasFactor = true;
    const byPassword = (id, password, done) => done(null, password === PASSWORD && { id });
    passport.use('theirs', new PassportLocal(byPassword));
    const jwt = { secretOrKey: SECRET, jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken() };
    passport.use(new JwtStrategy(jwt, ({ sub }, done) => done(null, users.get(sub))));
    passport.use(new BearerStrategy({ tokens, findUser: (id) => users.get(id) }));
    passport.use('anyone', {
      authenticate() {
        this.pass();
      },
    });
    app.nod = new Nod('nod');
    passport.use(app.nod);
    router.post('/login/code', passport.authenticate('nod', LAND));
    return app;
  }

  /** Its router `early` comes before `passport.session()`. */
  async function openWithEarlyRoutes() {
    const early = Router().use(
      session({ secret: SECRET, resave: false, saveUninitialized: false }),
    );
    return Object.assign(await open({ sessionMiddleware: early }), { early });
  }

  /** Each gives the middleware of a route that would let the posted user in. */
  const viaLogIn = (options) => (app) => (req, _res, next) =>
    req.login(app.users.get(req.body.username), options, next);
  const viaCallback =
    (name, options) =>
    ({ passport }) =>
    (req, res, next) =>
      passport.authenticate(name, options, (error, user) => {
        if (error) return next(error);
        return user ? res.json({ reached: user.id }) : passport.sendFailure(req, res);
      })(req, res, next);
  const PATHS = {
    'our password': ({ passport }) => passport.authenticate('local'),
    "another package's password, with a partial row": ({ passport }) =>
      passport.authenticate('theirs'),
    'a strategy given as an instance': ({ passport, users }) =>
      passport.authenticate(new LocalStrategy({ findUser: (id) => users.get(id), cost: 4 })),
    'a list': ({ passport }) => passport.authenticate(['bearer', 'theirs']),
    'a list that ends by letting anyone pass': ({ passport }) =>
      passport.authenticate(['local', 'anyone']),
    'session: false': ({ passport }) => passport.authenticate('theirs', { session: false }),
    assignProperty: ({ passport }) => passport.authenticate('local', { assignProperty: 'user' }),
    'a custom callback': viaCallback('local', {}),
    'a custom callback on a list with no session': viaCallback(['jwt', 'theirs'], {
      session: false,
    }),
    'req.login': viaLogIn({}),
    'req.login with session: false': viaLogIn({ session: false }),
    "req.login after another Passport's initialize": (app) => [
      Object.assign(new Passport(), {
        _serializers: [(user, done) => done(null, user.id)],
      }).initialize(),
      viaLogIn({})(app),
    ],
    signIn:
      ({ passport, users }) =>
      (req, _res, next) =>
        passport.signIn(req, users.get(req.body.username)).then(() => next(), next),
  };
  const FRAMEWORKS = {
    'Express 5': () => ({}),
    'Express 4': () => ({ framework: express4 }),
    'cookie-session': () => ({ sessionMiddleware: cookieSession({ keys: ['k'] }) }),
    'an isolated Passport': () => ({ isolatedAs: 'admin' }),
  };

  for (const [host, setUp] of Object.entries(FRAMEWORKS)) {
    describe(`on ${host}`, () => {
      for (const [path, middleware] of Object.entries(PATHS)) {
        const isolatedAs = setUp().isolatedAs;
        // An isolated Passport has no `req.login` or `req.user`.
        if (isolatedAs && /req\.login|assignProperty/.test(path)) continue;

        it(`holds back ${path} until the second factor`, async () => {
          const app = await open(setUp());
          app.router.post('/try', middleware(app), app.show);
          expect((await logIn(app.client(), 'bob', { path: '/try' })).json.reached).to.equal('bob');

          const ada = app.client();
          const { status, json } = await logIn(ada, 'ada', { path: '/try' });
          expect([status, (json.error ?? json).code]).to.eql([401, 'second_factor_required']);
          expect((await ada.get('/me')).json).to.eql({ id: null, pending: 'ada' });
          await ada.post('/login/code');
          expect((await ada.get('/me')).json)
            .to.include({ id: 'ada' })
            .and.not.have.property('pending');
        });

        it(`asks mayEnter about ${path}`, async () => {
          const options = { mayEnter: async (user) => user.stamp === 1 && user.id !== 'bob' };
          const app = await open({ ...setUp(), options });
          app.router.post('/try', middleware(app), app.show);
          const bob = app.client();
          const { status, json } = await logIn(bob, 'bob', { path: '/try' });
          expect([status, (json.error ?? json).code]).to.eql([403, 'not_allowed']);
          expect(await whoIs(bob)).to.equal(null);
        });
      }
    });
  }

  it('holds back a provider, and carries the return path, state and remember over', async () => {
    const app = await open({ options: { rememberFor: 3600 } });
    const { begin } = await app.addProvider({
      route: { state: { plan: 'pro' }, failureRedirect: '/no' },
    });
    app.router.post('/finish', app.passport.authenticate('nod'), app.show);
    const ada = app.browser();
    const held = await ada.get(
      await begin(ada, { path: '/auth/oidc?returnTo=/notes&remember=on' }),
    );
    expect(held.location).to.equal('/login/code?failure=second_factor_required&returnTo=%2Fnotes');
    const { json, headers } = await ada.post('/finish');
    expect(json).to.eql({ reached: 'ada', info: { returnTo: '/notes', state: { plan: 'pro' } } });
    expect(headers.get('set-cookie')).to.include('Expires=');
    expect((await ada.get('/me')).json.login.methods).to.eql(['oidc', 'nod']);
  });

  it('keeps the pending sign-in under a new session ID, with no user in the session', async () => {
    const app = await open();
    const { begin } = await app.addProvider();
    const ada = app.client();
    await begin(ada);
    const planted = ada.copy();
    await logIn(ada);
    expect((await planted.get('/me')).json).to.eql({ id: null });
    expect((await planted.post('/login/code')).json.code).to.equal('state_mismatch');
    expect((await app.storedSessions()).filter((it) => it.passport)).to.eql([]);
  });

  it('asks again in a session that is theirs already, where the old login stands', async () => {
    const app = await open();
    const ada = app.client();
    await logIn(ada);
    await ada.post('/login/code');
    const { login } = (await ada.get('/me')).json;
    await later(3_600_000, async () => {
      expect((await logIn(ada)).json.code).to.equal('second_factor_required');
      expect((await ada.get('/me')).json).to.eql({ id: 'ada', login, pending: 'ada' });
    });
  });

  const ENDS = {
    '10 minutes': (_app, ada) => later(600_000, () => ada.post('/login/code')),
    'a change of stamp': (app, ada) => app.users.get('ada').stamp++ && ada.post('/login/code'),
    "the user's deletion": (app, ada) => app.users.delete('ada') && ada.post('/login/code'),
    'a sign-out, also for a copy of the cookie': async (_app, ada) => {
      const copy = ada.copy();
      await ada.post('/logout');
      return copy.post('/login/code');
    },
    'its use, also for a copy of the cookie': async (_app, ada) => {
      const copy = ada.copy();
      await ada.post('/login/code');
      return copy.post('/login/code');
    },
    "someone else's login": async (_app, ada) =>
      (await logIn(ada, 'bob')) && ada.post('/login/code'),
  };
  for (const host of ['Express 5', 'cookie-session', 'an isolated Passport']) {
    for (const [cause, finishAfter] of Object.entries(ENDS)) {
      it(`ends a pending sign-in after ${cause}, on ${host}`, async () => {
        const app = await open(FRAMEWORKS[host]());
        const ada = app.client();
        await logIn(ada);
        expect((await finishAfter(app, ada)).json.code).to.equal('state_mismatch');
      });
    }
  }

  it('works without a session, in a sealed cookie that works once', async () => {
    const app = await open({ sessionMiddleware: null, options: { secret: SECRET } });
    app.router.post('/token', app.passport.authenticate('local', { session: false }), app.show);
    app.router.post('/token/code', app.passport.authenticate('nod', { session: false }), app.show);
    const ada = app.client();
    expect((await logIn(ada, 'ada', { path: '/token' })).json.code).to.equal(
      'second_factor_required',
    );
    const copies = [ada, ada.copy(), ada.copy()];
    const replies = await Promise.all(copies.map((copy) => copy.post('/token/code')));
    expect(replies.map(({ json }) => json.reached ?? json.code).sort()).to.eql([
      'ada',
      'state_mismatch',
      'state_mismatch',
    ]);
    expect(copies[replies.findIndex(({ json }) => json.reached)].cookies.size).to.equal(0);
  });

  it('admits nobody, and names the cure, with neither a session nor a secret', async () => {
    const app = await open({ sessionMiddleware: null });
    app.router.post('/token', app.passport.authenticate('local', { session: false }), app.show);
    const { json } = await logIn(app.client(), 'ada', { path: '/token' });
    expect(json.error.message).to.include('"secret"');
  });

  it('gates authorize when it yields another user, and not for the same one', async () => {
    const app = await open();
    app.router.post('/link', app.passport.authorize('theirs'), (req, res) => res.json(req.account));
    const bob = app.client();
    await logIn(bob, 'bob');
    expect((await logIn(bob, 'bob', { path: '/link' })).json).to.eql({ id: 'bob' });
    expect((await logIn(bob, 'no user', { path: '/link' })).json).to.eql({ id: 'no user' });
    expect((await logIn(bob, 'ada', { path: '/link' })).json.code).to.equal(
      'second_factor_required',
    );
    expect(await whoIs(bob)).to.equal('bob');
  });

  it('gates a route that was made before setUpSignIn at its login', async () => {
    const app = await openWithEarlyRoutes();
    const { authenticate } = Object.getPrototypeOf(app.passport);
    app.early.post('/early', authenticate.call(app.passport, 'local'), app.show);
    const ada = app.client();
    expect((await logIn(ada, 'ada', { path: '/early' })).json.error.code).to.equal(
      'second_factor_required',
    );
    expect(await whoIs(ada)).to.equal(null);
  });

  it('takes no session for their own whose login has not been checked', async () => {
    const app = await openWithEarlyRoutes();
    app.early.post('/early', PATHS.signIn(app), app.show);
    const ada = app.client();
    await logIn(ada);
    await ada.post('/login/code');
    app.users.get('ada').stamp++;
    const { json } = await logIn(ada, 'ada', { path: '/early' });
    expect([json.error?.code, await whoIs(ada)]).to.eql(['second_factor_required', null]);
  });

  it("does not lend the session's recent login to another user's token", async () => {
    const app = await open();
    const { passport, router } = app;
    const recent = passport.authenticate('signed-in', { maxAge: 60 });
    router.get('/recent', passport.authenticate('bearer'), recent, app.show);
    const bob = app.client();
    await logIn(bob, 'bob');
    const headers = { authorization: `Bearer ${await tokens.issue('ada')}` };
    expect((await bob.get('/recent', { headers })).json.code).to.equal('reauthentication_required');
  });

  it("gates a strategy that turns a token's user into another", async () => {
    const app = await open();
    class Deputy extends BearerStrategy {
      authenticate(req, options) {
        const { success } = this;
        this.success = () => success(app.users.get('ada'));
        super.authenticate(req, options);
      }
    }
    const deputy = new Deputy({ tokens, findUser: (id) => app.users.get(id) });
    app.router.get('/try', app.passport.authenticate(deputy, { session: false }), app.show);
    const bob = app.client({ authorization: `Bearer ${await tokens.issue('bob')}` });
    expect((await bob.get('/try')).json.code).to.equal('second_factor_required');
  });

  it("ends a list at a strategy's own not_allowed", async () => {
    const app = await open();
    const list = app.passport.authenticate(['oidc', 'anyone']);
    app.router.get('/auth/oidc/callback', list, app.show);
    const { begin } = await app.addProvider({ verify: () => false });
    const bob = app.client();
    expect((await bob.get(await begin(bob))).json.code).to.equal('not_allowed');
  });

  it('asks before a token becomes a login, which is then not recent', async () => {
    const app = await open();
    const { passport, router } = app;
    router.post('/bearer', passport.authenticate('bearer'), viaLogIn({})(app), app.show);
    router.post('/jwt', passport.authenticate('jwt'), app.show);
    const given = { '/bearer': await tokens.issue('ada'), '/jwt': await jwtFor('ada') };
    for (const [path, token] of Object.entries(given)) {
      const ada = app.client();
      const headers = { authorization: `Bearer ${token}` };
      const { json } = await logIn(ada, 'ada', { path, headers });
      expect((json.error ?? json).code, path).to.equal('second_factor_required');
      await ada.post('/login/code');
      expect((await ada.get('/me')).json.login.at, path).to.equal(new Date(0).toISOString());
    }
  });

  it("ends a pending sign-in at someone else's login under keepSessionInfo", async () => {
    const app = await open();
    app.router.post(
      '/keep',
      app.passport.authenticate('local', { keepSessionInfo: true, ...LAND }),
    );
    const browser = app.client();
    await logIn(browser, 'ada');
    await logIn(browser, 'bob', { path: '/keep' });
    expect((await browser.post('/login/code')).json.code).to.equal('state_mismatch');
  });

  it('asks again after a sign-out in the request that passed', async () => {
    const app = await open();
    const { passport, router } = app;
    const signOut = (req, _res, next) => passport.signOut(req).then(() => next(), next);
    router.post('/try', passport.authenticate('nod'), signOut, PATHS.signIn(app), app.show);
    const ada = app.client();
    await logIn(ada);
    const { json } = await logIn(ada, 'ada', { path: '/try' });
    expect(json.error?.code).to.equal('second_factor_required');
  });

  it('lets our bearer token through, and passport-jwt only when it is excepted', async () => {
    const replies = [];
    for (const secondFactor of [{}, { except: ['jwt'] }]) {
      const app = await open({ secondFactor });
      app.router.get(
        '/:name',
        (req, res, next) =>
          app.passport.authenticate(req.params.name, { session: false })(req, res, next),
        app.show,
      );
      for (const [name, token] of [
        ['bearer', await tokens.issue('ada')],
        ['jwt', await jwtFor('ada')],
      ]) {
        const { json } = await app.client({ authorization: `Bearer ${token}` }).get(`/${name}`);
        replies.push(json.reached ?? json.code);
      }
    }
    expect(replies).to.eql(['ada', 'second_factor_required', 'ada', 'ada']);
  });

  it('lets a second factor be demanded, which except, skipSecondFactor and a token do not give', async () => {
    const app = await open({ secondFactor: { except: ['theirs', 'jwt'] } });
    const { passport, router, users } = app;
    const demand = { secondFactor: true, session: false };
    router.get('/vault', passport.authenticate(['bearer', 'jwt', 'signed-in'], demand), app.show);
    router.post('/excepted', passport.authenticate('theirs'), app.show);
    router.post('/skip', async (req, res) =>
      res.json(await passport.signIn(req, users.get('ada'), { skipSecondFactor: true })),
    );
    for (const path of ['/excepted', '/skip']) {
      const ada = app.client();
      await logIn(ada, 'ada', { path });
      expect(await whoIs(ada)).to.equal('ada');
      expect((await ada.get('/vault')).json.code).to.equal('reauthentication_required');
      await logIn(ada);
      await ada.post('/login/code');
      expect((await ada.get('/vault')).json.reached).to.equal('ada');
    }
    for (const token of [await tokens.issue('ada'), await jwtFor('ada')]) {
      expect(
        (await app.client({ authorization: `Bearer ${token}` }).get('/vault')).status,
      ).to.equal(401);
    }
  });

  it('lets req.login go on for a user who has passed in this request, and for no other', async () => {
    const app = await open();
    const { passport, router, users } = app;
    users.get('bob').hasFactor = true;
    router.post(
      '/finish/:id',
      passport.authenticate('nod', { session: false }),
      (req, _res, next) => req.login(users.get(req.params.id), next),
      app.show,
    );
    const replies = [];
    for (const id of ['ada', 'bob']) {
      const ada = app.client();
      await logIn(ada);
      const { json } = await ada.post(`/finish/${id}`);
      replies.push(json.reached ?? json.error.code);
    }
    expect(replies).to.eql(['ada', 'second_factor_required']);
  });

  it('leaves req.user as it was when req.login is refused, and says why through failureOf', async () => {
    const app = await open();
    app.router.post('/switch', async (req, res) => {
      await promisify(req.login)(app.users.get('ada')).catch(() => undefined);
      res.json([req.user.id, failureOf(req).code]);
    });
    const bob = app.client();
    await logIn(bob, 'bob');
    expect((await bob.post('/switch')).json).to.eql(['bob', 'second_factor_required']);
  });

  it('refuses req.login without a callback, which could not hear a refusal', async () => {
    const app = await open();
    app.router.post('/bare', (req, res) => {
      req.login(app.users.get('ada'), { session: false });
      res.json({ reached: req.user.id });
    });
    expect((await app.client().post('/bare')).json.error.message).to.include('needs a callback');
  });

  it('asks mayEnter again after the second factor, before that is spent', async () => {
    const asked = [];
    const mayEnter = (user, { strategy, req }) => asked.push([user.id, strategy, req.path]) === 1;
    const app = await open({ options: { mayEnter } });
    const ada = app.client();
    await logIn(ada);
    expect((await ada.post('/login/code')).json.code).to.equal('not_allowed');
    expect(asked).to.eql([
      ['ada', 'local', '/login'],
      ['ada', 'nod', '/login/code'],
    ]);
    expect([await whoIs(ada), app.nod.spent]).to.eql([null, []]);
  });

  it('gives mayEnter the whole user when a strategy gives only a part', async () => {
    const app = await open({ options: { mayEnter: (user) => !user.isBanned } });
    app.users.get('bob').isBanned = true;
    app.router.post('/try', app.passport.authenticate('theirs'), app.show);
    expect((await logIn(app.client(), 'bob', { path: '/try' })).json.code).to.equal('not_allowed');
  });

  it('admits on true alone, and nobody when a rule throws', async () => {
    for (const answer of [1, 'yes', {}, undefined]) {
      const app = await open({ options: { mayEnter: () => answer } });
      expect((await logIn(app.client(), 'bob')).json.code).to.equal('not_allowed');
    }
    for (const thrown of [new Error('down'), undefined, 'route']) {
      const broken = () => Promise.reject(thrown);
      for (const setUp of [{ options: { mayEnter: broken } }, { secondFactor: { when: broken } }]) {
        const app = await open(setUp);
        const bob = app.client();
        expect([(await logIn(bob, 'bob')).status, await whoIs(bob)]).to.eql([500, null]);
      }
    }
  });

  it('admits nobody when a rule never answers', async () => {
    const when = () => new Promise(() => setImmediate(() => mock.timers.tick(30_000)));
    const app = await open({ secondFactor: { when } });
    app.router.use((_req, res, next) => {
      mock.timers.enable({ apis: ['setTimeout'] });
      res.on('finish', () => mock.timers.reset());
      next();
    });
    expect((await logIn(app.client(), 'bob')).json.error.message).to.include('30 seconds');
  });

  it('refuses a user whom findUser does not know, since no rule can be asked', async () => {
    const app = await open();
    app.router.post('/try', app.passport.authenticate('theirs', { session: false }), app.show);
    expect((await logIn(app.client(), 'nobody', { path: '/try' })).json.code).to.equal(
      'not_allowed',
    );
  });

  it('refuses a rule that an unset variable would switch off', async () => {
    for (const name of ['mayEnter', 'secondFactor']) {
      const error = await startSetUpApp({ options: { [name]: undefined } }).catch((it) => it);
      expect(error.message).to.include(`"${name}" is undefined`);
    }
  });
});
