// What `setUpSignIn` gives an app, apart from the gate.
import { expect } from 'chai';
import { failureOf, signOut } from 'passport-signin';
import { later } from '../../support/clock.js';
import { LAND, logIn, whoIs } from '../../support/set-up-app.js';
import { withParams } from '../../support/stand-in.js';
import { appOpener, cookieSecondsOf, FROM_ELSEWHERE, jwtHeaderFor, resultOf } from './app.js';

const HOUR = 3600;
const WRONG = { code: 'bad_credentials', message: 'Wrong username or password.' };

export function loginScenarios(host) {
  const open = appOpener(host);

  it('signs in, says how and when, and signs out', async () => {
    const app = await open();
    const ada = app.browser();
    expect((await logIn(ada, 'ada', { returnTo: '/notes' })).location).to.equal('/notes');
    const { id, login } = (await ada.get('/me')).json;
    expect([id, login.methods]).to.eql(['ada', ['local']]);
    expect(Date.parse(login.at)).to.be.closeTo(Date.now(), 20_000);
    const copy = ada.copy();
    await ada.post('/logout');
    expect((await ada.get('/me')).json).to.eql({ id: null });
    expect(await whoIs(copy)).to.equal(host.hasStore ? null : 'ada');
    expect(app.reached).to.eql([]);
  });

  it('signs in through signIn, and renews a login without making it recent', async () => {
    const app = await open();
    app.route('/enter', [], async (req) => {
      await app.passport.signIn(req, app.users.get('ada'));
      return app.show(req);
    });
    app.route('/new-stamp', [], async (req) => {
      app.users.get('ada').stamp++;
      await app.passport.signIn(req, app.users.get('ada'));
      return {};
    });
    const ada = app.client();
    expect(resultOf(await ada.post('/enter'))).to.equal('ada');
    const [before, copy] = [(await ada.get('/me')).json, ada.copy()];
    await later(HOUR * 1000, () => ada.post('/new-stamp'));
    expect((await ada.get('/me')).json).to.eql(before);
    expect([before.id, await whoIs(copy)]).to.eql(['ada', null]);
  });

  it('tells onEvent of each sign-in, failure and sign-out, once and with the request', async () => {
    const app = await open();
    const ways = [(req) => app.passport.signOut(req)];
    if (!host.isIsolated) ways.push(signOut, host.logOut);
    ways.forEach((way, index) => app.route(`/out${index}`, [], async (req) => [await way(req)]));
    const ada = app.client({ 'user-agent': 'a test' });
    for (const index of ways.keys()) {
      await logIn(ada, 'ada', { password: 'wrong' });
      await logIn(ada);
      await ada.post(`/out${index}`);
      expect(await whoIs(ada)).to.equal(null);
      const events = app.events.splice(0);
      expect(
        events.map(({ type, strategy, code, userId }) => [type, strategy, code ?? userId]),
      ).to.eql([
        ['failed', 'local', 'bad_credentials'],
        ['signed_in', 'local', 'ada'],
        ['signed_out', undefined, 'ada'],
      ]);
      for (const { req } of events) {
        expect([req.headers['user-agent'], req.ip]).to.eql(['a test', '127.0.0.1']);
      }
    }
  });

  it('gives mayEnter and onEvent the request that the handler gets', async () => {
    const seen = [];
    const app = await open({ mayEnter: (_user, { req }) => seen.push(req) > 0 });
    app.route('/try', app.authenticate('local'), (req) => [
      seen[0] === req,
      app.events[0].req === req,
    ]);
    expect((await logIn(app.client(), 'ada', { path: '/try' })).json).to.eql([true, true]);
  });

  it('ends a login after its lifetime, and when its stamp changes', async () => {
    const app = await open({ lifetime: HOUR });
    const [ada, bob] = [app.client(), app.client()];
    await logIn(ada);
    await logIn(bob, 'bob');
    expect(await later((HOUR - 60) * 1000, () => whoIs(ada))).to.equal('ada');
    expect(await later(HOUR * 1000, () => whoIs(ada))).to.equal(null);
    app.users.get('bob').stamp++;
    expect([await whoIs(ada), await whoIs(bob)]).to.eql([null, null]);
    await logIn(bob, 'bob');
    expect(await whoIs(bob)).to.equal('bob');
  });

  it('remembers a login that asks for it, also across a provider, and not the next', async () => {
    const app = await open({ rememberFor: HOUR });
    const begin = await app.addProvider();
    app.route('/write', [], (req) => [(req.session.seen = Math.random())]);
    const ada = app.browser();
    const ways = [
      (remember) => logIn(ada, 'ada', { remember }),
      async (remember) => ada.get(await begin(ada, `/auth/oidc?remember=${remember}`)),
    ];
    for (const signIn of ways) {
      expect(cookieSecondsOf(await signIn('on'))).to.be.closeTo(HOUR, 30);
      expect(cookieSecondsOf(await ada.get('/write'))).to.be.closeTo(HOUR, 30);
      expect(cookieSecondsOf(await signIn('no'))).to.equal(0);
      expect(cookieSecondsOf(await ada.get('/write'))).to.equal(0);
      await signIn('on');
      await ada.post('/logout');
      expect(cookieSecondsOf(await ada.get('/write'))).to.equal(0);
      expect(cookieSecondsOf(await signIn('no'))).to.equal(0);
    }
  });

  it('answers a login that cannot be stored with an error, and not with its redirect', async () => {
    const app = await open({ stampOf: () => Promise.reject(new Error('Database down.')) });
    app.route('/theirs', app.authenticate('theirs', LAND));
    app.route('/on', app.authenticate('theirs'));
    const ada = app.browser();
    for (const path of ['/theirs', '/on']) {
      const { status, location, json } = await logIn(ada, 'ada', { path });
      expect([status, location]).to.eql([500, undefined]);
      expect(json.error.message).to.include('Database down.');
    }
    expect([await whoIs(ada), app.reached]).to.eql([null, []]);
  });

  it('keeps a login through a look-up that fails', async () => {
    const app = await open();
    const ada = app.client();
    await logIn(ada);
    app.users.get = () => Promise.reject(new Error('Database down.'));
    expect((await ada.get('/notes')).status).to.equal(500);
    delete app.users.get;
    expect([await whoIs(ada), app.reached]).to.eql(['ada', []]);
  });

  it('links only to a recent login, and leaves that login as it is', async () => {
    const app = await open();
    const begin = await app.addProvider();
    app.route('/link', app.authorize('oidc'), (req) => ({
      linked: host.stateOf(req).account.id,
      returnTo: host.stateOf(req).authInfo.returnTo,
    }));
    const ada = app.client();
    expect(resultOf(await ada.get('/link'))).to.equal('not_signed_in');
    await logIn(ada);
    const before = (await ada.get('/me')).json;
    const callback = () => begin(ada, '/link?returnTo=/notes', 'someone');
    expect((await ada.get(await callback())).location).to.equal('/notes');
    const { json } = await ada.get(`/link${new URL(await callback()).search}`);
    expect(json).to.eql({ linked: 'ada', returnTo: '/notes' });
    expect((await ada.get('/me')).json).to.eql(before);
    expect(resultOf(await later(601_000, () => ada.get('/link')))).to.equal(
      'reauthentication_required',
    );
    expect(app.reached).to.eql([]);
  });
}

export function failureScenarios(host) {
  const open = appOpener(host);

  it('sends a page to loginURL, where failureOf has the words, and a script JSON', async () => {
    const app = await open();
    app.route('/why', [], (req) => ({ failure: failureOf(req) }));
    const wrong = { password: 'wrong', returnTo: '/notes' };
    expect(await logIn(app.browser(), 'ada', wrong)).to.include({
      status: 303,
      location: '/login?failure=bad_credentials&returnTo=%2Fnotes',
    });
    expect((await app.browser().get('/why?failure=bad_credentials')).json.failure).to.eql(WRONG);
    expect((await app.browser().get('/why?failure=<i>')).json).to.eql({});
    expect(await logIn(app.client(), 'ada', wrong)).to.deep.include({ status: 401, json: WRONG });
    expect(app.reached).to.eql([]);
  });

  it('says how long a throttled client must wait', async () => {
    const app = await open();
    const eve = app.client();
    let reply;
    for (let tries = 0; tries < 30 && reply?.status !== 429; tries++) {
      reply = await logIn(eve, 'ada', { password: 'wrong' });
    }
    expect(reply.json.code).to.equal('throttled');
    expect(reply.headers.get('retry-after')).to.equal(String(reply.json.retryAfter));
  });

  it('shows a plain page when there is nowhere to go', async () => {
    const app = await open({ loginURL: undefined });
    const { status, headers, text } = await logIn(app.browser(), 'ada', { password: 'wrong' });
    expect([status, headers.get('content-type')]).to.eql([401, 'text/html; charset=utf-8']);
    expect(text).to.include(WRONG.message);
  });

  it("follows a route's failureRedirect, and keeps its failureMessage", async () => {
    const app = await open();
    app.route('/try', app.authenticate('local', { failureRedirect: '/no', failureMessage: true }));
    app.route('/no', [], (req) => req.session.messages);
    const page = await logIn(app.browser(), 'ada', { path: '/try', password: 'wrong' });
    expect(page.location).to.equal('/no?failure=bad_credentials');
    const script = app.client();
    const { location } = await logIn(script, 'ada', { path: '/try', password: 'wrong' });
    expect([location, app.reached]).to.eql(['/no', []]);
    if (!host.alwaysHasCallback) expect((await script.get('/no')).json).to.eql([WRONG.message]);
  });

  if (!host.alwaysHasCallback) {
    it('leaves a failure to the error handler under failWithError', async () => {
      const app = await open();
      app.route('/try', app.authenticate('local', { failWithError: true }));
      const { status, json } = await logIn(app.browser(), 'ada', { path: '/try', password: 'no' });
      expect([status, json.error.message, app.reached]).to.eql([401, 'Unauthorized', []]);
      expect(failureOf(app.events[0].req)).to.eql(WRONG);
    });
  }

  it('lets a custom callback read a failure, or have sendFailure answer it', async () => {
    const app = await open();
    const { passport } = app;
    const send = (req, res) => void passport.sendFailure(req, res);
    app.route('/read', host.withCallback(passport, 'local', {}, failureOf));
    app.route('/send', host.withCallback(passport, 'local', {}, send));
    const wrong = (visitor, path) => logIn(visitor, 'ada', { path, password: 'wrong' });
    expect(await wrong(app.browser(), '/read')).to.deep.include({ status: 200, json: WRONG });
    expect(await wrong(app.client(), '/send')).to.deep.include({ status: 401, json: WRONG });
    expect((await wrong(app.browser(), '/send')).location).to.equal(
      '/login?failure=bad_credentials',
    );
    expect(app.reached).to.eql([]);
  });

  it('shows Cancel on the sign-in page, and lets the Back button land', async () => {
    const app = await open();
    const begin = await app.addProvider();
    const ada = app.browser();
    const cancel = { code: undefined, error: 'access_denied' };
    const cancelled = await ada.get(withParams(await begin(ada, '/auth/oidc?returnTo=/a'), cancel));
    expect(cancelled.location).to.equal('/login?failure=access_denied&returnTo=%2Fa');
    const callback = await begin(ada, '/auth/oidc?returnTo=/a');
    expect((await ada.get(callback)).location).to.equal('/a');
    expect((await ada.get(callback)).location).to.equal('/home');
    expect([await whoIs(ada), app.reached]).to.eql(['ada', []]);
  });

  it('turns visitors away at the guard, and lets a user in with no new cookie', async () => {
    const app = await open();
    app.route('/recent', app.authenticate('signed-in', { maxAge: 60 }));
    const ada = app.browser();
    expect((await ada.get('/notes?tab=2')).location).to.equal('/login?returnTo=%2Fnotes%3Ftab%3D2');
    expect(resultOf(await app.client().get('/notes'))).to.equal('not_signed_in');
    expect([ada.cookies.size, app.reached]).to.eql([0, []]);
    await logIn(ada);
    const before = ada.copy();
    expect(resultOf(await ada.get('/recent'))).to.equal('ada');
    expect(ada.cookies).to.eql(before.cookies);
    expect((await later(61_000, () => ada.get('/recent'))).location).to.equal(
      '/login?failure=reauthentication_required&returnTo=%2Frecent',
    );
    expect(app.reached).to.eql(['ada']);
  });

  it("calls the guard's custom callback for a signed-in user, and lets it decide", async () => {
    const app = await open();
    const callback = (_req, _res, user) => ({ asked: user && user.id });
    app.route('/admin', host.withCallback(app.passport, 'signed-in', {}, callback));
    const [ada, bob] = [app.client(), app.client()];
    await logIn(ada);
    await logIn(bob, 'bob');
    const replies = await Promise.all([ada, bob, app.client()].map((it) => it.get('/admin')));
    expect(replies.map(({ json }) => json.asked)).to.eql(['ada', 'bob', false]);
    expect(app.reached).to.eql([]);
  });

  it('refuses a password that another site posts, unless that site is trusted', async () => {
    const app = await open({ trustedOrigins: ['https://friend.example'] });
    const from = async (headers) => {
      const ada = app.client();
      const { status, json } = await logIn(ada, 'ada', { headers });
      return (await whoIs(ada)) ?? [status, json.code];
    };
    for (const headers of [
      FROM_ELSEWHERE,
      { origin: 'https://other.example' },
      { origin: 'null' },
    ]) {
      expect(await from(headers)).to.eql([403, 'cross_site']);
    }
    expect(await from({ ...FROM_ELSEWHERE, origin: 'https://friend.example' })).to.equal('ada');
    expect(await from({ origin: app.url })).to.equal('ada');
  });

  it("believes a proxy's forwarded host only if the app trusts that proxy", async () => {
    const headers = { origin: 'https://app.example', 'x-forwarded-host': 'app.example' };
    const results = [];
    for (const trustProxy of [false, true]) {
      const ada = (await open({}, { trustProxy })).client();
      await logIn(ada, 'ada', { headers });
      results.push(await whoIs(ada));
    }
    expect(results).to.eql([null, 'ada']);
  });

  it("guards the app's own forms with sameOriginOnly", async () => {
    const app = await open();
    app.route('/form', host.sameOriginOnly());
    app.route('/strict', host.sameOriginOnly({ failWithError: true }));
    const [script, page] = [app.client(FROM_ELSEWHERE), app.browser(FROM_ELSEWHERE)];
    expect((await script.post('/form')).json.code).to.equal('cross_site');
    expect(resultOf(await script.post('/strict'))).to.equal('cross_site');
    const { status, text } = await page.post('/form', { form: {} });
    expect([status, app.reached]).to.eql([403, []]);
    expect(text).to.include('came from another site');
    await script.get('/form');
    await app.client({ origin: app.url }).post('/form');
    expect(app.reached).to.eql([null, null]);
  });
}

export function foreignScenarios(host) {
  const open = appOpener(host);

  it('signs in with passport-local, and gives its failures our codes', async () => {
    const app = await open();
    app.route('/theirs', app.authenticate('theirs', LAND));
    const [ada, path] = [app.client(), '/theirs'];
    expect((await logIn(ada, 'ada', { path, password: 'wrong' })).json).to.eql(WRONG);
    expect(resultOf(await logIn(ada, '', { path }))).to.equal('missing_credentials');
    expect((await logIn(ada, 'ada', { path, returnTo: '/notes' })).location).to.equal('/notes');
    expect((await ada.get('/me')).json.login.methods).to.eql(['theirs']);
    expect(app.reached).to.eql([]);
  });

  it('recognises a token with passport-jwt, which never makes a recent login', async () => {
    const app = await open();
    app.route('/api', app.authenticate('jwt', { session: false }));
    app.route('/to-session', app.authenticate('jwt'));
    app.route('/recent', app.authenticate('signed-in', { maxAge: 60 }));
    const [ada, headers] = [app.client(), await jwtHeaderFor('ada')];
    expect([resultOf(await ada.get('/api', { headers })), ada.cookies.size]).to.eql(['ada', 0]);
    const wrongKey = await jwtHeaderFor('ada', 'another key');
    expect(resultOf(await ada.get('/api', { headers: wrongKey }))).to.equal('token_invalid');
    expect(resultOf(await ada.get('/api'))).to.equal('not_signed_in');
    await ada.get('/to-session', { headers });
    expect(await whoIs(ada)).to.equal('ada');
    expect(resultOf(await ada.get('/recent'))).to.equal('reauthentication_required');
  });

  it('takes a callback that another site posts with no cookie, as in SAML', async () => {
    const app = await open({ secondFactor: { when: ({ id }) => id === 'bob', url: '/code' } });
    app.passport.use('saml', {
      authenticate(req) {
        this.success(app.users.get(req.body.SAMLResponse));
      },
    });
    app.route('/acs', app.authenticate('saml', LAND));
    const post = async (SAMLResponse) => {
      const visitor = app.browser();
      const form = { SAMLResponse };
      const { location } = await visitor.post('/acs', { headers: FROM_ELSEWHERE, form });
      return [location, await whoIs(visitor)];
    };
    expect(await post('ada')).to.eql(['/home', 'ada']);
    expect(await post('bob')).to.eql(['/code?failure=second_factor_required', null]);
  });

  it('keeps overlapping requests to one list of strategies apart', async () => {
    const app = await open();
    const waiting = [];
    app.passport.use('slow', {
      authenticate({ query: { id } }) {
        waiting.push(() => (id ? this.success(app.users.get(id)) : this.fail()));
        if (waiting.length === 3) waiting.reverse().forEach((finish) => finish());
      },
    });
    const [names, options] = [['slow', 'jwt'], { session: false }];
    const callback = (_req, _res, user) => ({ reached: user ? user.id : 'nobody' });
    app.route('/plain', app.authenticate(names, options));
    app.route('/callback', host.withCallback(app.passport, names, options, callback));
    const resultsAt = async (path) => {
      waiting.length = 0;
      const requests = ['ada', '', 'bob'].map((id) => app.client().get(`${path}?id=${id}`));
      return (await Promise.all(requests)).map(resultOf);
    };
    expect(await resultsAt('/plain')).to.eql(['ada', 'access_denied', 'bob']);
    expect(await resultsAt('/callback')).to.eql(['ada', 'nobody', 'bob']);
  });

  it('gives an error and no login when a strategy breaks', async () => {
    const app = await open();
    app.passport.use('broken', { authenticate: () => Promise.reject(new Error('Broken.')) });
    app.route('/try', app.authenticate('broken'));
    expect((await app.client().get('/try')).json.error.message).to.equal('Broken.');
    expect([app.events.map(({ type }) => type), app.reached]).to.eql([['error'], []]);
  });
}

export function sessionlessScenarios(host) {
  const openApp = appOpener(host);
  const open = () => openApp({}, { hasSessions: false });

  it('signs in at a provider from two tabs, with cookies that work once', async () => {
    const app = await open();
    const begin = await app.addProvider({ session: false });
    const ada = app.client();
    const [first, second] = [await begin(ada), await begin(ada, '/auth/oidc?returnTo=/a', 'bob')];
    const copy = ada.copy();
    expect((await ada.get(second)).json).to.eql({ reached: 'bob', info: { returnTo: '/a' } });
    expect([resultOf(await ada.get(first)), ada.cookies.size]).to.eql(['ada', 0]);
    expect(resultOf(await copy.get(first))).to.equal('state_mismatch');
    expect(resultOf(await app.client().get(await begin(ada)))).to.equal('session_lost');
  });

  it('ends a pending sign-in at a sign-out', async () => {
    const app = await open();
    const begin = await app.addProvider({ session: false });
    const ada = app.client();
    await begin(ada);
    expect(ada.cookies.size).to.equal(1);
    expect([(await ada.post('/logout')).status, ada.cookies.size]).to.eql([200, 0]);
  });

  it('takes a password, and names the cure on a route that needs a session', async () => {
    const app = await open();
    app.route('/token', app.authenticate('local', { session: false }));
    const ada = app.client();
    expect(resultOf(await logIn(ada, 'ada', { path: '/token' }))).to.equal('ada');
    const { status, location, json } = await logIn(ada);
    expect([status, location, ada.cookies.size]).to.eql([500, undefined, 0]);
    expect(json.error.message).to.include('{ session: false }');
  });
}
