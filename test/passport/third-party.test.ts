// Other packages' strategies, on an instance that is set up.
import { expect } from 'chai';
import { SignJWT } from 'jose';
import { ExtractJwt, Strategy as JwtStrategy } from 'passport-jwt';
import { Strategy as PassportLocal } from 'passport-local';
import PassportOAuth2 from 'passport-oauth2';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { LAND, logIn, PASSWORD, SECRET, startSetUpApp, whoIs } from '../support/set-up-app.js';
import { CLIENT, startStandIn, withParams } from '../support/stand-in.js';

describe("another package's strategy", () => {
  const closing = closingAfterEach();
  const open = async (options) => closing(await startSetUpApp({ options }));

  describe('passport-local', () => {
    async function openWithLocal() {
      const app = await open();
      const verify = (name, password, done) =>
        done(null, password === PASSWORD && app.users.get(name), { message: 'No such user.' });
      app.passport.use('theirs', new PassportLocal(verify));
      app.router.post('/login', app.passport.authenticate('theirs', LAND));
      return app;
    }

    it('makes a login under its registered name, and follows the return path', async () => {
      const ada = (await openWithLocal()).browser();
      expect((await logIn(ada, 'ada', { returnTo: '/notes' })).location).to.equal('/notes');
      expect((await ada.get('/me')).json.login.methods).to.eql(['theirs']);
    });

    it('fails with our codes and fixed words, which give no account away', async () => {
      const ada = (await openWithLocal()).client();
      expect((await logIn(ada, 'eve')).json).to.eql({
        code: 'bad_credentials',
        message: 'Wrong username or password.',
      });
      const { status, json } = await logIn(ada, '');
      expect([status, json.code]).to.eql([400, 'missing_credentials']);
    });
  });

  for (const [name, form] of [
    ['ldapauth', { login: 'ada', secret: 'wrong' }],
    ['directory', { username: 'ada', password: 'wrong' }],
  ]) {
    it(`fails with bad_credentials when ${name} refuses a password`, async () => {
      const app = await open();
      app.passport.use({
        name,
        authenticate() {
          this.fail({ message: 'Invalid username/password' }, 401);
        },
      });
      app.router.post('/login', app.passport.authenticate(name, LAND));
      expect((await app.client().post('/login', { form })).json.code).to.equal('bad_credentials');
    });
  }

  describe('passport-jwt', () => {
    const bearer = async (key = SECRET) => {
      const jwt = new SignJWT({ sub: 'ada' }).setProtectedHeader({ alg: 'HS256' });
      return { authorization: `Bearer ${await jwt.sign(Buffer.from(key))}` };
    };
    async function openWithJwt() {
      const app = await open();
      const { passport, router } = app;
      const jwt = { secretOrKey: SECRET, jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken() };
      passport.use(new JwtStrategy(jwt, ({ sub }, done) => done(null, app.users.get(sub))));
      router.get('/api', passport.authenticate('jwt', { session: false }), app.show);
      router.get('/to-session', passport.authenticate('jwt'), app.show);
      router.get('/recent', passport.authenticate('signed-in', { maxAge: 60 }), app.show);
      return app;
    }

    it('recognises a token with no cookie or event, and names a bad or missing one', async () => {
      const app = await openWithJwt();
      const ada = app.client(await bearer());
      expect((await ada.get('/api')).json.reached).to.equal('ada');
      expect([ada.cookies.size, app.events]).to.eql([0, []]);
      const forged = app.browser(await bearer('another key'));
      expect((await forged.get('/api')).json.code).to.equal('token_invalid');
      expect((await app.client().get('/api')).json.code).to.equal('not_signed_in');
    });

    it('never makes a recent login', async () => {
      const ada = (await openWithJwt()).client();
      await ada.get('/to-session', { headers: await bearer() });
      expect(await whoIs(ada)).to.equal('ada');
      expect((await ada.get('/recent')).json.code).to.equal('reauthentication_required');
    });
  });

  describe('passport-oauth2', () => {
    async function openWithOAuth(options) {
      const app = await open(options);
      const { passport, router } = app;
      const provider = closing(await startStandIn());
      const settings = {
        ...CLIENT,
        authorizationURL: `${provider.url}/authorize`,
        tokenURL: `${provider.url}/token`,
        state: true,
      };
      const verify = (token, _refresh, _profile, done) =>
        done(null, app.users.get(token.replace('access-', '')));
      passport.use(new PassportOAuth2(settings, verify));
      router.get('/go', passport.authenticate('oauth2', { ...LAND, callbackURL: '/go' }));
      router.get('/link', passport.authorize('oauth2', { callbackURL: '/link' }), (req, res) =>
        res.json({ linked: req.account.id }),
      );
      const begin = async (visitor, path) =>
        provider.approve((await visitor.get(path)).location, 'ada');
      return { app, begin };
    }

    it('keeps the return path and remember across its provider', async () => {
      const { app, begin } = await openWithOAuth({ rememberFor: 3600 });
      const ada = app.browser();
      const { location, headers } = await ada.get(await begin(ada, '/go?returnTo=/a&remember=on'));
      expect(location).to.equal('/a');
      expect(headers.get('set-cookie')).to.include('Expires=');
    });

    it('shows Cancel and a wrong state on the sign-in page', async () => {
      const { app, begin } = await openWithOAuth();
      const ada = app.browser();
      const after = async (params) =>
        (await ada.get(withParams(await begin(ada, '/go?returnTo=/a'), params))).location;
      expect(await after({ code: undefined, error: 'access_denied' })).to.equal(
        '/login?failure=access_denied&returnTo=%2Fa',
      );
      expect(await after({ state: 'x' })).to.equal('/login?failure=state_mismatch&returnTo=%2Fa');
    });

    it('needs a recent login to start a link, and not to finish it', async () => {
      const { app, begin } = await openWithOAuth();
      const ada = app.client();
      await logIn(ada);
      const callback = await later(9 * 60_000, () => begin(ada, '/link'));
      await later(11 * 60_000, async () => {
        expect((await ada.get(callback)).json).to.eql({ linked: 'ada' });
        expect((await ada.get(callback)).json.code).to.equal('reauthentication_required');
      });
    });

    it("does not take one user's start of a link for another's recent login", async () => {
      const { app, begin } = await openWithOAuth();
      app.router.post('/keep', app.passport.authenticate('local', { keepSessionInfo: true }));
      const browser = app.client();
      await logIn(browser, 'ada');
      const callback = await begin(browser, '/link');
      await logIn(browser, 'bob', { path: '/keep' });
      const { json } = await later(11 * 60_000, () => browser.get(callback));
      expect(json.code).to.equal('state_mismatch');
    });

    it('starts no second link on the strength of the first', async () => {
      const { app, begin } = await openWithOAuth();
      const ada = app.client();
      await logIn(ada);
      await later(9 * 60_000, () => begin(ada, '/link'));
      const { json } = await later(11 * 60_000, () => ada.get('/link'));
      expect(json.code).to.equal('reauthentication_required');
    });
  });

  it('may have its callback posted from another site with no cookie, as in SAML', async () => {
    const app = await open({ secondFactor: { when: ({ id }) => id === 'bob', url: '/code' } });
    app.passport.use('saml', {
      authenticate(req) {
        this.success(app.users.get(req.body.SAMLResponse));
      },
    });
    app.router.post('/acs', app.passport.authenticate('saml', LAND));
    const headers = { origin: 'https://idp.example', 'sec-fetch-site': 'cross-site' };
    const [ada, bob] = [app.browser(), app.browser()];
    await ada.post('/acs', { headers, form: { SAMLResponse: 'ada' } });
    expect(await whoIs(ada)).to.equal('ada');
    const { location } = await bob.post('/acs', { headers, form: { SAMLResponse: 'bob' } });
    expect([location, await whoIs(bob)]).to.eql(['/code?failure=second_factor_required', null]);
  });

  const MISDEEDS = {
    throws: () => {
      throw new Error('Broken.');
    },
    rejects: () => Promise.reject(new Error('Broken.')),
    'succeeds with no user': (actions) => actions.success(undefined),
    'reports an error and then succeeds': (actions) => {
      actions.error(new Error('Broken.'));
      actions.success({ id: 'ada' });
    },
  };
  for (const [misdeed, act] of Object.entries(MISDEEDS)) {
    it(`gives an error and no login when it ${misdeed}`, async () => {
      const app = await open();
      app.passport.use('odd', {
        authenticate() {
          return act(this);
        },
      });
      app.router.get('/odd', app.passport.authenticate('odd'), app.show);
      const ada = app.client();
      expect([(await ada.get('/odd')).status, await whoIs(ada)]).to.eql([500, null]);
      expect(app.events.map(({ type }) => type)).to.eql(['error']);
    });
  }
});
