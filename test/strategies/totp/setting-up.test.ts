import cookieSession from 'cookie-session';
import { expect } from 'chai';
import { URI } from 'otpauth';
import { SECRET, whoIs } from '../../support/set-up-app.js';
import { watchingWarnings } from '../../support/warnings.js';
import {
  codeFor,
  confirm,
  KEY,
  MINUTE,
  postCode,
  resultOf,
  stoppedClock,
  totpApps,
  wrongCode,
} from './support.js';

describe('setting up an authenticator app', () => {
  const open = totpApps();
  const clock = stoppedClock();
  const warnings = watchingWarnings();

  /** Signs in, and asks for a key. */
  async function begin(settings = {}) {
    const app = await open(settings);
    const visitor = await app.afterPassword();
    return { app, visitor, ...(await visitor.get('/totp')).json };
  }
  const inCookie = () => ({ sessionMiddleware: cookieSession({ secret: SECRET }) });

  for (const [host, settings] of Object.entries({
    'a session store': () => ({}),
    'cookie-session': inCookie,
    'an isolated Passport': () => ({ isolatedAs: 'admin' }),
  })) {
    it(`turns the factor on with the first code, and then asks for it, on ${host}`, async () => {
      const { app, visitor, key, uri } = await begin(settings());
      expect(key).to.match(/^[A-Z2-7]{32}$/);
      expect(uri).to.equal(`otpauth://totp/Notes:ada?secret=${key}&issuer=Notes`);
      expect(app.users.get('ada').totp).to.equal(undefined);

      const { json } = await confirm(visitor, URI.parse(uri).generate());
      expect(new Set(json.info.recoveryCodes).size).to.equal(10);
      expect((await visitor.get('/me')).json.login.methods).to.deep.equal(['local', 'totp']);
      expect(app.events.at(-1)).to.deep.equal({ type: 'linked', strategy: 'totp', userId: 'ada' });

      const next = await app.afterPassword();
      expect(await whoIs(next)).to.equal(null);
      expect(resultOf(await postCode(next, codeFor(key, 1)))).to.equal('admitted');
      expect(await whoIs(next)).to.equal('ada');
      expect(await app.attempt(json.info.recoveryCodes[0])).to.equal('admitted');
    });
  }

  it('keeps every reply with a key or recovery codes out of caches', async () => {
    for (const settings of [{}, { isolatedAs: 'admin' }]) {
      const { visitor, key } = await begin(settings);
      const page = await visitor.get('/totp');
      for (const reply of [
        page,
        await confirm(visitor, codeFor(key)),
        await visitor.post('/totp/codes'),
      ]) {
        expect([reply.status, reply.headers.get('cache-control')]).to.eql([200, 'no-store']);
      }
    }
  });

  it('spends the step of the code that confirmed the key', async () => {
    const { app, visitor, key } = await begin();
    await confirm(visitor, codeFor(key));
    expect(await app.attempt(codeFor(key))).to.equal('code_rejected');
  });

  it('stores nothing after a typo, and shows the same key again', async () => {
    const { app, visitor, key } = await begin();
    expect(resultOf(await confirm(visitor, wrongCode(key)))).to.equal('code_rejected');
    expect(resultOf(await confirm(visitor, ''))).to.equal('missing_credentials');
    expect(app.users.get('ada').totp).to.equal(undefined);
    expect((await visitor.get('/me')).json.login.methods).to.deep.equal(['local']);
    expect((await visitor.get('/totp')).json.key).to.equal(key);
    expect(resultOf(await confirm(visitor, codeFor(key)))).to.equal('admitted');
  });

  it('sends a typo back to the form: failureRedirect, or else the page that it was on', async () => {
    for (const [route, page] of [
      [{}, '/settings'],
      [{ failureRedirect: '/again' }, '/again'],
    ]) {
      const { app, visitor, key } = await begin({ route });
      const headers = { accept: 'text/html', referer: `${app.url}/settings` };
      const { location } = await visitor.post('/totp', { form: { code: wrongCode(key) }, headers });
      expect(location).to.equal(`${page}?failure=code_rejected`);
    }
  });

  it('keeps the old key and recovery codes until the new key is confirmed, and no longer', async () => {
    const app = await open();
    const old = await app.totp.importKey('ada', KEY);
    const visitor = await app.afterPassword();
    await postCode(visitor, codeFor(KEY, -1));
    const { key } = (await visitor.get('/totp')).json;
    expect(resultOf(await confirm(visitor, old[0]))).to.equal('code_rejected');
    expect(await app.attempt(codeFor(key))).to.equal('code_rejected');
    expect(await app.attempt(codeFor(KEY))).to.equal('admitted');

    await confirm(visitor, codeFor(key));
    expect(await app.attempt(codeFor(KEY, 1))).to.equal('code_rejected');
    expect(await app.attempt(old[0])).to.equal('code_rejected');
    expect(await app.attempt(codeFor(key, 1))).to.equal('admitted');
  });

  it('forgets the key once it is confirmed', async () => {
    const { app, visitor, key } = await begin();
    await confirm(visitor, codeFor(key));
    expect(JSON.stringify(await app.storedSessions())).not.to.include('signinNewKeys');
    app.users.get('ada').totp = null;
    expect(resultOf(await confirm(visitor, codeFor(key, 1)))).to.equal('state_mismatch');
    expect((await visitor.get('/totp')).json.key).not.to.equal(key);
  });

  it('does not show a confirmed key to a copy of the cookie, or confirm it twice', async () => {
    // With the gate, the copies would be refused for their lack of a second factor.
    const { app, visitor, key } = await begin({ ...inCookie(), hasGate: false });
    const [one, other] = [visitor.copy(), visitor.copy()];
    const { recoveryCodes } = (await confirm(visitor, codeFor(key))).json.info;
    expect(resultOf(await confirm(one, codeFor(key)))).to.equal('state_mismatch');
    expect((await other.get('/totp')).json.key)
      .to.have.length(32)
      .and.not.equal(key);
    expect(recoveryCodes).to.have.length(await app.totp.recoveryCodesLeft('ada'));
  });

  it('changes nothing for a login that did not give the second factor', async () => {
    const secondFactor = { when: (user) => user.totp, url: '/login/code', except: ['local'] };
    const { app, visitor, key } = await begin({ options: { secondFactor } });
    await app.totp.importKey('ada', KEY);
    const before = app.users.get('ada').totp;
    for (const browser of [visitor, await app.afterPassword()]) {
      expect(await whoIs(browser)).to.equal('ada');
      const replies = [
        await browser.get('/totp'),
        await confirm(browser, codeFor(key)),
        await browser.post('/totp/codes'),
      ];
      expect(replies.map(resultOf)).to.eql(Array(3).fill('reauthentication_required'));
    }
    expect(app.users.get('ada').totp).to.equal(before);
  });

  it('lets a user set up their first factor although everyone is asked for one', async () => {
    const secondFactor = { when: () => true, url: '/login/code', except: ['local'] };
    const { visitor, key } = await begin({ options: { secondFactor } });
    expect(resultOf(await confirm(visitor, codeFor(key)))).to.equal('admitted');
  });

  it('gives one set of recovery codes for a form that is sent five times at once', async () => {
    const { app, visitor, key } = await begin(inCookie());
    const posts = Array.from({ length: 5 }, () => confirm(visitor.copy(), codeFor(key)));
    const sets = (await Promise.all(posts)).flatMap(({ json }) => json.info ?? []);
    expect(sets).to.have.length(1);
    expect(await app.attempt(sets[0].recoveryCodes[0])).to.equal('admitted');
  });

  it('does not let a copy of the old session ID gain the second factor', async () => {
    const { visitor, key } = await begin();
    const copy = visitor.copy();
    await confirm(visitor, codeFor(key));
    expect([await whoIs(visitor), await whoIs(copy)]).to.deep.equal(['ada', null]);
  });

  it("keeps the new key sealed in the session, where it is no use in another user's", async () => {
    const { app, key } = await begin();
    const [{ signinNewKeys }] = await app.storedSessions();
    const { bytes } = URI.parse(`otpauth://totp/a?secret=${key}`).secret;
    const forms = ['hex', 'base64url'].map((form) => Buffer.from(bytes).toString(form));
    for (const form of [key, ...forms]) expect(JSON.stringify(signinNewKeys)).not.to.include(form);

    app.router.post('/plant', (req, res) => res.json(Object.assign(req.session, req.body)));
    const bob = await app.afterPassword('bob');
    await bob.post('/plant', { json: { signinNewKeys } });
    expect(resultOf(await confirm(bob, codeFor(key)))).to.equal('state_mismatch');
    expect((await bob.get('/totp')).json.key).not.to.equal(key);
  });

  it("can be followed by a new stamp, which ends the user's other logins but not this one", async () => {
    const { app, visitor, key } = await begin();
    const { passport, router } = app;
    const elsewhere = await app.afterPassword();
    router.post('/and-end-others', passport.authorize('totp'), async (req, res) => {
      req.user.stamp++;
      res.json(await passport.signIn(req, req.user));
    });
    router.get('/vault', passport.authenticate('signed-in', { secondFactor: true }), app.show);
    await postCode(visitor, codeFor(key), { path: '/and-end-others' });
    expect(resultOf(await visitor.get('/vault'))).to.equal('admitted');
    expect(await whoIs(elsewhere)).to.equal(null);
  });

  it('forgets a key at a sign-out', async () => {
    const { app, visitor, key } = await begin(inCookie());
    await visitor.post('/logout');
    await app.afterPassword('ada', visitor);
    expect(resultOf(await confirm(visitor, codeFor(key)))).to.equal('state_mismatch');
  });

  it('forgets a key an hour after it was last shown', async () => {
    const { visitor, key } = await begin({ route: { maxAge: 86_400 } });
    for (let times = 0; times < 2; times++) {
      clock.advance(59 * MINUTE);
      expect((await visitor.get('/totp?maxAge=86400')).json.key).to.equal(key);
    }
    clock.advance(60 * MINUTE);
    expect(resultOf(await confirm(visitor, codeFor(key)))).to.equal('state_mismatch');
  });

  it('refuses a visitor who is signed out, or still owes the second factor', async () => {
    const app = await open();
    await app.totp.importKey('ada', KEY);
    const before = app.users.get('ada').totp;
    for (const visitor of [app.client(), await app.afterPassword()]) {
      expect(resultOf(await visitor.get('/totp'))).to.equal('not_signed_in');
      expect(resultOf(await confirm(visitor, codeFor()))).to.equal('not_signed_in');
      expect(resultOf(await visitor.post('/totp/codes'))).to.equal('not_signed_in');
    }
    expect(app.users.get('ada').totp).to.equal(before);
  });

  it('refuses a login that is older than ten minutes, or than maxAge', async () => {
    const { app, visitor, key } = await begin({ hasGate: false });
    const stale = 'reauthentication_required';
    clock.advance(MINUTE);
    expect(resultOf(await visitor.get('/totp?maxAge=60'))).to.equal(stale);
    clock.advance(9 * MINUTE);
    expect(resultOf(await visitor.get('/totp'))).to.equal(stale);
    expect(resultOf(await confirm(visitor, codeFor(key)))).to.equal(stale);
    expect(app.users.get('ada').totp).to.equal(undefined);

    await app.totp.importKey('ada', KEY);
    expect(resultOf(await visitor.post('/totp/codes'))).to.equal(stale);
    expect((await visitor.post('/totp/codes?maxAge=601')).json).to.have.length(10);
  });

  it('does not make the login any more recent', async () => {
    const { visitor, key } = await begin();
    clock.advance(9 * MINUTE);
    await confirm(visitor, codeFor(key));
    clock.advance(MINUTE);
    expect(resultOf(await visitor.post('/totp/codes'))).to.equal('reauthentication_required');
  });

  it('refuses posts from another site', async () => {
    const { app, visitor, key } = await begin();
    const headers = { 'sec-fetch-site': 'cross-site' };
    expect(resultOf(await confirm(visitor, codeFor(key), headers))).to.equal('cross_site');
    const { recoveryCodes } = (await confirm(visitor, codeFor(key))).json.info;
    expect(resultOf(await visitor.post('/totp/codes', { headers }))).to.equal('cross_site');
    expect(await app.attempt(recoveryCodes[0])).to.equal('admitted');
  });

  it('stores nothing on a route that would drop the recovery codes', async () => {
    const { app, visitor, key } = await begin({ route: { authInfo: false } });
    expect((await confirm(visitor, codeFor(key))).json.error.message).to.include(
      '"authInfo: false"',
    );
    expect(app.users.get('ada').totp).to.equal(undefined);
  });

  it('takes an empty column for no record, and replaces a record that does not open', async () => {
    for (const text of ['', 'v1.damaged']) {
      const { app, visitor, key: first } = await begin();
      if (text) await confirm(visitor, codeFor(first));
      const { key } = (await visitor.get('/totp')).json;
      app.users.get('ada').totp = text;
      expect(resultOf(await confirm(visitor, codeFor(key)))).to.equal('admitted');
      expect(await app.attempt(codeFor(key, 1))).to.equal('admitted');
    }
  });

  it('says so when no sign-in would ever ask for a code', async () => {
    const { visitor, key } = await begin({ hasGate: false });
    await confirm(visitor, codeFor(key));
    expect(await warnings(/no option "secondFactor"/)).to.have.length(1);
  });
});
