import { expect } from 'chai';
import cookieSession from 'cookie-session';
import express from 'express';
import session from 'express-session';
import express4 from 'express4';
import passport, { Passport } from 'passport';
import { isolate, OidcStrategy, SignedInStrategy, signOut, userIdSessions } from 'passport-signin';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { closingAfterEach, serve, Visitor } from '../support/http.js';
import { CLIENT, startStandIn } from '../support/stand-in.js';

const stored = (store) => session({ store, secret: 's', resave: false, saveUninitialized: false });

describe('isolate', () => {
  const closing = closingAfterEach();

  /** A host and a library, each with a user 1 and a user 2 of its own kind. */
  async function open({ framework = express, sessionLayer = stored, libraryFirst }) {
    const provider = closing(await startStandIn());
    const app = framework().set('env', 'test').use(sessionLayer());
    const { url } = closing(await serve(app));
    const requests = [];
    const hooks = { before() {} };
    app.use((req, _res, next) => Promise.resolve(hooks.before(req)).then(() => next()));

    function side(instance, kind) {
      const sessions = userIdSessions({ findUser: (id) => ({ id, kind }), stampOf: () => kind });
      instance.serializeUser(sessions.serialize);
      instance.deserializeUser(sessions.deserialize);
      const options = { ...CLIENT, issuer: provider.url, callbackURL: `${url}/${kind}/oidc` };
      instance.use(
        new OidcStrategy(options, ({ id, req }) => requests.push(req) && { id: Number(id), kind }),
      );
      instance.use(new SignedInStrategy());
      const router = framework.Router().use(instance.initialize(), instance.session());
      router.get(
        `/${kind}/oidc`,
        instance.authenticate('oidc', { successReturnToOrRedirect: '/who' }),
      );
      router.get(`/${kind}/only`, instance.authenticate('signed-in', { maxAge: 60 }), (_req, res) =>
        res.end(),
      );
      return router;
    }
    const admin = isolate(new Passport(), 'admin');
    const routers = [side(new Passport(), 'customer'), side(admin, 'staff')];
    app.use(libraryFirst ? routers.reverse() : routers);

    const actions = {
      'req.login': (req, done) => req.login({ id: 2, kind: 'customer' }, done),
      'req.logout': (req, done) => req.logout(done),
      signOut: (req, done) => signOut(req).then(done, done),
      signOutAll: (req, done) => signOut(req, { all: true }).then(done, done),
      'admin.signIn': (req, done) => admin.signIn(req, { id: 2, kind: 'staff' }).then(done, done),
      'admin.signOut': (req, done) => admin.signOut(req).then(done, done),
      twice: (req, done) => req.logout(() => signOut(req, { all: true }).then(done, done)),
      remember: (req, done) => done(void (req.session.cart = 'pears')),
    };
    const label = (user) => (user ? `${user.kind} ${user.id}` : null);
    const who = (req, res) => res.json([label(req.user), label(admin.userOf(req))]);
    app.post('/:action', (req, _res, next) => actions[req.params.action](req, next), who);
    app.get('/who', who);
    app.get('/cart', (req, res) => res.json(req.session.cart));

    const ada = new Visitor(url);
    const begin = async (kind, query = '') =>
      provider.approve((await ada.get(`/${kind}/oidc${query}`)).location, '1');
    const act = async (step) =>
      (await (step in actions ? ada.post(`/${step}`) : ada.follow(await begin(step)))).json;
    return { ada, act, begin, requests, hooks };
  }

  const STEPS = [
    ['staff', null, 'staff 1'],
    ['customer', 'customer 1', 'staff 1'],
    ['admin.signIn', 'customer 1', 'staff 2'],
    ['req.login', 'customer 2', 'staff 2'],
    ['req.logout', null, 'staff 2'],
    ['customer', 'customer 1', 'staff 2'],
    ['admin.signOut', 'customer 1', null],
    ['admin.signOut', 'customer 1', null],
    ['staff', 'customer 1', 'staff 1'],
    ['signOut', null, 'staff 1'],
    ['req.login', 'customer 2', 'staff 1'],
    ['signOutAll', null, null],
  ];
  const setUps = {
    'Express 5': {},
    'Express 4': { framework: express4 },
    'cookie-session': { sessionLayer: () => cookieSession({ keys: ['k'] }) },
  };

  for (const libraryFirst of [true, false]) {
    for (const [name, setUp] of Object.entries(setUps)) {
      it(`keeps each side's user on ${name}, mounted ${libraryFirst ? 'first' : 'second'}`, async () => {
        const { ada, act } = await open({ ...setUp, libraryFirst });
        for (const [step, ...users] of STEPS) {
          const before = ada.copy();
          expect(await act(step), step).to.eql(users);
          expect((await ada.get('/who')).json, `after ${step}`).to.eql(users);
          const guards = [await ada.get('/customer/only'), await ada.get('/staff/only')];
          expect(guards.map(({ status }) => status)).to.eql(
            users.map((user) => (user ? 200 : 401)),
          );
          if (!setUp.sessionLayer)
            expect((await before.get('/who')).json, 'old ID').to.eql([null, null]);
        }
      });
    }
  }

  it("keeps the host's data, and return paths work", async () => {
    const { ada, act, begin } = await open({});
    await act('remember');
    expect((await ada.get(await begin('staff', '?returnTo=/staff/only'))).location).to.equal(
      '/staff/only',
    );
    await act('admin.signOut');
    expect((await ada.get('/cart')).json).to.equal('pears');
  });

  it("keeps each side's attempts apart, and through the other's login", async () => {
    const { ada, begin, requests } = await open({});
    const [staff, customer] = [await begin('staff'), await begin('customer')];
    expect((await ada.get(staff.replace('/staff/', '/customer/'))).status).to.equal(401);
    await ada.get(customer);
    expect((await ada.follow(staff)).json).to.eql(['customer 1', 'staff 1']);
    expect(requests[1].res.req, 'verify gets the real request').to.equal(requests[1]);
  });

  for (const step of ['customer', 'req.login', 'signOut', 'admin.signOut']) {
    it(`does not revive, through ${step}, a login that ended while that request ran`, async () => {
      const { ada, act, begin, hooks } = await open({
        sessionLayer: () => stored(closing(new SqliteSessionStore(':memory:'))),
      });
      await act('staff');
      await act('customer');
      const callback = await begin('customer');
      hooks.before = () => {
        hooks.before = () => {};
        return ada.copy().post('/signOutAll');
      };
      await (step === 'customer' ? ada.get(callback) : act(step));
      const [host, staff] = (await ada.get('/who')).json;
      expect([staff, Boolean(host)]).to.eql([null, step === 'customer' || step === 'req.login']);
    });
  }

  /** Signs both sides in, and makes the store fail at its `nth` call of `method` from then on. */
  async function failingAt(method, nth) {
    const store = new session.MemoryStore();
    const site = await open({ sessionLayer: () => stored(store) });
    await site.act('staff');
    await site.act('customer');
    const usual = store[method].bind(store);
    store[method] = (...args) => (--nth === 0 ? args.at(-1)(new Error('locked')) : usual(...args));
    return site;
  }

  it('ends its login although one write fails', async () => {
    const { ada, act } = await failingAt('set', 1);
    await act('admin.signOut');
    expect((await ada.get('/who')).json).to.eql(['customer 1', null]);
  });

  it("fails its login, and keeps the host's, when one read fails", async () => {
    const { ada } = await failingAt('get', 2);
    expect((await ada.post('/admin.signIn')).status).to.equal(500);
    expect((await ada.get('/who')).json).to.eql(['customer 1', 'staff 1']);
  });

  it('ends every login after an earlier renewal in the same request', async () => {
    const { ada, act } = await open({});
    await act('staff');
    await act('twice');
    expect((await ada.get('/who')).json).to.eql([null, null]);
  });

  it("does not take another middleware's req.admin for a login", async () => {
    const { ada, hooks } = await open({});
    hooks.before = (req) => (req.admin = { email: 'support@mail.example' });
    const { status, text } = await ada.get('/staff/only');
    expect([status, text.includes('something else sets req.admin')]).to.eql([500, true]);
  });

  it('returns the instance, and refuses a name that requests use', () => {
    const instance = new Passport();
    expect(isolate(instance, 'admin')).to.equal(instance);
    for (const name of [
      'user',
      'session',
      'account',
      'body',
      'headers',
      'login',
      'constructor',
      'on',
    ]) {
      expect(() => isolate(new Passport(), name)).to.throw(`already use the name "${name}"`);
    }
    for (const name of ['', 'a:b', '__proto__', undefined]) {
      expect(() => isolate(new Passport(), name)).to.throw('must be a word');
    }
  });

  it("refuses the shared 'passport' export, and a second isolation", () => {
    expect(() => isolate(passport, 'admin')).to.throw('new Passport()');
    expect(() => isolate(isolate(new Passport(), 'one'), 'two')).to.throw('isolated already');
  });
});
