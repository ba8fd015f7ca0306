// How a failure reaches the visitor, on an instance that is set up.
import { expect } from 'chai';
import flash from 'connect-flash';
import fc from 'fast-check';
import { BearerStrategy, failureOf, LocalStrategy, userTokens } from 'passport-signin';
import { closingAfterEach } from '../support/http.js';
import { LAND, logIn, SECRET, startSetUpApp, whoIs } from '../support/set-up-app.js';
import { withParams } from '../support/stand-in.js';
import { watchingWarnings } from '../support/warnings.js';

const WRONG = { code: 'bad_credentials', message: 'Wrong username or password.' };
const tokens = userTokens({ secret: SECRET, issuer: 'app', audience: 'api', ttl: 600 });
const mistype = (visitor, more) => logIn(visitor, 'ada', { password: 'wrong', ...more });
const cancelled = (callback) => withParams(callback, { code: undefined, error: 'access_denied' });

describe('the answer to a failure', () => {
  const closing = closingAfterEach();
  const warnings = watchingWarnings();

  async function open(how) {
    const app = closing(await startSetUpApp(how));
    app.passport.use(new BearerStrategy({ tokens, findUser: (id) => app.users.get(id) }));
    app.express.get('/login', (req, res) => res.json({ shown: failureOf(req) }));
    return app;
  }

  /** Posts wrong passwords until one is throttled, and gives that reply. */
  async function throttled(visitor) {
    for (let tries = 0; tries < 30; tries++) {
      const reply = await mistype(visitor);
      if (reply.status === 429 || reply.location?.includes('throttled')) return reply;
    }
    throw new Error('Nothing was throttled.');
  }

  describe('for a page', () => {
    it('is a 303 to the sign-in page, with the code and the way back', async () => {
      const ada = (await open()).browser();
      const { status, location } = await mistype(ada, { returnTo: '/notes?tab=2' });
      expect([status, location]).to.eql([
        303,
        '/login?failure=bad_credentials&returnTo=%2Fnotes%3Ftab%3D2',
      ]);
      expect((await ada.get(location)).json.shown).to.eql(WRONG);
    });

    it('leaves out a way back that leads to another site', async () => {
      const ada = (await open()).browser();
      const { location } = await mistype(ada, { returnTo: '//evil.example' });
      expect(location).to.equal('/login?failure=bad_credentials');
    });

    it("goes to the route's failureRedirect, and keeps its query and fragment", async () => {
      const app = await open();
      const failureRedirect = '/entrée?lang=fr&failure=old#form';
      app.router.post('/try', app.passport.authenticate('local', { failureRedirect }));
      expect((await mistype(app.browser(), { path: '/try' })).location).to.equal(
        '/entr%C3%A9e?lang=fr&failure=bad_credentials#form',
      );
    });

    it("keeps the way back when the visitor cancels at a provider's", async () => {
      const app = await open();
      const { begin } = await app.addProvider();
      const ada = app.browser();
      const callback = await begin(ada, { path: '/auth/oidc?returnTo=/notes' });
      const { status, location } = await ada.get(cancelled(callback));
      expect([status, location]).to.eql([302, '/login?failure=access_denied&returnTo=%2Fnotes']);
    });

    it('says how long a throttled visitor must wait', async () => {
      const ada = (await open()).browser();
      const { shown } = (await ada.get((await throttled(ada)).location)).json;
      expect(shown.code).to.equal('throttled');
      expect(shown.retryAfter).to.be.above(0);
      expect(shown.message).to.match(/Try again in \d+ (second|minute|hour)/);
    });

    it('adds only the way back for the guard, which for a form is the page it was on', async () => {
      const app = await open();
      const ada = app.browser();
      expect((await ada.get('/notes?a=1')).location).to.equal('/login?returnTo=%2Fnotes%3Fa%3D1');
      const from = async (referer) => (await ada.post('/notes', { headers: { referer } })).location;
      expect(await from(`${app.url}/edit?id=1`)).to.equal('/login?returnTo=%2Fedit%3Fid%3D1');
      expect(await from('https://other.example/edit')).to.equal('/login');
    });

    it('follows the Back button to the success address for a visitor who is signed in', async () => {
      const app = await open();
      const { begin } = await app.addProvider();
      const ada = app.browser();
      const callback = await begin(ada);
      await ada.get(callback);
      expect((await ada.get(callback)).location).to.equal('/home');
      expect(await whoIs(ada)).to.equal('ada');
      expect(app.events.map(({ type }) => type)).to.eql(['signed_in']);
      await ada.post('/logout');
      expect((await ada.get(callback)).location).to.match(/^\/login\?failure=/);
    });
  });

  describe('for a page with nowhere to go', () => {
    const isPlainPage = ({ status, headers, text }, expected, message) => {
      expect([status, headers.get('content-type')]).to.eql([expected, 'text/html; charset=utf-8']);
      expect(text).to.include(message);
      return /<a href="([^"]*)">Try again/.exec(text)[1];
    };

    it('is a plain page with the message, and tells the developer once', async () => {
      const app = await open({ options: { loginURL: undefined } });
      const headers = { referer: `${app.url}/start?x="><script>` };
      await mistype(app.browser());
      const link = isPlainPage(await mistype(app.browser(), { headers }), 401, WRONG.message);
      expect(link).to.equal('/start?x=%22%3E%3Cscript%3E');
      expect(await warnings(/"loginURL"/)).to.have.length(1);
    });

    it('keeps the address of its link as text', async () => {
      const app = await open({ options: { loginURL: undefined } });
      const { text } = await mistype(app.browser({ referer: `${app.url}/form?a&quot;b` }));
      expect(text).to.match(/href="\/form\?a&(amp|#38);quot;b"/);
    });

    it("ends there when the sign-in page is a provider's start", async () => {
      const app = await open({ options: { loginURL: '/auth/oidc' } });
      const { begin } = await app.addProvider();
      const ada = app.browser();
      const callback = await begin(ada, { path: '/auth/oidc?returnTo=/notes' });
      const link = isPlainPage(await ada.follow(cancelled(callback)), 401, 'cancelled');
      expect(link).to.equal('/auth/oidc?returnTo=%2Fnotes');
      expect((await ada.get(await begin(ada, { path: link }))).location).to.equal('/notes');
    });

    it('ends there when the guard stands before the sign-in page', async () => {
      const app = await open();
      app.router.use(app.passport.authenticate('signed-in'));
      for (const path of ['/notes', '/login', '/LOGIN/']) {
        isPlainPage(await app.browser().follow(path), 401, 'Sign in to continue.');
      }
      expect(await warnings(/itself behind the guard/)).to.have.length(1);
    });

    it('ends there when failureRedirect is the route itself', async () => {
      const app = await open();
      app.router.get('/self', app.passport.authenticate('local', { failureRedirect: '/self' }));
      isPlainPage(await app.browser().follow('/self'), 400, 'Try again');
      expect((await app.client().follow('/self')).json.code).to.equal('missing_credentials');
    });

    it('ends there when a signed-in visitor opens a route that wants a token', async () => {
      const app = await open();
      app.router.get('/api', app.passport.authenticate('bearer'));
      const ada = app.browser();
      await logIn(ada);
      expect((await ada.get('/api')).status).to.equal(401);
    });
  });

  describe('for any other client', () => {
    const NOT_PAGES = {
      'accepts anything': {},
      'is a script': { accept: 'text/html', 'x-requested-with': 'XMLHttpRequest' },
      'sends Authorization': { accept: 'text/html', authorization: 'Basic YTpi' },
    };
    for (const [kind, headers] of Object.entries(NOT_PAGES)) {
      it(`is JSON with the status, if it ${kind}`, async () => {
        const reply = await mistype((await open()).client(headers));
        expect([reply.status, reply.json]).to.eql([401, WRONG]);
        expect(reply.headers.get('cache-control')).to.equal('no-store');
      });
    }

    it('is JSON for a JSON post and for other methods, whatever they accept', async () => {
      const ada = (await open()).browser();
      const json = { username: 'ada', password: 'wrong' };
      expect((await ada.post('/login', { json })).json).to.eql(WRONG);
      expect((await ada.request('/notes', { method: 'DELETE' })).json.code).to.equal(
        'not_signed_in',
      );
    });

    it('has Retry-After when throttled', async () => {
      const { json, headers } = await throttled((await open()).client());
      expect(json.retryAfter).to.be.above(0);
      expect(headers.get('retry-after')).to.equal(String(json.retryAfter));
    });

    it('has WWW-Authenticate for a token, and the most telling code of a list', async () => {
      const app = await open();
      app.router.get('/one', app.passport.authenticate(['bearer', 'signed-in']));
      app.router.get('/other', app.passport.authenticate(['signed-in', 'bearer']));
      for (const path of ['/one', '/other']) {
        const { json, headers } = await app.browser({ authorization: 'Bearer nonsense' }).get(path);
        expect(json.code).to.equal('token_invalid');
        expect(headers.get('www-authenticate')).to.match(/^Bearer .*invalid_token/);
        expect((await app.client().get(path)).json.code).to.equal('not_signed_in');
        expect((await app.browser().get(path)).location).to.match(/^\/login\?returnTo=/);
      }
    });

    it("keeps a strategy's sentence out of WWW-Authenticate", async () => {
      const app = await open();
      app.passport.use('wordy', {
        authenticate() {
          this.fail('No such user: Łukasz');
        },
      });
      app.router.get('/try', app.passport.authenticate('wordy'));
      const { status, headers } = await app.client().get('/try');
      expect([status, headers.get('www-authenticate')]).to.eql([401, null]);
    });

    it("is the route's failureRedirect as it stands, if it has one", async () => {
      const app = await open();
      app.router.post('/try', app.passport.authenticate('local', { failureRedirect: '/no' }));
      expect((await mistype(app.client(), { path: '/try' })).location).to.equal('/no');
    });
  });

  describe('when the app answers', () => {
    it('reaches a custom callback, which sendFailure answers in the same way', async () => {
      const app = await open();
      const heard = [];
      app.router.post('/try', (req, res, next) =>
        app.passport.authenticate('local', (error, user, info, status) => {
          heard.push([error, user, info, status, failureOf(req)]);
          app.passport.sendFailure(req, res);
        })(req, res, next),
      );
      expect((await mistype(app.client(), { path: '/try' })).json).to.eql(WRONG);
      expect((await mistype(app.browser(), { path: '/try' })).location).to.equal(
        '/login?failure=bad_credentials',
      );
      expect(heard).to.eql(Array(2).fill([null, false, WRONG, 401, WRONG]));
    });

    it('reaches the error handler under failWithError, where failureOf has the code', async () => {
      const app = await open();
      app.router.post(
        '/try',
        app.passport.authenticate('local', { failWithError: true }),
        (error, req, res, _next) => res.json([error.status, failureOf(req)]),
      );
      expect((await mistype(app.browser(), { path: '/try' })).json).to.eql([401, WRONG]);
    });

    it('is an error when sendFailure is called though nothing has failed', async () => {
      const app = await open();
      app.router.get('/try', (req, res) => app.passport.sendFailure(req, res));
      expect((await app.client().get('/try')).json.error.message).to.include('nothing has failed');
    });

    it('is forgotten when a later strategy of the list succeeds', async () => {
      const app = await open();
      app.passport.use('nobody', new LocalStrategy({ findUser: () => undefined, cost: 4 }));
      app.router.post('/try', app.passport.authenticate(['nobody', 'local']), (req, res) =>
        res.json([req.user.id, failureOf(req)]),
      );
      expect((await logIn(app.client(), 'ada', { path: '/try' })).json).to.eql(['ada', null]);
    });

    it('still leaves failureMessage and failureFlash for the next page', async () => {
      const app = await open();
      const leaving = { ...LAND, failureMessage: true, failureFlash: 'No luck.' };
      app.router.use(flash());
      app.router.post('/try', app.passport.authenticate('local', leaving));
      app.router.get('/left', (req, res) => res.json([req.session.messages, req.flash('error')]));
      const ada = app.browser();
      await mistype(ada, { path: '/try' });
      expect((await ada.get('/left')).json).to.eql([[WRONG.message], ['No luck.']]);
    });
  });

  describe('failureOf', () => {
    it('lets a query choose a fixed message, and never supply text', () => {
      const text = fc.oneof(
        fc.string({ unit: 'binary' }),
        fc.constantFrom('throttled', 'busy', '__proto__', 'constructor', 'misconfigured', '60'),
      );
      const pair = fc.tuple(fc.constantFrom('failure', 'retryAfter', 'message', 'failure[]'), text);
      const FIXED = /^(The server is busy|Too many attempts)\. Try again [a-z\d ]{5,20}\.$/;
      fc.assert(
        fc.property(fc.array(pair, { maxLength: 4 }), (pairs) => {
          const failure = failureOf({ url: `/login?${new URLSearchParams(pairs)}`, headers: {} });
          if (failure) expect(failure.message).to.match(FIXED);
        }),
        { numRuns: 2000 },
      );
      expect(failureOf({ url: '/login?failure=busy', headers: {} }).code).to.equal('busy');
    });
  });
});
