// The known ways to take an account over: the five classes of pre-hijacking (Sudhodanan and Paverd,
// arXiv 2205.10174), and faults that other libraries have published.
import { mock } from 'node:test';
import { request } from 'node:http';
import bcrypt from 'bcrypt';
import { expect } from 'chai';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, resultOf } from './app.js';
import {
  comeByProvider,
  inCookie,
  keysOf,
  link,
  outcome,
  PASSKEYS,
  reset,
  takeMails,
  WORK,
} from './scenes.js';

describe('accounts: an attacker who acts before the victim signs up', () => {
  const open = accountsApps();
  async function squatter(app) {
    const client = app.client();
    await client.call('/sign-up', { email: ADA, password: 'the password of eve' });
    return client;
  }

  it("gets no password into the victim's account at a provider", async () => {
    const app = await open(WORK);
    await squatter(app);
    const ada = await comeByProvider(app, { email: ADA });
    expect((await ada.account()).hasPassword).to.equal(false);
    expect(await (await app.signIn(ADA, 'the password of eve')).id()).to.equal(null);
  });

  it('gets no password into an account that a mailed code makes', async () => {
    const app = await open({ emailCodes: true });
    await squatter(app);
    const ada = app.client();
    await ada.call('/email', { email: ADA });
    await app.enterCode(ada);
    expect((await ada.account()).hasPassword).to.equal(false);
  });

  it("keeps no session through the victim's reset, even one in a cookie", async () => {
    const app = await open({}, inCookie());
    const eve = await app.signUp();
    await reset(app);
    expect(await eve.id()).to.equal(null);
  });

  it('can attach no provider, address or factor to an address that is not proved', async () => {
    const app = await open({ ...WORK, ...PASSKEYS });
    const eve = await squatter(app);
    for (const path of ['identities', 'email', 'passkeys/options', 'totp/key']) {
      const fields = { provider: 'work', email: BOB };
      expect(await outcome(eve, `/account/${path}`, fields)).to.equal('not_signed_in');
    }
    await app.viaProvider(eve);
    await app.signUp();
    expect(await keysOf(app)).to.eql([]);
  });

  it("cannot leave an account with their provider for the victim's reset to find", async () => {
    const app = await open(WORK);
    const eve = await comeByProvider(app);
    await eve.call('/account/email', { email: ADA });
    await takeMails(app);
    await app.client().call('/forgot-password', { email: ADA });
    expect(await takeMails(app)).to.eql([]);
    expect(await (await app.signUp()).id()).not.to.equal(await eve.id());
  });

  it("cannot finish a change of address after the victim's reset", async () => {
    const app = await open({}, inCookie());
    const eve = await app.signUp();
    await eve.call('/account/email', { email: BOB });
    const { code } = await app.lastMail();
    const ada = await reset(app);
    expect(await outcome(eve, '/email-code', { code })).to.equal('state_mismatch');
    expect((await ada.account()).email).to.equal(ADA);
  });

  it('shares no account with the victim through a provider that claims their address', async () => {
    const app = await open({ providers: [...WORK.providers, { name: 'lax', trustEmail: true }] });
    const eve = await comeByProvider(app, { name: 'lax', email: ADA });
    const ada = await comeByProvider(app, { email: ADA });
    expect(await ada.id()).to.equal(null);
    await ada.call('/link/skip');
    expect(await ada.id())
      .to.be.a('string')
      .and.not.equal(await eve.id());
  });
});

describe('accounts: faults that other libraries have had', () => {
  const open = accountsApps();
  afterEach(() => mock.restoreAll());

  it('does not ask maySignUp to admit an invited address before it is proved', async () => {
    const maySignUp = ({ stage, email }) => stage === 'request' || email === ADA;
    const app = await open({ ...WORK, maySignUp });
    expect(resultOf(await app.viaProvider(app.client(), { email: ADA }))).to.equal('not_allowed');
    await app.client().call('/sign-up', { email: ADA, password: PASSWORD });
    expect(await app.accounts.list()).to.eql([]);
    expect(await (await app.signUp()).id()).to.be.a('string');
  });

  it('gives a sign-in that owes its second factor no login and no row', async () => {
    const app = await open({}, inCookie());
    const owner = await app.signUp();
    await app.addTotp(owner);
    const eve = await app.signIn();
    expect([await eve.id(), (await eve.state()).user]).to.eql([null, null]);
    expect((await owner.account()).sessions).to.have.length(1);
  });

  it('takes the user from the session, whatever is posted', async () => {
    const app = await open();
    const [ada, eve] = [await app.signUp(), await app.signUp(BOB)];
    const id = await ada.id();
    const fields = { id, userId: id, email: ADA, username: ADA, password: NEW_PASSWORD };
    expect(await outcome(eve, '/account/password', fields)).to.equal(BOB);
    expect([await ada.id(), await (await app.signIn()).id()]).to.eql([id, id]);
  });

  for (const method of ['remove', 'block']) {
    it(`ends the sessions of an account after ${method}`, async () => {
      const app = await open({}, inCookie());
      const ada = await app.signUp();
      await app.accounts[method](await ada.id());
      expect(await ada.id()).to.equal(null);
    });
  }

  it('mails only the stored address, however it was spelt', async () => {
    const app = await open({ throttle: false });
    await app.signUp('kim@example.com');
    await takeMails(app);
    for (const email of [
      '\u212Aim@example.com',
      'kım@example.com',
      'kim@example.com＠evil.example',
      'kim@example.com，eve@evil.example',
      'kim@example.com\r\nBcc: eve@evil.example',
      ['kim@example.com', 'eve@evil.example'],
      'KIM@example.com',
    ]) {
      await app.client().call('/forgot-password', { email });
    }
    expect([...new Set((await takeMails(app)).map(({ to }) => to))]).to.eql(['kim@example.com']);
  });

  it('ends a reset when the address changes', async () => {
    const app = await open();
    const [ada, eve] = [await app.signUp(), app.client()];
    await eve.call('/forgot-password', { email: ADA });
    const { code } = await app.lastMail();
    await ada.call('/account/email', { email: BOB });
    await app.enterCode(ada);
    expect(await outcome(eve, '/email-code', { code })).to.equal('state_mismatch');
  });

  it("lets no other site start a link, or finish the attacker's own", async () => {
    const app = await open(WORK);
    const [ada, eve] = [await app.signUp(), await app.signUp(BOB)];
    const headers = { 'sec-fetch-site': 'cross-site' };
    const start = await ada.post('/auth/account/identities', {
      form: { provider: 'work' },
      headers,
    });
    expect(resultOf(start)).to.equal('cross_site');
    expect(resultOf(await app.viaProvider(ada))).to.equal('wrong_user');
    const planted = eve.call('/account/identities', { provider: 'work' });
    expect((await app.viaProvider(ada, { start: planted })).status).to.be.within(400, 403);
    expect(await keysOf(app)).to.eql([]);
    await link(app, ada);
    expect(await keysOf(app)).to.eql(['work:u-1']);
  });

  it('does not let forged headers renew a limit', async () => {
    const app = await open();
    const results = [];
    for (const count of [1, 2, 3, 4]) {
      const client = app.client({ 'x-forwarded-for': `192.0.2.${count}` });
      results.push(await outcome(client, '/forgot-password', { email: ADA }));
    }
    expect(results.at(-1)).to.equal('throttled');
  });

  it('hashes the password of a sign-up whether or not its address is known', async () => {
    const app = await open();
    await app.signUp();
    const hash = mock.method(bcrypt, 'hash');
    for (const email of [ADA, BOB])
      await app.client().call('/sign-up', { email, password: PASSWORD });
    expect(hash.mock.callCount()).to.equal(2);
  });

  it('builds no link from the Host header', async () => {
    const app = await open(WORK);
    await app.signUp();
    const headers = { host: 'evil.example', 'content-type': 'application/json' };
    const post = (path) =>
      new Promise((resolve, reject) => {
        request(`${app.url}/auth${path}`, { method: 'POST', headers }, (it) => resolve(it.resume()))
          .on('error', reject)
          .end(JSON.stringify({ email: ADA, password: PASSWORD }));
      });
    await post('/sign-up');
    const { text, html } = await app.lastMail();
    const { location } = (await post('/work')).headers;
    for (const it of [text, html, decodeURIComponent(location)]) {
      expect(it).to.include(app.url).and.not.include('evil');
    }
  });
});
