// Nothing may gain more standing than it proved: not a token, an old cookie or a stranger's ID.
import { expect } from 'chai';
import session from 'express-session';
import { SignJWT } from 'jose';
import { Passport } from 'passport';
import { ExtractJwt, Strategy as JwtStrategy } from 'passport-jwt';
import { BearerStrategy } from 'passport-signin';
import { later } from '../support/clock.js';
import { LAND, logIn, SECRET, whoIs } from '../support/set-up-app.js';
import { watchingWarnings } from '../support/warnings.js';
import { codeFor, KEY, postCode, resultOf, totpApps } from '../strategies/totp/support.js';

const DAY = 86_400_000;
const STALE = 'reauthentication_required';

const giving = (user, name) => ({
  name,
  authenticate() {
    this.success(user);
  },
});

async function tokenOf(sub) {
  const jwt = new SignJWT({ sub }).setProtectedHeader({ alg: 'HS256' });
  return { authorization: `Bearer ${await jwt.sign(Buffer.from(SECRET))}` };
}

describe("a login's standing", () => {
  const openWithTotp = totpApps();
  const warnings = watchingWarnings();

  async function open({ except, options, ...rest } = {}) {
    const secondFactor = { when: (user) => user.totp, url: '/login/code', except };
    const app = await openWithTotp({ ...rest, options: { secondFactor, ...options } });
    const { passport, router, users, show } = app;
    const jwt = { jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: SECRET };
    passport.use(new JwtStrategy(jwt, ({ sub }, done) => done(null, users.get(sub))));
    const recently = passport.authenticate('signed-in', { maxAge: 600 });
    router.get('/recent', recently, show);
    router.get('/admin', passport.authenticate('signed-in', { secondFactor: true }), show);
    router.post('/password', async (req, res) => {
      req.user.stamp++;
      await passport.signIn(req, req.user);
      show(req, res);
    });
    return { ...app, recently };
  }
  const codeAt = async (visitor, path) => (await visitor.get(path)).json.code;

  describe("for something that only has a user's ID", () => {
    class Account {
      id = 'ada';
    }
    for (const [kind, row] of Object.entries({
      'a plain row': { id: 'ada', provider: 'elsewhere' },
      'another model': new Account(),
    })) {
      it(`is not a first factor, for ${kind}`, async () => {
        const app = await open();
        await app.totp.importKey('ada', KEY);
        const other = new Passport();
        app.router.post('/link', app.passport.authorize(giving(row, 'row')), app.show);
        app.router.post('/api', other.authenticate(giving(row), { session: false }), app.show);
        const bob = await app.afterPassword('bob');
        for (const path of ['/link', '/api']) {
          expect((await bob.post(path)).status).to.equal(401);
          expect(resultOf(await postCode(bob, codeFor()))).to.equal('state_mismatch');
        }
        expect(await warnings(/does not look like a user/)).to.have.length(1);
      });
    }

    it("starts the second factor for a user's row that has fields missing", async () => {
      const app = await open();
      await app.totp.importKey('ada', KEY);
      app.router.post('/link', app.passport.authorize(giving({ id: 'ada', stamp: 1 }, 'part')));
      const visitor = await app.afterPassword('bob');
      await visitor.post('/link');
      expect(resultOf(await postCode(visitor, codeFor()))).to.equal('admitted');
    });
  });

  describe('after a change of stamp', () => {
    it('finishes no link that a copy of the cookie began', async () => {
      const app = await open();
      const links = [];
      const { begin } = await app.addProvider({ verify: ({ linkTo }) => links.push(linkTo) });
      app.router.get('/link', app.passport.authorize('oidc'));
      const ada = await app.afterPassword('ada', app.browser());
      const callback = await begin(ada.copy(), { path: '/link', sub: 'other' });
      await ada.post('/password');
      await ada.get(callback);
      expect(links).to.eql([]);
    });

    it('offers no key that a copy has seen, although a plain login keeps it', async () => {
      const app = await open();
      const ada = await app.afterPassword();
      const keyOf = async (visitor) => (await visitor.get('/totp')).json.key;
      const seen = await keyOf(ada.copy());
      await logIn(ada);
      expect(await keyOf(ada)).to.equal(seen);
      await ada.post('/password');
      expect(await keyOf(ada))
        .to.have.length(32)
        .and.not.equal(seen);
    });

    it('gets nothing from the ended login, on a route before passport.session()', async () => {
      const sessions = session({ secret: SECRET, resave: false, saveUninitialized: false });
      const sessionMiddleware = (req, res, next) =>
        sessions(req, res, () =>
          req.path === '/early' ? early(req, res, () => res.end()) : next(),
        );
      const app = await open({ except: ['jwt'], sessionMiddleware });
      const early = app.passport.authenticate('jwt');
      await app.totp.importKey('ada', KEY);
      const ada = await app.afterPassword();
      await postCode(ada, codeFor());
      app.users.get('ada').stamp++;
      await ada.post('/early', { headers: await tokenOf('ada') });
      expect([await codeAt(ada, '/admin'), await codeAt(ada, '/recent')]).to.eql([STALE, STALE]);
    });
  });

  describe('is not recent', () => {
    it('for a strategy in tokenStrategies', async () => {
      const app = await open({ options: { tokenStrategies: ['key'] } });
      for (const [name, code] of Object.entries({ key: STALE, pin: undefined })) {
        app.passport.use(name, giving(app.users.get('ada')));
        const recognise = app.passport.authenticate(name, { session: false });
        app.router.get(`/${name}`, recognise, app.recently, app.show);
        expect(await codeAt(app.client(), `/${name}`)).to.equal(code);
      }
    });

    it("for a second Passport's bearer token", async () => {
      const app = await open();
      const [tokens, findUser] = [{ verify: async () => 'ada' }, (id) => app.users.get(id)];
      const other = new Passport().use(new BearerStrategy({ tokens, findUser }));
      app.router.get('/api', other.authenticate('bearer', { session: false }), app.recently);
      expect(await codeAt(app.client({ authorization: 'Bearer x' }), '/api')).to.equal(STALE);
    });

    it('for a token that is exchanged for a session after a sign-out', async () => {
      const { passport, router, client, show } = await open();
      router.post('/swap', passport.authenticate('jwt', { session: false }), async (req, res) => {
        const { user } = req;
        await passport.signOut(req);
        await passport.signIn(req, user);
        show(req, res);
      });
      const ada = client();
      await ada.post('/swap', { headers: await tokenOf('ada') });
      expect(await codeAt(ada, '/recent')).to.equal(STALE);
    });

    it('for passport-jwt in a list with maxAge', async () => {
      const { passport, router, client, show } = await open();
      const either = passport.authenticate(['signed-in', 'jwt'], { session: false, maxAge: 600 });
      router.get('/either', either, show);
      expect(await codeAt(client(await tokenOf('ada')), '/either')).to.equal(STALE);
    });

    it('for an old cookie and a code, with no first factor', async () => {
      const app = await open();
      const ada = await app.afterPassword();
      await app.totp.importKey('ada', KEY);
      app.router.post('/renew', (req, _res, next) => {
        const { user } = req;
        req.session.regenerate(() => req.login(user, next));
      });
      await later(20 * DAY, async () => {
        await ada.post('/renew');
        expect(resultOf(await postCode(ada, codeFor()))).to.equal('admitted');
        expect(await codeAt(ada, '/recent')).to.equal(STALE);
      });
    });
  });

  describe('under except', () => {
    it('is not shared by a strategy that only has the same name', async () => {
      const app = await open({ except: ['sso'] });
      await app.totp.importKey('ada', KEY);
      const [registered, other] = [1, 2].map(() => giving(app.users.get('ada'), 'sso'));
      app.passport.use(registered);
      app.router.get('/registered', app.passport.authenticate(registered), app.show);
      app.router.get('/other', app.passport.authenticate(other), app.show);
      expect(await codeAt(app.client(), '/registered')).to.equal(undefined);
      expect(await codeAt(app.client(), '/other')).to.equal('second_factor_required');
    });

    it('is linked only by a login that gave the second factor', async () => {
      const app = await open({ except: ['oidc'] });
      const { provider } = await app.addProvider();
      app.router.get('/link', app.passport.authorize('oidc'));
      const ada = await app.afterPassword();
      await app.totp.importKey('ada', KEY);
      expect(await codeAt(ada, '/link')).to.equal(STALE);
      await logIn(ada);
      await postCode(ada, codeFor());
      expect((await ada.get('/link')).location).to.include(provider.url);
    });
  });

  describe('and redirects', () => {
    it('ends on a page if the sign-in page is a provider, and findUser hides the user', async () => {
      const options = { loginURL: '/auth/oidc', findUser: () => undefined };
      const app = await openWithTotp({ hasGate: false, options });
      const { begin } = await app.addProvider();
      const visitor = app.browser();
      const { location } = await visitor.get(await begin(visitor));
      expect((await visitor.get(location)).status).to.equal(403);
      expect(await whoIs(visitor)).to.equal(null);
    });

    it('does not loop for HEAD on a guarded failureRedirect', async () => {
      const { passport, router, browser } = await open();
      router.all('/in', passport.authenticate('signed-in', { failureRedirect: '/in' }));
      expect((await browser().request('/in', { method: 'HEAD' })).status).to.equal(401);
    });

    it("follows no other site's address from session.returnTo or from verify", async () => {
      const app = await open();
      const elsewhere = '//elsewhere.example';
      const plant = (req, _res, next) => next(void (req.session.returnTo = elsewhere));
      const guard = app.passport.authenticate('signed-in', { ...LAND, session: false });
      app.router.get('/planted', plant, guard);
      const verify = (_identity, done) => done(null, app.users.get('ada'), { returnTo: elsewhere });
      const { begin } = await app.addProvider({ verify });
      const ada = app.browser();
      expect((await ada.get(await begin(ada))).location).to.equal('/home');
      expect((await ada.get('/planted')).location).to.equal('/home');
    });

    it('refuses a cross-site POST that other middleware has renamed to GET', async () => {
      const { passport, router, client } = await open();
      const override = (req, _res, next) => next(void (req.method = 'GET'));
      router.post('/renamed', override, passport.authenticate('local', LAND));
      const elsewhere = client({ 'sec-fetch-site': 'cross-site' });
      expect((await logIn(elsewhere, 'ada', { path: '/renamed' })).json.code).to.equal(
        'cross_site',
      );
    });
  });
});
