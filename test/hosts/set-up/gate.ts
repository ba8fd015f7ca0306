// Every path by which a user can reach a handler, a session or a custom callback on a host.
import { expect } from 'chai';
import { BearerStrategy, failureOf, LocalStrategy, signOut, userTokens } from 'passport-signin';
import { FactorStrategy } from '../../../strategies/base/factor-strategy.js';
import { getPendingSecondFactor } from '../../../lib/login/second-factor.js';
import { Refused } from '../../../lib/core/refusals.js';
import { LAND, logIn, SECRET, whoIs } from '../../support/set-up-app.js';
import { appOpener, cookieSecondsOf, jwtHeaderFor, resultOf } from './app.js';

/** A second factor that asks for nothing. */
class Nod extends FactorStrategy {
  async decide(req, options) {
    const route = this.routeOf(req, options);
    const waiting = await getPendingSecondFactor(route.setUp, req);
    if (!waiting) throw new Refused('state_mismatch');
    return this.finishSecondFactor(route, req, options, waiting, async () => undefined);
  }
}

const tokens = userTokens({ secret: SECRET, issuer: 'app', audience: 'api', ttl: 600 });
const NO_SESSION = { session: false };

/** Each gives the steps and the handler of a route that would let the posted user in. */
function pathsOn(host) {
  const via = (names, options) => (app) => [app.authenticate(names, options)];
  const viaCallback = (names, options) => (app) => [
    host.withCallback(app.passport, names, options, (req, res, user) =>
      user ? { reached: user.id } : void app.passport.sendFailure(req, res),
    ),
  ];
  const viaHandler =
    (enter, steps = () => []) =>
    (app) => [
      steps(app),
      async (req) => {
        await enter(req, app.users.get(host.bodyOf(req).username), app);
        return app.show(req);
      },
    ];
  const viaLogIn = (options, steps) =>
    viaHandler((req, user) => host.logIn(req, user, options), steps);
  const instance = ({ users }) => new LocalStrategy({ findUser: (id) => users.get(id), cost: 4 });

  const withSessions = {
    'our password': via('local'),
    "another package's password, with a partial row": via('theirs'),
    'a strategy given as an instance': (app) => via(instance(app))(app),
    'a list': via(['bearer', 'theirs']),
    'a list that ends by letting anyone pass': via(['local', 'anyone']),
    'a custom callback': viaCallback('local', {}),
    signIn: viaHandler((req, user, { passport }) => passport.signIn(req, user)),
  };
  const either = {
    'session: false': via('theirs', NO_SESSION),
    'a custom callback on a list': viaCallback(['jwt', 'theirs'], NO_SESSION),
  };
  // An isolated Passport has no `req.user` or `req.login`.
  if (host.isIsolated) return { withSessions, either };
  withSessions["the host's login"] = viaLogIn({});
  either.assignProperty = via('local', { ...NO_SESSION, assignProperty: 'user' });
  either["the host's login with session: false"] = viaLogIn(NO_SESSION);
  if (host.otherPassport) {
    withSessions["the host's login after another Passport's initialize()"] = viaLogIn(
      {},
      host.otherPassport,
    );
    either["the host's login after a second initialize()"] = viaLogIn(NO_SESSION, (app) =>
      app.passport.initialize(),
    );
  }
  return { withSessions, either };
}

export function gateScenarios(host) {
  const openApp = appOpener(host);

  /** `ada` has a second factor, and `mayEnter` refuses `eve`. */
  async function open({ except, ...options } = {}, { hasSessions = true } = {}) {
    const secondFactor = { when: (user) => user.hasFactor, url: '/login/code', except };
    const mayEnter = async (user) => !user.isBanned;
    const app = await openApp({ secondFactor, mayEnter, ...options }, { hasSessions });
    const { passport, users } = app;
    users.get('ada').hasFactor = true;
    users.set('eve', { ...users.get('bob'), id: 'eve', isBanned: true });
    passport.use(new BearerStrategy({ tokens, findUser: (id) => users.get(id) }));
    passport.use(new Nod('nod'));
    passport.use('anyone', {
      authenticate() {
        this.pass();
      },
    });
    app.route('/login/code', app.authenticate('nod', hasSessions ? {} : NO_SESSION));
    return app;
  }

  const { withSessions, either } = pathsOn(host);
  const cases = [
    ...Object.entries({ ...withSessions, ...either }).map((path) => [...path, true]),
    ...Object.entries(either).map(([title, path]) => [
      `${title}, in an app with no sessions`,
      path,
    ]),
  ];
  for (const [title, path, hasSessions = false] of cases) {
    it(`stops ${title}`, async () => {
      const app = await open({}, { hasSessions });
      app.route('/try', ...path(app));
      const [ada, bob, eve] = [app.client(), app.client(), app.client()];
      const attempt = async (visitor, name) => {
        const reply = await logIn(visitor, name, { path: '/try' });
        return [reply.status, resultOf(reply)];
      };
      expect(await attempt(eve, 'eve')).to.eql([403, 'not_allowed']);
      expect(await attempt(ada, 'ada')).to.eql([401, 'second_factor_required']);
      expect((await eve.get('/me')).json).to.eql({ id: null });
      expect((await ada.get('/me')).json).to.eql({ id: null, pending: 'ada' });
      expect(app.reached).to.eql([]);

      expect(resultOf(await ada.post('/login/code'))).to.equal('ada');
      expect((await ada.get('/me')).json)
        .to.include({ id: hasSessions ? 'ada' : null })
        .and.not.have.property('pending');
      expect(await attempt(bob, 'bob')).to.eql([200, 'bob']);
    });
  }

  it('stops a provider, and carries the return path, state and remember over', async () => {
    const app = await open({ rememberFor: 3600 });
    const begin = await app.addProvider({
      ...LAND,
      state: { plan: 'pro' },
      failureRedirect: '/no',
    });
    const ada = app.browser();
    const held = await ada.get(await begin(ada, '/auth/oidc?returnTo=/notes&remember=on'));
    expect(held.location).to.equal('/login/code?failure=second_factor_required&returnTo=%2Fnotes');
    expect([await whoIs(ada), app.reached]).to.eql([null, []]);
    const reply = await ada.post('/login/code');
    expect(reply.json.info).to.eql({ returnTo: '/notes', state: { plan: 'pro' } });
    expect(cookieSecondsOf(reply)).to.be.closeTo(3600, 30);
    expect((await ada.get('/me')).json.login.methods).to.eql(['oidc', 'nod']);
  });

  if (!host.alwaysHasCallback) {
    it('stops a route that was made before setUpSignIn, at its login', async () => {
      const app = await open();
      const { authenticate } = Object.getPrototypeOf(app.passport);
      app.route('/early', authenticate.call(app.passport, 'local', LAND));
      const ada = app.client();
      await logIn(ada, 'ada', { path: '/early' });
      expect([(await ada.get('/me')).json, app.reached]).to.eql([{ id: null, pending: 'ada' }, []]);
    });
  }

  it('stops authorize when it yields another user, and not for the same one', async () => {
    const app = await open();
    app.route('/link', app.authorize('theirs'), (req) => ({
      reached: host.stateOf(req).account.id,
    }));
    const bob = app.client();
    await logIn(bob, 'bob');
    const link = async (name) => resultOf(await logIn(bob, name, { path: '/link' }));
    expect([await link('bob'), await link('eve'), await link('ada')]).to.eql([
      'bob',
      'not_allowed',
      'second_factor_required',
    ]);
    expect(await whoIs(bob)).to.equal('bob');
  });

  it('gives a cookie from before the first factor nothing to finish', async () => {
    const app = await open();
    const begin = await app.addProvider();
    const ada = app.client();
    await begin(ada);
    const planted = ada.copy();
    await logIn(ada);
    expect((await planted.get('/me')).json).to.eql({ id: null });
    expect(resultOf(await planted.post('/login/code'))).to.equal('state_mismatch');
  });

  const ENDS = {
    'its use': (_app, ada) => ada.post('/login/code'),
    'a sign-out': (_app, ada) => ada.post('/logout'),
    ...(!host.isIsolated && { 'the signOut export': (_app, ada) => ada.post('/out') }),
    'a change of stamp': (app) => app.users.get('ada').stamp++,
  };
  for (const hasSessions of [true, false]) {
    it(`refuses a replayed ${hasSessions ? 'session' : 'sealed'} cookie`, async () => {
      const app = await open({}, { hasSessions });
      app.route('/try', app.authenticate('local', hasSessions ? {} : NO_SESSION));
      app.route('/out', [], async (req) => [await signOut(req)]);
      for (const [cause, end] of Object.entries(ENDS)) {
        const ada = app.client();
        await logIn(ada, 'ada', { path: '/try' });
        const copy = ada.copy();
        expect((await copy.get('/me')).json.pending).to.equal('ada');
        await end(app, ada);
        expect(resultOf(await copy.post('/login/code')), cause).to.equal('state_mismatch');
        expect((await copy.get('/me')).json, cause).to.eql({ id: null });
      }
    });
  }

  it("ends a pending sign-in at someone else's login, and at the host's logout", async () => {
    const app = await open();
    app.route('/out', [], async (req) => [await host.logOut(req)]);
    const ends = [(ada) => logIn(ada, 'bob')];
    if (!host.isIsolated) ends.push((ada) => ada.post('/out'));
    for (const end of ends) {
      const ada = app.client();
      await logIn(ada);
      await end(ada);
      expect(resultOf(await ada.post('/login/code'))).to.equal('state_mismatch');
    }
  });

  it('leaves the old login standing while it asks, and passes nothing of it on', async () => {
    const app = await open();
    app.route('/vault', app.authenticate('signed-in', { secondFactor: true }));
    const ada = app.client();
    await logIn(ada);
    await ada.post('/login/code');
    const { login } = (await ada.get('/me')).json;
    expect(resultOf(await logIn(ada))).to.equal('second_factor_required');
    expect((await ada.get('/me')).json).to.eql({ id: 'ada', login, pending: 'ada' });
    expect(resultOf(await ada.get('/vault'))).to.equal('ada');
    await logIn(ada, 'bob');
    expect(resultOf(await ada.get('/vault'))).to.equal('reauthentication_required');
  });

  it('lets our bearer token through, and passport-jwt only when it is excepted', async () => {
    const ours = { authorization: `Bearer ${await tokens.issue('ada')}` };
    const results = [];
    for (const except of [[], ['jwt']]) {
      const app = await open({ except });
      app.route('/api', app.authenticate(['bearer', 'jwt'], NO_SESSION));
      for (const headers of [ours, await jwtHeaderFor('ada')]) {
        results.push(resultOf(await app.client(headers).get('/api')));
      }
    }
    expect(results).to.eql(['ada', 'second_factor_required', 'ada', 'ada']);
  });

  it('lets skipSecondFactor through, but not into a route that demands one', async () => {
    const app = await open();
    app.route('/vault', app.authenticate('signed-in', { secondFactor: true }));
    app.route('/skip', [], async (req) => [
      await app.passport.signIn(req, app.users.get('ada'), { skipSecondFactor: true }),
    ]);
    const ada = app.client();
    await ada.post('/skip');
    expect(await whoIs(ada)).to.equal('ada');
    expect(resultOf(await ada.get('/vault'))).to.equal('reauthentication_required');
  });

  it('lets sendFailure answer a refused signIn, and keeps the user who was there', async () => {
    const app = await open();
    const { passport, users } = app;
    const seen = [];
    const ways = [passport.signIn, ...(host.isIsolated ? [] : [host.logIn])];
    ways.forEach((way, index) =>
      app.route(`/switch${index}`, [], (req, res) =>
        way(req, users.get('ada')).catch(() => {
          seen.push([passport.userOf(req).id, failureOf(req).code]);
          passport.sendFailure(req, res);
        }),
      ),
    );
    const bob = app.browser();
    await logIn(bob, 'bob');
    for (const index of ways.keys()) {
      const { location } = await bob.post(`/switch${index}`, { form: {} });
      expect(location).to.equal('/login/code?failure=second_factor_required');
      expect(seen.pop()).to.eql(['bob', 'second_factor_required']);
    }
    expect(await whoIs(bob)).to.equal('bob');
  });

  it('admits nobody when a rule throws', async () => {
    const app = await open({ mayEnter: () => Promise.reject(new Error('Database down.')) });
    const bob = app.browser();
    expect([(await logIn(bob, 'bob')).status, await whoIs(bob)]).to.eql([500, null]);
    expect(app.reached).to.eql([]);
  });
}
