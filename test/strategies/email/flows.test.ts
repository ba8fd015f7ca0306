import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { expect } from 'chai';
import express4 from 'express4';
import { Passport } from 'passport';
import { EmailStrategy, hashPassword, pseudonymOf, TotpStrategy } from 'passport-signin';
import { rejectionOf } from '../../password/support.js';
import { later } from '../../support/clock.js';
import { closingAfterEach } from '../../support/http.js';
import { LAND, logIn, SECRET, whoIs } from '../../support/set-up-app.js';
import { codeFor as authenticatorCode, KEY } from '../totp/support.js';
import { ADA, ask, CODE_PAGE, enter, outcomeOf, startEmailApp, WRONG } from './support.js';

const NEW = 'new@example.com';
const MINUTE = 60_000;
const LINK = { path: '/link' };

describe('EmailStrategy', () => {
  const closing = closingAfterEach();
  const start = async (options) => closing(await startEmailApp(options));

  describe('signing in and up', () => {
    it('mails a code, sends the browser to the form, and signs in with the code', async () => {
      const app = await start();
      const browser = app.browser();
      const asked = await ask(browser, ' Ada@Example.COM ');
      expect([asked.status, asked.location]).to.deep.equal([303, CODE_PAGE]);
      expect((await browser.get('/waiting')).json).to.deep.equal({ address: ADA });

      const [{ code, req }] = app.mails;
      const url = `${CODE_PAGE}?code=${code}`;
      expect(app.mails).to.deep.equal([{ to: ADA, code, url, purpose: 'sign-in' }]);
      expect(req.originalUrl).to.equal('/email');
      expect(await whoIs(browser)).to.equal(null);

      const before = browser.copy();
      expect((await enter(browser, code)).location).to.equal('/home');
      const { id, login } = (await browser.get('/me')).json;
      expect([id, login.methods]).to.deep.equal(['ada', ['email']]);
      expect(app.identities).to.deep.equal([
        { provider: 'email', id: ADA, key: `email:${ADA}`, address: ADA },
      ]);
      expect((await browser.get('/waiting')).json).to.deep.equal({});
      expect(await whoIs(before), 'the cookie from before').to.equal(null);
    });

    it('makes no account before the address is proved', async () => {
      const app = await start();
      const client = app.client();
      const code = await app.codeFor(client, NEW);
      await enter(client, WRONG);
      expect(app.identities).to.deep.equal([]);
      await enter(client, code);
      expect(await whoIs(client)).to.equal(`email:${NEW}`);
    });

    it('answers alike for an address with an account and one without', async () => {
      const app = await start();
      const shown = ({ status, headers, text }) => ({
        status,
        text,
        headers: [...headers].map(([name, value]) =>
          /^(date|set-cookie)$/.test(name) ? name : [name, value],
        ),
      });
      async function repliesFor(address, visitor) {
        const replies = [];
        for (let count = 0; count < 4; count++) {
          replies.push(await ask(visitor, address), await enter(visitor, WRONG));
        }
        return inspect(replies.map(shown), { depth: 5 }).replace(/\b(89\d|900)\b/g, 'wait');
      }
      for (const visitorOf of [app.client, app.browser]) {
        const headers = { 'x-client': visitorOf.name };
        const known = await repliesFor(ADA, visitorOf(headers));
        expect(known).to.include('throttled').and.include('code_rejected');
        expect(await repliesFor(NEW, visitorOf(headers))).to.equal(known);
      }
      expect(app.identities).to.deep.equal([]);
    });

    it('gives a script 202, and takes JSON, also on Express 4', async () => {
      const app = await start({ framework: express4 });
      const client = app.client();
      const { status, json } = await client.post('/email', { json: { email: ADA } });
      expect([status, json]).to.deep.equal([202, {}]);
      await client.post('/email', { json: { code: app.mails[0].code } });
      expect(await whoIs(client)).to.equal('ada');
    });

    it('finishes when a form has both fields, unless its code is empty', async () => {
      const app = await start();
      const client = app.client();
      const code = await app.codeFor(client, ADA, { code: '' });
      expect(outcomeOf(await enter(client, code, { email: NEW }))).to.equal('/home');
      expect([await whoIs(client), app.mails.length]).to.deep.equal(['ada', 1]);
    });

    it('sends a mistyped code back to its form, and keeps the way back', async () => {
      const app = await start({ route: { ...LAND, failureRedirect: '/sorry' } });
      const browser = app.browser();
      const code = await app.codeFor(browser, ADA, { returnTo: '/notes' });
      for (const [typed, failure] of [
        [WRONG, 'code_rejected'],
        ['', 'missing_credentials'],
      ]) {
        const { location } = await enter(browser, typed);
        expect(location).to.equal(`${CODE_PAGE}?failure=${failure}&returnTo=%2Fnotes`);
      }
      const typed = ` ${code.slice(0, 4)}-${code.slice(4)} `.toLowerCase();
      expect((await enter(browser, typed)).location).to.equal('/notes');
    });

    it("carries the first form's remember and the route's state", async () => {
      const app = await start({ options: { rememberFor: 3600 }, route: { state: { cart: 7 } } });
      const lasts = ({ headers }) => /Expires=/.test(headers.get('set-cookie'));
      const [one, other] = [app.client(), app.client()];
      const reply = await enter(one, await app.codeFor(one, ADA, { remember: 'on' }));
      expect([lasts(reply), reply.json.info]).to.deep.equal([true, { state: { cart: 7 } }]);
      expect(lasts(await enter(other, await app.codeFor(other)))).to.equal(false);
    });

    it('builds the link from callbackURL, whatever host the request names', async () => {
      const app = await start({ email: { callbackURL: `${CODE_PAGE}?lang=de` } });
      app.express.set('trust proxy', true);
      const code = await app.codeFor(app.client({ 'x-forwarded-host': 'other.example' }));
      expect(app.mails[0].url).to.equal(`${CODE_PAGE}?lang=de&code=${code}`);
    });

    it('signs in to an isolated Passport alone', async () => {
      const app = await start({ isolatedAs: 'admin' });
      const client = app.client();
      const code = await app.codeFor(client);
      expect((await client.get('/waiting')).json.address).to.equal(ADA);
      expect((await app.storedSessions())[0]).to.have.keys('cookie', 'signinCodes:admin');
      await enter(client, code);
      await enter(client, await app.codeFor(client, NEW, LINK));
      expect([await whoIs(client), app.keys.get(`email:${NEW}`)]).to.deep.equal(['ada', 'ada']);
      expect((await app.storedSessions())[0]).to.have.keys(
        'cookie',
        'passport:admin',
        'signinLogin:admin',
      );
    });

    it('works without a session, in a cookie that shows nothing and is cleared', async () => {
      const settings = { sessionMiddleware: null, route: { session: false } };
      const app = await start({ ...settings, options: { secret: SECRET } });
      const client = app.client();
      const code = await app.codeFor(client);
      const [[name, value], ...others] = client.cookies;
      expect([name, others]).to.deep.equal(['signin.codes.0', []]);
      expect(Buffer.from(value.split('.')[1], 'base64url').toString()).not.to.include('example');
      expect((await client.get('/waiting')).json.address).to.equal(ADA);
      expect((await enter(client, code)).json.reached).to.equal('ada');
      expect(client.cookies.size).to.equal(0);

      const unsealed = await start(settings);
      expect((await ask(unsealed.client())).json.error.message).to.include('"secret"');
      expect((await unsealed.client().get('/waiting')).json).to.deep.equal({});
      expect(unsealed.mails).to.deep.equal([]);
    });
  });

  describe('verifying and changing an address', () => {
    let app, client;
    const keyOwner = () => app.keys.get(`email:${NEW}`);
    beforeEach(async () => {
      app = await start();
      client = app.client();
      await logIn(client, 'bob');
    });

    it('proves an address for the signed-in user, and leaves their login as it is', async () => {
      const before = (await client.get('/me')).json;
      const code = await app.codeFor(client, NEW, LINK);
      expect(app.mails[0].purpose).to.equal('link');
      expect((await client.get('/waiting')).json.address).to.equal(NEW);
      expect((await enter(client, code, LINK)).json.account).to.equal('bob');
      expect(app.identities[0].linkTo).to.equal(app.users.get('bob'));
      expect(app.events.at(-1)).to.deep.equal({ type: 'linked', strategy: 'email', userId: 'bob' });
      expect((await client.get('/me')).json).to.deep.equal(before);
    });

    it('finishes on the sign-in route too, without signing in whom verify gives', async () => {
      const code = await app.codeFor(client, ADA, { ...LINK, returnTo: '/settings' });
      expect((await enter(client, code)).location).to.equal('/settings');
      expect(await whoIs(client)).to.equal('bob');
    });

    it('needs a recent login to start, and not to finish', async () => {
      expect(outcomeOf(await ask(app.client(), NEW, LINK))).to.equal('not_signed_in');
      const stale = await later(11 * MINUTE, () => ask(client, NEW, LINK));
      expect([outcomeOf(stale), app.mails]).to.deep.equal(['reauthentication_required', []]);

      const code = await later(9 * MINUTE, () => app.codeFor(client, NEW, LINK));
      await later(18 * MINUTE, () => enter(client, code, LINK));
      expect(keyOwner()).to.equal('bob');
    });

    it('can start in the request that registers the user', async () => {
      const register = (req, _res, next) =>
        app.passport.signIn(req, app.users.get('ada')).then(() => next(), next);
      app.router.post('/register', register, app.passport.authorize('email'));
      const newcomer = app.client();
      await enter(newcomer, await app.codeFor(newcomer, NEW, { path: '/register' }));
      expect(keyOwner()).to.equal('ada');
    });

    it('lets no other user of the browser see or finish it', async () => {
      const code = await app.codeFor(client, NEW, LINK);
      await logIn(client, 'ada');
      expect((await client.get('/waiting')).json).to.deep.equal({});
      for (const path of ['/link', '/email']) {
        expect(outcomeOf(await enter(client, code, { path }))).to.equal('state_mismatch');
      }
      expect(app.identities).to.deep.equal([]);
    });

    it('ends at a sign-out', async () => {
      const code = await app.codeFor(client, NEW, LINK);
      await client.post('/logout');
      await logIn(client, 'bob');
      expect(outcomeOf(await enter(client, code))).to.equal('session_lost');
    });

    it("ends when the user's stamp changes, even if they sign in again", async () => {
      const code = await app.codeFor(client, NEW, LINK);
      app.router.post('/password', async (req, res) => {
        req.user.stamp++;
        await app.passport.signIn(req, req.user);
        res.end();
      });
      await client.post('/password');
      expect(outcomeOf(await enter(client, code))).to.equal('session_lost');
    });

    it('ends too if the stamp changes while another user has the browser', async () => {
      const code = await app.codeFor(client, NEW, LINK);
      await logIn(client, 'bob');
      app.users.get('ada').stamp++;
      await logIn(client);
      expect(outcomeOf(await enter(client, code))).to.equal('state_mismatch');
    });

    it('does not add an address with a code that was asked for to sign in', async () => {
      const code = await app.codeFor(client, NEW);
      expect(outcomeOf(await enter(client, code, LINK))).to.equal('state_mismatch');
      await enter(client, code);
      expect(keyOwner()).to.equal(`email:${NEW}`);
    });
  });

  describe('a user with a second factor', () => {
    async function startGated({ options = {}, route = LAND, ...rest } = {}) {
      const secondFactor = { when: (user) => user.totp, url: '/code' };
      const app = await start({ ...rest, route, options: { secondFactor, ...options } });
      const records = {
        get: (id) => app.users.get(id).totp,
        replace: (id, totp) => Boolean(Object.assign(app.users.get(id), { totp })),
      };
      const totp = new TotpStrategy({ issuer: 'Notes', secret: SECRET, records });
      app.passport.use(totp);
      app.router.post('/code', app.passport.authenticate('totp', route), app.show);
      await totp.importKey('ada', KEY);
      return app;
    }
    const giveSecondFactor = (visitor) => enter(visitor, authenticatorCode(), { path: '/code' });

    it('sets a forgotten password only after giving it', async () => {
      const app = await startGated();
      const recent = app.passport.authenticate('signed-in', { maxAge: 600 });
      app.router.post('/password', recent, async (req, res) => {
        req.user.passwordHash = await hashPassword(req.body.password, { cost: 4 });
        res.end();
      });
      const browser = app.browser();
      const form = { password: 'a new password' };
      const code = await app.codeFor(browser, ADA, { returnTo: '/password' });
      expect((await enter(browser, code)).location).to.match(/^\/code\?/);
      expect((await browser.post('/password', { form })).location).to.match(/^\/login/);
      expect(outcomeOf(await logIn(app.client(), 'ada', form))).to.equal('bad_credentials');

      expect((await giveSecondFactor(browser)).location).to.equal('/password');
      expect((await browser.get('/me')).json.login.methods).to.deep.equal(['email', 'totp']);
      expect((await browser.post('/password', { form })).status).to.equal(200);
      expect(outcomeOf(await logIn(app.client(), 'ada', form))).to.equal('second_factor_required');
    });

    it('cannot give a mailed code as the second factor', async () => {
      const app = await startGated();
      const client = app.client();
      await logIn(client);
      const reply = await enter(client, await app.codeFor(client));
      expect([outcomeOf(reply), await whoIs(client)]).to.deep.equal([
        'second_factor_required',
        null,
      ]);
    });

    it('is held back without a session too', async () => {
      const app = await startGated({
        sessionMiddleware: null,
        route: { session: false },
        options: { secret: SECRET },
      });
      const client = app.client();
      const reply = await enter(client, await app.codeFor(client));
      expect(outcomeOf(reply)).to.equal('second_factor_required');
      expect((await giveSecondFactor(client)).json.reached).to.equal('ada');
    });
  });

  describe('stored keys', () => {
    const file = new URL('../../fixtures/email-keys.json', import.meta.url);
    const { secret, keys } = JSON.parse(readFileSync(file, 'utf8'));

    for (const [form, email] of Object.entries({
      key: {},
      pseudonym: { pseudonymSecret: secret },
    })) {
      it(`gives each address the ${form} that apps have stored`, async () => {
        const app = await start({ email });
        for (const stored of keys) {
          const client = app.client();
          await enter(client, await app.codeFor(client, stored.typed));
          const [id, address] = [stored[form], stored.key].map((it) => it.slice('email:'.length));
          expect(app.identities.at(-1)).to.include({ key: stored[form], id, address });
          expect(app.mails.at(-1).to).to.equal(address);
        }
      });
    }

    it('can be turned into pseudonyms', () => {
      for (const { key, pseudonym } of keys) expect(pseudonymOf(key, secret)).to.equal(pseudonym);
    });
  });

  describe('its options', () => {
    const options = { secret: SECRET, callbackURL: CODE_PAGE, send() {} };
    const verify = () => false;

    it('names the one that is wrong', () => {
      for (const [name, value] of [
        ['secret', 'short'],
        ['secret', []],
        ['callbackURL', '/login/email'],
        ['send', undefined],
        ['throttle', true],
        ['throttle', { perName: {} }],
        ['throttle', { perClient: 30 }],
        ['pseudonymSecret', undefined],
        ['sendMail', () => {}],
      ]) {
        expect(() => new EmailStrategy({ ...options, [name]: value }, verify)).to.throw(
          `"${name}"`,
        );
      }
      expect(() => new EmailStrategy(options)).to.throw('verify');
    });

    it('shows no secret in a log', () => {
      const strategy = new EmailStrategy({ ...options, pseudonymSecret: SECRET }, verify);
      expect(inspect(strategy, { depth: 10 })).not.to.match(/secret|Buffer/i);
    });

    it('says that it needs setUpSignIn', async () => {
      const strategy = new EmailStrategy(options, verify);
      const route = new Passport().use(strategy).authenticate('email');
      const req = { method: 'POST', headers: {}, body: { email: ADA } };
      const error = await rejectionOf(new Promise((_resolve, reject) => route(req, {}, reject)));
      expect(error.message).to.include('needs setUpSignIn');
      expect(() => strategy.pendingAddressOf(req)).to.throw('needs setUpSignIn');
    });
  });
});
