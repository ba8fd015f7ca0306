// Runs the manual's recipes in one app, with a second request in the middle of the first.
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { GitHubStrategy, safeStore, verifyPassword } from 'passport-signin';
import { startMockProvider } from 'passport-signin/mock';
import { pageOf, run } from '../strategies/pages.js';
import { codeFor } from '../strategies/totp/support.js';
import { Authenticator } from '../support/authenticator.js';
import { later } from '../support/clock.js';
import { closingAfterEach, serve, Visitor } from '../support/http.js';
import { logIn, SECRET, whoIs } from '../support/set-up-app.js';
import { ADMIN, openSite } from './site.js';

const [OWNERS, THIEFS] = ['plum tree on a hill', 'seven green kettles'];
const FRONT_END = 'https://front.example';
const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

describe("the manual's recipes in one app", () => {
  const closing = closingAfterEach();
  let mock, site;
  before(async () => (mock = await startMockProvider()));
  after(() => mock.close());
  beforeEach(async () => (site = closing(await openSite(mock))));

  const setPassword = (visitor, password) =>
    visitor.post('/account/password', { form: { password } });
  const atGitHub = (visitor, { location }, username) =>
    visitor.follow(location, { method: 'POST', form: { username } });
  const link = async (visitor) => atGitHub(visitor, await visitor.post('/link/github'), 'octo');
  const keys = async () => (await site.query('SELECT key FROM identities')).map((it) => it.key);
  const tokenOf = async (path = '/token') =>
    (await logIn(site.client(), 'ada', { path })).json?.token;
  const bearing = (token) => ({ headers: { authorization: `Bearer ${token}` } });
  const works = async (token) =>
    (await site.client().get('/api/me', bearing(token))).status === 200;

  /** Starts `request`, runs `meanwhile` just before the query with these words, and gives the reply. */
  async function overlap(words, request, meanwhile) {
    const held = site.hold(words);
    const reply = request();
    const release = await held;
    await meanwhile();
    release();
    return reply;
  }
  async function askForCode(visitor, path, email) {
    const mail = site.nextMail();
    const { status } = await visitor.post(path, { json: { email } });
    return { status, code: /code=(\w+)/.exec((await mail).text)[1] };
  }
  async function withPasskey(visitor, path, make) {
    const credential = JSON.stringify(make((await visitor.post(`${path}/options`)).json));
    return visitor.post(path, { form: { credential } });
  }
  async function addPasskey(visitor) {
    const device = new Authenticator(site.url);
    await withPasskey(visitor, '/passkeys', (options) => device.register(options));
    const signIn = (other) => withPasskey(other, '/login/passkey', (it) => device.sign(it));
    return { signIn, removal: `/passkeys/${device.keys[0].id}/remove` };
  }
  async function turnOnTotp(visitor) {
    const [, key] = /type in (\w{32})/.exec((await visitor.get('/account/totp')).text);
    return visitor.post('/account/totp', { form: { code: codeFor(key) } });
  }

  describe('a request whose login ends while it runs', () => {
    let owner, thief;
    beforeEach(async () => ([owner, thief] = [await site.signedIn(), await site.signedIn()]));
    async function whileOwnerResets(words, request) {
      await overlap(words, request, () => setPassword(owner, OWNERS));
      expect([await whoIs(owner), await whoIs(thief)]).to.eql(['ada', null]);
    }

    it("does not overwrite the owner's new password", async () => {
      await whileOwnerResets('SET "passwordHash"', () => setPassword(thief, THIEFS));
      expect(await verifyPassword(OWNERS, (await site.rowOf('ada')).passwordHash)).to.equal(true);
    });

    it('does not change the address', async () => {
      const { code } = await askForCode(thief, '/api/address', 'thief@example.com');
      await whileOwnerResets('SET email_key', () => thief.post('/api/address', { json: { code } }));
      expect((await site.rowOf('ada')).address).to.equal(null);
    });

    it('does not link an account', async () => {
      await whileOwnerResets('INSERT INTO identities', () => link(thief));
      expect(await keys()).to.eql([]);
    });

    it('does not remove a link', async () => {
      await link(owner);
      const [key] = await keys();
      const unlink = () => thief.post('/unlink', { form: { key } });
      await whileOwnerResets('DELETE FROM identities', unlink);
      expect(await keys()).to.eql([key]);
    });

    it('does not remove a passkey', async () => {
      const { removal } = await addPasskey(owner);
      thief = await site.signedIn();
      await whileOwnerResets('DELETE FROM passkeys', () => thief.post(removal));
      expect(await site.passkeys.listOf('ada')).to.have.length(1);
    });

    it('does not turn the authenticator app off', async () => {
      const signIn = await site.withTotp();
      thief = await signIn();
      await whileOwnerResets('SET totp = NULL', () => thief.post('/account/totp/off'));
      expect((await site.rowOf('ada')).totp).to.be.a('string');
    });

    it('does not get the new stamp by ending the other logins', async () => {
      const request = () => thief.post('/logout/others');
      const reply = await overlap('SET stamp', request, () => setPassword(owner, OWNERS));
      expect([reply.json.code, await whoIs(thief)]).to.eql(['not_signed_in', null]);
    });

    for (const [name, wrap] of [
      ['a plain store', (store) => store],
      ['safeStore', safeStore],
    ]) {
      it(`stays signed out on ${name}, and still mails the notice`, async () => {
        site = closing(await openSite(mock, { store: wrap(new session.MemoryStore()) }));
        await site.query("UPDATE users SET address = 'ada@example.com'");
        const ada = await site.signedIn();
        const change = () => setPassword(ada, OWNERS);
        const reply = await overlap('SET "passwordHash"', change, () => ada.post('/logout'));
        expect([reply.json.code, reply.headers.get('set-cookie')]).to.eql(['not_signed_in', null]);
        expect(await whoIs(ada)).to.equal(null);
        expect(site.mails.map(({ text }) => text)).to.eql(['Your password was changed.']);
      });
    }
  });

  describe('a token', () => {
    /** The password changes after the request has passed every check, and before its token is made. */
    async function issuedDuringNewPassword(request, owner) {
      const { issue } = site.tokens;
      site.tokens.issue = (id) => setPassword(owner, OWNERS).then(() => issue(id));
      return (await request()).status;
    }

    for (const path of ['/token', '/api/token']) {
      it(`is not given at ${path} for a password that has just been replaced`, async () => {
        expect(await works(await tokenOf(path))).to.equal(true);
        const request = () => logIn(site.client(), 'ada', { path });
        expect(await issuedDuringNewPassword(request, await site.signedIn())).to.equal(401);
      });
    }

    it('is not given for a code whose password has just been replaced', async () => {
      const [client, owner] = [site.client(), await site.signedIn()];
      const [code] = await site.totp.importKey('ada', 'JBSWY3DPEHPK3PXP');
      await logIn(client, 'ada', { path: '/api/token' });
      const request = () => client.post('/api/token/code', { json: { code } });
      expect(await issuedDuringNewPassword(request, owner)).to.equal(401);
      expect(await whoIs(owner)).to.equal('ada');
      expect((await site.rowOf('ada')).stamp).to.equal(2);
    });

    it('is renewed only while it works', async () => {
      const token = await tokenOf();
      const renew = () => site.client().post('/token/renew', bearing(token));
      expect(await works((await renew()).json.token)).to.equal(true);
      expect((await later(6 * MINUTE, renew)).status).to.equal(401);
      expect(await issuedDuringNewPassword(renew, await site.signedIn())).to.equal(401);
    });

    it('ends when a client without a session turns an authenticator app on', async () => {
      const [token, client] = [await tokenOf(), site.client()];
      const { key } = (await logIn(client, 'ada', { path: '/api/totp/key' })).json;
      const { json } = await logIn(client, 'ada', { path: '/api/totp', code: codeFor(key) });
      expect([json.length, await works(token)]).to.eql([10, false]);
    });
  });

  describe('the other logins and the tokens', () => {
    /** Each gets a browser ready, and gives the request that makes the change. */
    const CHANGES = {
      'signing out the others': async (ada) => () => ada.post('/logout/others'),
      'a new password': async (ada) => () => setPassword(ada, OWNERS),
      'a new address': async (ada) => {
        const { code } = await askForCode(ada, '/api/address', 'ada@example.com');
        return () => ada.post('/api/address', { json: { code } });
      },
      'a removed link': async (ada) => {
        await link(ada);
        return async () => ada.post('/unlink', { form: { key: (await keys())[0] } });
      },
      'a new passkey': async (ada) => () => addPasskey(ada),
      'a removed passkey': async (ada) => {
        const { removal } = await addPasskey(ada);
        return () => ada.post(removal);
      },
      'a new authenticator app': async (ada) => () => turnOnTotp(ada),
    };
    for (const [name, prepare] of Object.entries(CHANGES)) {
      it(`end with ${name}, and this browser keeps its login and its data`, async () => {
        const ada = await site.signedIn();
        const change = await prepare(ada);
        const [other, token] = [await site.signedIn(), await tokenOf()];
        await ada.post('/cart');
        expect([await whoIs(other), await works(token)]).to.eql(['ada', true]);
        await change();
        expect([await whoIs(other), await works(token)]).to.eql([null, false]);
        expect((await ada.get('/me')).json).to.deep.include({ id: 'ada', cart: ['tea'] });
      });
    }

    for (const path of ['/account/recovery', '/account/totp/off']) {
      it(`end with a post to ${path}`, async () => {
        const signIn = await site.withTotp();
        const [ada, other] = [await signIn(), await signIn()];
        await ada.post(path);
        expect([await whoIs(ada), await whoIs(other)]).to.eql(['ada', null]);
      });
    }

    it('end with a block, and stay ended after an unblock', async () => {
      const [idle, token] = [await site.signedIn(), await tokenOf()];
      await site.block('ada');
      expect((await logIn(site.client())).json.code).to.equal('not_allowed');
      expect(await tokenOf()).to.equal(undefined);
      await site.unblock('ada');
      expect([await whoIs(idle), await works(token)]).to.eql([null, false]);
      expect(await whoIs(await site.signedIn())).to.equal('ada');
    });

    it('end even if they begin just before a link or a passkey is deleted', async () => {
      const [ada, other] = [await site.signedIn(), site.client()];
      await link(ada);
      const [{ signIn, removal }, [key]] = [await addPasskey(ada), await keys()];
      const byLink = async () => atGitHub(other, await other.get('/auth/github'), 'octo');
      for (const [table, remove, enter] of [
        ['identities', () => ada.post('/unlink', { form: { key } }), byLink],
        ['passkeys', () => ada.post(removal), () => signIn(other)],
      ]) {
        await overlap(`DELETE FROM ${table}`, remove, async () => {
          await enter();
          expect(await whoIs(other)).to.equal('ada');
        });
        expect([await whoIs(ada), await whoIs(other)]).to.eql(['ada', null]);
      }
    });
  });

  it('keeps the link of a user who has no other way in', async () => {
    const octo = site.client();
    await atGitHub(octo, await octo.get('/auth/github'), 'octo');
    const [key] = await keys();
    expect((await octo.post('/unlink', { form: { key } })).status).to.equal(409);
    await (await site.signedIn()).post('/unlink', { form: { key } });
    expect(await keys()).to.eql([key]);
  });

  it('does not let a failure in the URL hide an error', async () => {
    const ada = await site.signedIn();
    site.passkeys.listOf = () => Promise.reject(new Error('The database is down.'));
    const { status, json } = await ada.post('/passkeys/options?failure=bad_credentials');
    expect([status, json.error]).to.eql([500, 'Error: The database is down.']);
    expect((await site.client().post('/passkeys/options')).json.code).to.equal('not_signed_in');
  });

  it('gives a custom callback no user who has a second factor, and asks mayEnter', async () => {
    const custom = { path: '/login/custom' };
    expect((await logIn(site.client(), 'ada', custom)).json).to.eql({ id: 'ada' });
    const [client, [code]] = [site.client(), await site.totp.importKey('ada', 'JBSWY3DPEHPK3PXP')];
    expect((await logIn(client, 'ada', custom)).json.code).to.equal('second_factor_required');
    await site.query('UPDATE users SET blocked = 1');
    const { json } = await client.post('/login/code', { form: { code } });
    expect(json.code).to.equal('not_allowed');
  });

  it('answers a script with JSON at each step of an address change', async () => {
    const ada = await site.signedIn();
    const { status, code } = await askForCode(ada, '/api/address', 'Ada@Example.com');
    const post = async (code) => (await ada.post('/api/address', { json: { code } })).json;
    expect([status, (await post('BBBBBBBB')).code]).to.eql([202, 'code_rejected']);
    expect(await post(code)).to.eql({ address: 'ada@example.com' });
    expect(await site.findByAddress(' Ada@Example.com ')).to.include({ id: 'ada' });
    expect(await site.findByAddress('ada')).to.equal(undefined);
  });

  it("puts a hint in the query, which chooses the page's message", async () => {
    const browser = new Visitor(site.url, { accept: 'text/html' });
    const { code } = await askForCode(browser, '/forgot', 'ada@example.com');
    await askForCode(browser, '/forgot', 'ada@example.com');
    const enter = () => browser.follow('/login/email', { method: 'POST', form: { code } });
    const { url, text } = await enter();
    expect(url).to.include('failure=code_rejected&hint=newest_mail');
    expect(text).to.include('the newest mail');
    expect((await later(11 * MINUTE, enter)).url).to.include('hint=new_code');
  });

  it('returns to the front end after a provider, and to no other origin', async () => {
    const { compiled } = await pageOf('front-end.md');
    const [app, passport] = [express(), new Passport()];
    const { url } = closing(await serve(app));
    app.use(session({ secret: SECRET, resave: false, saveUninitialized: false }));
    run(compiled('returnOrigins'), { app, passport, users: site.users, env: { FRONT_END } });
    const options = { ...mock.github, callbackURL: `${url}/auth/github/callback` };
    passport.use(new GitHubStrategy(options, () => site.users.byId('ada')));
    async function landingFor(returnTo) {
      const visitor = new Visitor(url);
      const { location } = await visitor.get(`/auth/github?${new URLSearchParams({ returnTo })}`);
      const back = await visitor.post(location, { form: { username: 'octo' } });
      return (await visitor.get(back.location)).location;
    }
    expect(await landingFor(`${FRONT_END}/notes?tab=2`)).to.equal(`${FRONT_END}/notes?tab=2`);
    expect(await landingFor('https://other.example/')).to.equal(FRONT_END);
  });

  it("keeps the app's own users out of an isolated Passport", async () => {
    const app = express().use(express.urlencoded());
    app.use(session({ secret: SECRET, resave: false, saveUninitialized: false }));
    const onlyBob = (id) => id === 'bob' && site.users.byId(id);
    const [{ users }, staff] = [site, { byId: onlyBob, byName: onlyBob }];
    run((await pageOf('lower-level.md')).compiled('isolate('), { app, users, staff });
    const visitor = new Visitor(closing(await serve(app)).url);
    expect((await logIn(visitor, 'ada', { path: '/admin/login' })).status).to.equal(401);
    await logIn(visitor, 'bob', { path: '/admin/login' });
    expect((await visitor.get('/admin')).json).to.equal('bob');
  });

  describe('a trusted browser', () => {
    let signIn, browser;
    beforeEach(async () => {
      const { blockWith } = await pageOf('trusted-browsers.md');
      const [, field] = /name="(\w+)"/.exec(blockWith('checkbox'));
      signIn = await site.withTotp();
      browser = await signIn(site.client(), { [field]: 'on' });
      await browser.post('/logout');
    });
    const isAsked = async (visitor, fields = {}) =>
      (await logIn(visitor, 'ada', fields)).json?.code === 'second_factor_required';

    it('needs only the password, for 30 days', async () => {
      expect(await later(29 * DAY, () => isAsked(browser.copy()))).to.equal(false);
      expect(await later(31 * DAY, () => isAsked(browser.copy()))).to.equal(true);
      expect(await isAsked(site.client())).to.equal(true);
    });

    it('changes no factor until the user has given a code again', async () => {
      await logIn(browser);
      for (const [method, path] of [
        ['POST', '/account/totp/off'],
        ['POST', '/account/recovery'],
        ['POST', '/passkeys/options'],
        ['GET', '/account/totp'],
      ]) {
        const { json } = await browser.request(path, { method });
        expect(json.code, path).to.equal('reauthentication_required');
      }
      await signIn(browser);
      await browser.post('/account/totp/off');
      expect((await site.rowOf('ada')).totp).to.equal(null);
    });

    it('is asked again after a new password', async () => {
      await setPassword(await signIn(), OWNERS);
      expect(await isAsked(browser, { password: OWNERS })).to.equal(true);
    });
  });

  describe('an impersonation', () => {
    let admin;
    beforeEach(async () => (admin = await site.signedIn(ADMIN)));
    const start = (visitor = admin, id = 'ada') => visitor.post(`/impersonate/${id}`);

    it("shows the user's pages, and gives the old login back", async () => {
      const before = (await admin.get('/me')).json;
      await start();
      expect((await admin.get('/me')).json).to.include({ id: 'ada', actorId: ADMIN });
      expect((await admin.get('/messages')).status).to.equal(403);
      expect((await (await site.signedIn()).get('/messages')).status).to.equal(200);
      await admin.post('/stop-impersonating');
      expect((await admin.get('/me')).json).to.eql(before);
      const logged = site.events.filter(({ actorId }) => actorId === ADMIN);
      expect(logged.map(({ type }) => type)).to.include.members([
        'impersonation_started',
        'impersonation_ended',
      ]);
    });

    it('is only for an administrator with a recent login, and a user who may enter', async () => {
      await site.block('bob');
      expect((await start(await site.signedIn(), 'bob')).status).to.equal(403);
      expect((await start(admin, 'nobody')).status).to.equal(404);
      expect((await start(admin, ADMIN)).status).to.equal(403);
      expect((await start(admin, 'bob')).json.code).to.equal('not_allowed');
      expect((await later(DAY, start)).json.code).to.equal('reauthentication_required');
      expect(await whoIs(admin)).to.equal(ADMIN);
    });

    it('can use no recipe that changes the account', async () => {
      const ada = await site.signedIn();
      await link(ada);
      const { removal } = await addPasskey(ada);
      const [before, [key]] = [await site.rowOf('ada'), await keys()];
      await start();
      const form = { key, password: THIEFS, email: 'thief@example.com' };
      for (const path of [
        ...['/account/password', '/account/address', '/api/address', '/logout/others'],
        ...['/account/totp', '/account/totp/off', '/account/recovery'],
        ...['/link/github', '/unlink', '/passkeys/options', removal],
      ]) {
        const { json, location } = await admin.post(path, { form });
        expect(json?.code ?? location, path).to.be.oneOf([
          'reauthentication_required',
          '/account/totp',
        ]);
      }
      expect(await site.rowOf('ada')).to.eql(before);
    });

    it('ends after its lifetime, and with a new stamp of either user', async () => {
      await start();
      expect(await later(31 * MINUTE, () => whoIs(admin))).to.equal(null);
      for (const id of ['ada', ADMIN]) {
        const actor = await site.signedIn(ADMIN);
        await start(actor);
        expect(await whoIs(actor)).to.equal('ada');
        await site.users.raiseStamp(id);
        expect(await whoIs(actor)).to.equal(null);
      }
    });
  });
});
