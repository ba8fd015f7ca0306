import { expect } from 'chai';
import { Passport } from 'passport';
import { returnPathOf, setUpSignIn } from 'passport-signin';
import { LAND, logIn } from '../support/set-up-app.js';
import { withParams } from '../support/stand-in.js';
import { codeFor } from '../strategies/totp/support.js';
import { fullApps, resultOf } from './app.js';

const FRONT = 'https://front.example';
const returnTo = `${FRONT}/notes?page=2#top`;
const query = `?${new URLSearchParams({ returnTo })}`;
const wayBackIn = ({ location }) => new URL(location, FRONT).searchParams.get('returnTo');

describe('returnOrigins', () => {
  const openApp = fullApps();
  const open = (returnOrigins = [FRONT, 'http://localhost:5173']) =>
    openApp({ options: { returnOrigins } });
  const landing = async (app, returnTo) =>
    resultOf(await logIn(app.browser(), 'ada', { returnTo }));

  it('follows a whole URL on one of them, and still a path', async () => {
    const app = await open();
    for (const url of [returnTo, 'http://localhost:5173/a', '/notes']) {
      expect(await landing(app, url)).to.equal(url);
    }
    expect(await landing(app, FRONT)).to.equal(`${FRONT}/`);
    expect(await landing(app, `${FRONT}?a=<é>`)).to.equal(`${FRONT}/?a=%3C%C3%A9%3E`);
  });

  it('follows nothing that only looks like one', async () => {
    const app = await open();
    const endings = '.evil.example/ @evil.example/ :8443/ :x@evil.example x/ ./ \\@evil.example';
    for (const url of [
      ...endings.split(' ').map((ending) => FRONT + ending),
      ...['//evil.example', '/\\evil.example', '/\r\nSet-Cookie: a=1', '\t.evil.example/'].map(
        (ending) => FRONT + ending,
      ),
      `${FRONT}/${'a'.repeat(1990)}`,
      `https://evil.example/${FRONT}/`,
      'https://other.example/notes',
      'http://front.example/',
      'https://a.front.example/',
      'https://frönt.example/',
      '//front.example/',
      'http://localhost:51730/',
      `blob:${FRONT}/1`,
    ]) {
      expect(await landing(app, url), url).to.equal('/home');
    }
  });

  it('follows no URL without the option, even on a trusted origin', async () => {
    const app = await openApp({ options: { trustedOrigins: [FRONT] } });
    expect(await landing(app, returnTo)).to.equal('/home');
  });

  it('does not let their pages post', async () => {
    const headers = { origin: FRONT, 'sec-fetch-site': 'cross-site' };
    const app = await open();
    expect(resultOf(await logIn(app.client(), 'ada', { headers }))).to.equal('cross_site');
  });

  for (const [way, signIn] of Object.entries({
    "another package's password": (_app, ada) =>
      logIn(ada, 'ada', { path: `/land/theirs${query}` }),
    async 'a mailed code'(app, ada) {
      const code = await app.mailedCode(ada, '/land/email', { returnTo });
      return ada.post('/land/email', { form: { code } });
    },
    async 'a provider'(app, ada) {
      const callback = await app.callbackOf(ada, `/in/oidc${query}`);
      return ada.get(callback.replace('/in/', '/land/'));
    },
    async "another package's provider"(app, ada) {
      app.router.get('/go', app.passport.authenticate('oauth2', { ...LAND, callbackURL: '/go' }));
      app.passport._strategy('oauth2')._verify = (_a, _r, _p, done) => done(null, app.read('ada'));
      return ada.get(await app.callbackOf(ada, `/go${query}`));
    },
    'One Tap': async (app, ada) =>
      ada.post('/land/one-tap', { json: { credential: await app.oneTapToken(), returnTo } }),
    async 'a passkey'(app, ada) {
      const json = await app.passkeyAnswer(ada, await app.deviceOf());
      return ada.post(`/land/passkey${query}`, { json });
    },
    async 'a second factor'(app, ada) {
      await app.addTotp();
      expect(wayBackIn(await logIn(ada, 'ada', { returnTo }))).to.equal(returnTo);
      return ada.post('/land/totp', { form: { code: codeFor() } });
    },
    async 'a link'(app, ada) {
      await app.afterPassword('ada', ada);
      return ada.get(await app.callbackOf(ada, `/link/oidc${query}`));
    },
  })) {
    it(`is followed after ${way}`, async () => {
      const app = await open();
      expect(resultOf(await signIn(app, app.browser()))).to.equal(returnTo);
    });
  }

  it('is kept through a wrong password, and through Cancel at a provider', async () => {
    const app = await open();
    const ada = app.browser();
    expect(wayBackIn(await logIn(ada, 'ada', { password: 'wrong', returnTo }))).to.equal(returnTo);
    const callback = await app.callbackOf(ada, `/in/oidc${query}`);
    const cancelled = withParams(callback, { code: undefined, error: 'access_denied' });
    expect(wayBackIn(await ada.get(cancelled))).to.equal(returnTo);
    const other = { password: 'wrong', returnTo: 'https://evil.example/' };
    expect(wayBackIn(await logIn(ada, 'ada', other))).to.equal(null);
  });

  it("holds for the guard's returnTo, session.returnTo and returnPathOf", async () => {
    const app = await open();
    const { router, passport } = app;
    const plant = (req, _res, next) => next(void (req.session.returnTo = req.query.to));
    router.get('/guarded', passport.authenticate('signed-in', { returnTo }));
    router.post('/planted', plant, passport.authenticate('local', LAND));
    router.get('/form', (req, res) => res.json({ to: returnPathOf(req) }));
    const planted = async (to) =>
      resultOf(await logIn(app.browser(), 'ada', { path: `/planted?to=${to}` }));
    expect(wayBackIn(await app.browser().get('/guarded'))).to.equal(returnTo);
    expect(await planted(`${FRONT}/a`)).to.equal(`${FRONT}/a`);
    expect(await planted(`${FRONT}.evil.example/a`)).to.equal('/home');
    expect((await app.client().get(`/form${query}`)).json).to.eql({ to: returnTo });
  });

  it('takes only a list of web origins', () => {
    for (const returnOrigins of [FRONT, [`${FRONT}/a`], ['*'], [''], ['capacitor://localhost']]) {
      const setUp = () => setUpSignIn(new Passport(), { findUser() {}, returnOrigins });
      expect(setUp, String(returnOrigins)).to.throw(/returnOrigins/);
    }
  });
});
