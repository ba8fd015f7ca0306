import { expect } from 'chai';
import { Passport } from 'passport';
import { isolate, LocalStrategy, setUpSignIn, TotpStrategy } from 'passport-signin';
import { later } from '../support/clock.js';
import { logIn, SECRET, whoIs } from '../support/set-up-app.js';
import { watchingWarnings } from '../support/warnings.js';
import { codeFor, KEY, wrongCode } from '../strategies/totp/support.js';
import { fullApps, jwtOf, resultOf, STALE, TRUST_S } from './app.js';

const COOKIE = 'signin.trusted';
const ASKED = 'second_factor_required';
const byPassword = async (visitor, id = 'ada', path = '/in/local') =>
  resultOf(await logIn(visitor, id, { path }));
const trustLineOf = ({ headers }) => headers.getSetCookie().find((line) => line.includes(COOKIE));

describe('a trusted browser', () => {
  const openApp = fullApps();
  const warnings = watchingWarnings();

  /** `browser` is trusted for ada, who has signed out there. */
  async function open(settings) {
    const app = await openApp(settings);
    async function trust(id, visitor = app.client(), value = 'on') {
      app.users.set(id, { ...app.users.get('ada'), id, totp: null });
      await app.afterBothFactors(id, { trust: value }, visitor);
      await visitor.post('/logout');
      return visitor;
    }
    return { ...app, trust, browser: await trust('ada') };
  }

  describe('its cookie', () => {
    it('is sealed and HttpOnly, lasts trustFor, and is Secure on HTTPS', async () => {
      const app = await openApp();
      app.express.set('trust proxy', true);
      const lines = [];
      for (const protocol of ['http', 'https']) {
        app.reset();
        await app.addTotp();
        const ada = await app.afterPassword('ada', app.client({ 'x-forwarded-proto': protocol }));
        lines.push(
          trustLineOf(await ada.post('/in/totp', { form: { code: codeFor(), trust: 1 } })),
        );
        await ada.post('/logout');
        expect(await byPassword(ada)).to.equal('ada');
      }
      const attributes = `Max-Age=${TRUST_S}; Path=/; HttpOnly; SameSite=Lax`;
      expect(lines.map((line) => line.replace(/=[\w-]+;/, ';'))).to.eql([
        `${COOKIE}; ${attributes}`,
        `__Host-${COOKIE}; ${attributes}; Secure`,
      ]);
      const [, value] = /=([\w-]+);/.exec(lines[0]);
      expect(Buffer.from(value, 'base64url').toString()).not.to.include('stamp');
    });

    it('is left for on, true and 1, and for nothing else', async () => {
      const { trust } = await open();
      const isLeft = async (value) => (await trust('bob', undefined, value)).cookies.has(COOKIE);
      for (const value of ['on', 'true', '1', true, 1]) expect(await isLeft(value)).to.equal(true);
      for (const value of ['', 'off', '0', false, null])
        expect(await isLeft(value)).to.equal(false);
    });

    it('is not left by a wrong code, a first factor, or a user who is refused', async () => {
      const app = await openApp();
      await app.addTotp();
      const ada = await app.afterPassword('ada', app.client(), { trust: 'on' });
      await ada.post('/in/totp', { form: { code: wrongCode(), trust: 'on' } });
      app.users.get('ada').isBlocked = true;
      const reply = await ada.post('/in/totp', { form: { code: codeFor(), trust: 'on' } });
      expect([resultOf(reply), ada.cookies.has(COOKIE)]).to.eql(['not_allowed', false]);
    });

    it('is left by a passkey or a recovery code as second factor', async () => {
      const app = await openApp();
      const device = await app.deviceOf('ada');
      const ada = await app.afterPassword('ada');
      const credential = JSON.stringify(await app.passkeyAnswer(ada, device));
      await ada.post('/in/passkey', { form: { credential, trust: 'on' } });
      const [code] = await app.addTotp('bob');
      const bob = await app.afterPassword('bob');
      await bob.post('/in/totp', { form: { code, trust: 'on' } });
      for (const [id, visitor] of Object.entries({ ada, bob })) {
        await visitor.post('/logout');
        expect(await byPassword(visitor, id)).to.equal(id);
      }
    });

    it('counts for nothing if it is damaged, or sealed with another secret', async () => {
      const { browser, client, url } = await open();
      const value = browser.cookies.get(COOKIE);
      for (const bad of ['x', '%', `A${value}`, value.slice(0, -4), 'A'.repeat(8000)]) {
        expect(await byPassword(client({ cookie: `${COOKIE}=${bad}` }))).to.equal(ASKED);
      }
      const other = 'another secret, of 32 characters or more';
      for (const [secret, result] of [
        [other, ASKED],
        [[other, SECRET], 'ada'],
      ]) {
        const next = await open({ options: { secret } });
        expect(await byPassword(browser.copy(next.url)), url).to.equal(result);
      }
    });
  });

  describe('makes a first factor enough', () => {
    it('in that browser alone, and after any number of sign-outs', async () => {
      const { browser, client, loginOf } = await open();
      expect(await byPassword(client())).to.equal(ASKED);
      for (let rounds = 0; rounds < 2; rounds++) {
        expect(await byPassword(browser)).to.equal('ada');
        expect((await loginOf(browser)).methods).to.eql(['local']);
        await browser.post('/logout');
      }
    });

    it("by mail, a provider, another package's strategy and signIn", async () => {
      const { browser, mailedCode, callbackOf } = await open();
      for (const signIn of [
        async () => browser.post('/in/email', { json: { code: await mailedCode(browser) } }),
        async () => browser.get(await callbackOf(browser)),
        () => logIn(browser, 'ada', { path: '/in/theirs' }),
        () => browser.post('/sign-in', { json: { id: 'ada' } }),
      ]) {
        expect(resultOf(await signIn())).to.equal('ada');
        await browser.post('/logout');
      }
    });

    it('in an app with no sessions', async () => {
      const { browser, client } = await open({ sessionMiddleware: null });
      expect([await byPassword(browser), await byPassword(client())]).to.eql(['ada', ASKED]);
    });

    it('but is no first factor itself, and does not stand in for mayEnter', async () => {
      const { browser, users } = await open();
      expect(await whoIs(browser)).to.equal(null);
      const wrong = await logIn(browser, 'ada', { path: '/in/local', password: 'wrong' });
      expect(resultOf(wrong)).to.equal('bad_credentials');
      const token = await browser.post('/in/jwt', { headers: await jwtOf('ada') });
      expect(resultOf(token)).to.equal(ASKED);
      users.get('ada').isBlocked = true;
      expect(await byPassword(browser)).to.equal('not_allowed');
    });
  });

  describe('its login has given no second factor, so it', () => {
    it('passes no guard that wants one, changes no factor and impersonates nobody', async () => {
      const { browser } = await open();
      await byPassword(browser);
      await browser.post('/renew');
      expect(resultOf(await browser.get('/recent'))).to.equal('ada');
      expect(resultOf(await browser.get('/vault'))).to.equal(STALE);
      const paths = '/totp/key /totp/codes /link/totp /passkey/new /link/passkey /impersonate';
      for (const path of paths.split(' ')) {
        expect(resultOf(await browser.post(path, { json: { id: 'bob' } })), path).to.equal(STALE);
      }
    });

    it('links no strategy that would skip the second factor', async () => {
      const { browser } = await open({ secondFactor: { except: ['oidc'] } });
      await byPassword(browser);
      expect(resultOf(await browser.get('/link/oidc'))).to.equal(STALE);
    });

    it('can step up, by signing in again', async () => {
      const { browser } = await open();
      expect([await byPassword(browser), await byPassword(browser)]).to.eql(['ada', ASKED]);
      await browser.post('/in/totp', { json: { code: codeFor(KEY, 1) } });
      expect(resultOf(await browser.get('/vault'))).to.equal('ada');
    });

    it('is asked for the code on a sign-in route that wants a second factor', async () => {
      const { browser, router, passport, show } = await open();
      router.post('/strict', passport.authenticate('local', { secondFactor: true }), show);
      expect(await byPassword(browser, 'ada', '/strict')).to.equal(ASKED);
    });
  });

  describe('ends', () => {
    it('with a new stamp', async () => {
      const { browser, change } = await open();
      change('ada');
      expect(await byPassword(browser)).to.equal(ASKED);
    });

    it('after trustFor, however often it is used', async () => {
      const { browser } = await open();
      const after = (seconds) => later(seconds * 1000, () => byPassword(browser));
      expect(await after(TRUST_S - 10)).to.equal('ada');
      await browser.post('/logout');
      expect(await after(TRUST_S)).to.equal(ASKED);
    });

    it('sooner if trustFor is lowered or removed, and no later if it is raised', async () => {
      const { browser } = await open();
      for (const [trustFor, seconds] of [
        [60, 60],
        [undefined, 0],
        [2 * TRUST_S, TRUST_S],
      ]) {
        const next = await open({ secondFactor: { trustFor } });
        const copy = browser.copy(next.url);
        expect(await later(seconds * 1000, () => byPassword(copy))).to.equal(ASKED);
      }
      expect(await warnings(/no effect without "trustFor"/)).to.have.length(1);
    });
  });

  describe('that several users share', () => {
    it('is trusted only for those who asked, although their stamps are the same', async () => {
      const { browser, addTotp, trust, change } = await open();
      await addTotp('eve');
      await trust('bob', browser);
      const results = async () => [
        await byPassword(browser, 'ada'),
        await byPassword(browser, 'eve'),
        await byPassword(browser, 'bob'),
      ];
      expect(await results()).to.eql(['ada', ASKED, 'bob']);
      change('ada');
      await browser.post('/logout');
      expect(await results()).to.eql([ASKED, ASKED, 'bob']);
    });

    it('remembers the last five, and each of them once', async () => {
      const { browser, trust, change } = await open();
      for (const id of ['b', 'c', 'd', 'e']) await trust(id, browser);
      change('e');
      await byPassword(browser, 'e');
      await browser.post('/in/totp', { json: { code: codeFor(KEY, 1), trust: 'on' } });
      expect(await byPassword(browser)).to.equal('ada');
      await trust('f', browser);
      expect([await byPassword(browser), await byPassword(browser, 'b')]).to.eql([ASKED, 'b']);
      expect(browser.cookies.get(COOKIE)).to.have.length.below(1000);
    });
  });

  it('is kept apart for an isolated Passport, even under the same secret', async () => {
    const { browser, router, read, users } = await open();
    const secondFactor = { when: () => true, url: '/code', trustFor: TRUST_S };
    const options = { findUser: read, stampOf: ({ stamp }) => stamp, secret: SECRET, secondFactor };
    const admin = setUpSignIn(isolate(new Passport(), 'admin'), options);
    const records = { get: (id) => users.get(id).totp, replace: () => true };
    admin.use(new LocalStrategy({ findUser: read, cost: 4 }));
    admin.use(new TotpStrategy({ issuer: 'Notes', secret: SECRET, records }));
    router.post('/admin', admin.authenticate(['local', 'totp']), (req, res) =>
      res.json({ reached: req.admin.id }),
    );
    const renamed = browser.copy();
    renamed.cookies.set(`${COOKIE}.admin`, browser.cookies.get(COOKIE));
    expect(await byPassword(renamed, 'ada', '/admin')).to.equal(ASKED);

    expect(await byPassword(browser, 'ada', '/admin')).to.equal(ASKED);
    await browser.post('/admin', { json: { code: codeFor(KEY, 1), trust: 'on' } });
    for (const name of ['connect.sid', COOKIE]) browser.cookies.delete(name);
    expect(await byPassword(browser, 'ada', '/admin')).to.equal('ada');
    expect(await byPassword(browser)).to.equal(ASKED);
  });

  it('needs a secret, a stamp and a sensible time', () => {
    const setUp = (trustFor, more) => () =>
      setUpSignIn(new Passport(), {
        findUser: () => undefined,
        secondFactor: { when: () => true, url: '/code', trustFor },
        ...more,
      });
    const [secret, stampOf] = [SECRET, () => 1];
    for (const more of [{ secret }, { stampOf }]) expect(setUp(60, more)).to.throw(/needs the opt/);
    for (const trustFor of [0, -1, 1.5, '60', 401 * 86_400]) {
      expect(setUp(trustFor, { secret, stampOf })).to.throw(/trustFor/);
    }
  });
});
