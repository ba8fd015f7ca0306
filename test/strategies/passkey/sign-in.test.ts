import { generateKeyPairSync } from 'node:crypto';
import { expect } from 'chai';
import { closingAfterEach } from '../../support/http.js';
import { whoIs } from '../../support/set-up-app.js';
import { watchingWarnings } from '../../support/warnings.js';
import { ORIGIN, outcomeOf, postAnswer, signIn, signInOptions, startPasskeyApp } from './app.js';

describe('a passkey as the only factor', () => {
  const closing = closingAfterEach();
  const warnings = watchingWarnings();
  let app, device;
  async function open(how, traits) {
    app = closing(await startPasskeyApp(how));
    device = await app.deviceOf('ada', traits);
  }
  const attempt = async (changes) => outcomeOf(await signIn(app.client(), device, changes));
  const stored = () => app.passkeys.find(device.keys[0].id);

  it('asks for user verification, and names no passkey', async () => {
    await open();
    const { challenge, ...rest } = await signInOptions(await app.after('ada'));
    expect(Buffer.from(challenge, 'base64url')).to.have.lengthOf(32);
    expect(rest).to.eql({
      timeout: 600_000,
      rpId: 'app.example',
      allowCredentials: [],
      userVerification: 'required',
    });
  });

  for (const [name, algorithm] of Object.entries({ ES256: -7, Ed25519: -8, RS256: -257 })) {
    it(`signs in with ${name}, under a new session ID`, async () => {
      await open({}, { algorithm });
      const visitor = app.client();
      const answer = device.sign(await signInOptions(visitor));
      const before = visitor.copy();
      expect(outcomeOf(await postAnswer(visitor, answer))).to.equal('ada');
      expect((await visitor.get('/me')).json.login.methods).to.eql(['passkey']);
      expect(await whoIs(before)).to.equal(null);
    });
  }

  it('counts as both factors', async () => {
    await open();
    app.users.get('ada').hasFactor = true;
    app.router.get(
      '/vault',
      app.passport.authenticate('signed-in', { secondFactor: true }),
      app.show,
    );
    const visitor = app.client();
    await signIn(visitor, device);
    expect(outcomeOf(await visitor.get('/vault'))).to.equal('ada');
  });

  it('takes the answer from a form, with a return path and "remember"', async () => {
    await open({ options: { rememberFor: 3600 } });
    const visitor = app.browser();
    const post = async (changes) => {
      const credential = JSON.stringify(device.sign(await signInOptions(visitor), changes));
      const form = { credential, returnTo: '/notes', remember: 'on' };
      return visitor.post('/land/passkey', { form });
    };
    const refused = await post({ present: false });
    expect(refused.location).to.equal('/login?failure=token_invalid&returnTo=%2Fnotes');
    const admitted = await post();
    expect(admitted.location).to.equal('/notes');
    expect(admitted.headers.get('set-cookie')).to.include('Expires=');
  });

  it("stores the counter, the backup state and the time, and keeps the app's own fields", async () => {
    await open({}, { backupEligible: true });
    const before = { ...stored(), label: 'Phone' };
    app.passkeys.update(before);
    await attempt({ counter: 7, backedUp: true });
    const { lastUsedAt } = stored();
    expect(stored()).to.eql({ ...before, counter: 7, backedUp: true, lastUsedAt });
    expect(Date.parse(lastUsedAt)).to.be.closeTo(Date.now(), 20_000);
  });

  it('signs in after its provider has changed whether it can be synced', async () => {
    await open();
    for (const flag of [true, false]) {
      const flags = { backupEligible: flag, backedUp: flag };
      expect(await attempt(flags)).to.equal('ada');
      expect(stored()).to.include(flags);
    }
  });

  it('is added and used in a listed Android app, and in no other', async () => {
    const [ours, other] = ['A', 'B'].map((it) => `android:apk-key-hash:${it.repeat(40)}-_w`);
    const clientData = { androidPackageName: 'example.notes', crossOrigin: undefined };
    await open({ strategy: { origin: [ours, ORIGIN] } }, { origin: ours, clientData });
    expect((await signInOptions(app.client())).rpId).to.equal('app.example');
    expect([await attempt(), await attempt({ origin: ORIGIN })]).to.eql(['ada', 'ada']);
    expect(await attempt({ origin: other })).to.equal('token_invalid');
  });

  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const FAULTS = {
    "another key's signature": { privateKey },
    'another origin': { origin: 'https://other.example' },
    'a subdomain': { origin: 'https://sub.app.example' },
    'another port': { origin: 'https://app.example:8443' },
    'plain HTTP': { origin: 'http://app.example' },
    'another rpID': { rpID: 'other.example' },
    'no user verification': { verified: false },
    'no user presence': { present: false },
    'the type of a registration': { clientData: { type: 'webauthn.create' } },
    "a page in another site's frame": { clientData: { crossOrigin: true } },
    'a top origin': { clientData: { topOrigin: 'https://other.example' } },
    'no user handle': { userHandle: undefined },
    'another user handle': { userHandle: 'AAAA' },
    'an unknown ID': { id: 'AAAA' },
    'a backup that it is not eligible for': { backedUp: true },
  };
  for (const [fault, changes] of Object.entries(FAULTS)) {
    it(`refuses ${fault}`, async () => {
      await open();
      const [visitor, before] = [app.client(), stored()];
      const reply = await signIn(visitor, device, changes);
      expect([reply.status, outcomeOf(reply)]).to.eql([401, 'token_invalid']);
      expect(reply.json.message).to.match(/^That passkey could not be confirmed\./);
      expect(await whoIs(visitor)).to.equal(null);
      expect(stored()).to.eql(before);
      expect(await attempt()).to.equal('ada');
    });
  }

  it("finds the user by the key, so bob cannot pass with ada's ID or handle", async () => {
    await open();
    const { id, userHandle } = device.keys[0];
    device = await app.deviceOf('bob');
    expect(await attempt({ userHandle })).to.equal('token_invalid');
    expect(await attempt({ id, userHandle })).to.equal('token_invalid');
  });

  it('refuses a key that was added without user verification, whatever it says now', async () => {
    await open({}, { verified: false });
    expect(await attempt({ verified: true })).to.equal('token_invalid');
  });

  it('takes every listed origin, and warns of another without quoting it', async () => {
    const origin = [ORIGIN, 'https://www.app.example', 'https://related.example'];
    await open({ strategy: { origin, rpID: 'app.example' } });
    for (const each of origin) expect(await attempt({ origin: each })).to.equal('ada');
    expect(await warnings(/origin/)).to.eql([]);
    await attempt({ origin: 'https://other.example' });
    expect((await warnings(/origin/)).join()).to.match(/not in the option "origin"\.$/);
  });

  it("ignores the request's own host and origin", async () => {
    await open();
    const visitor = app.client({ origin: app.url });
    expect(outcomeOf(await signIn(visitor, device, { origin: app.url }))).to.equal('token_invalid');
  });

  it('lets a counter stay at 0, and otherwise demands that it rises', async () => {
    await open();
    const outcomes = [];
    for (const counter of [0, 0, 5, 5, 4, 0, 6]) outcomes.push(await attempt({ counter }));
    expect(outcomes).to.eql(['ada', 'ada', 'ada', ...Array(3).fill('token_invalid'), 'ada']);
    expect(await warnings(/counter did not rise/)).to.have.lengthOf(1);
    expect(app.events.find(({ type }) => type === 'failed').userId).to.equal('ada');
  });

  it('suspects no copy on the word of an answer with a bad signature', async () => {
    await open();
    await attempt({ counter: 5 });
    expect(await attempt({ counter: 1, privateKey })).to.equal('token_invalid');
    expect(await warnings(/counter/)).to.eql([]);
  });

  it('refuses the passkey of a deleted user, and obeys mayEnter', async () => {
    await open({ options: { mayEnter: (user) => !user.isBlocked } });
    app.users.get('ada').isBlocked = true;
    expect(await attempt()).to.equal('not_allowed');
    app.users.delete('ada');
    expect(await attempt()).to.equal('token_invalid');
  });

  it('keeps the type of a numeric user ID, 0 included', async () => {
    app = closing(await startPasskeyApp());
    const user = { ...app.users.get('ada'), id: 0 };
    app.users.set('ada', user).set(0, user);
    device = await app.deviceOf('ada');
    expect(await attempt()).to.equal(0);
    user.hasFactor = true;
    expect(outcomeOf(await signIn(await app.after('ada'), device, { verified: false }))).to.equal(
      0,
    );
  });

  it('leaves a post with no answer to the next strategy of a list', async () => {
    await open();
    app.router.post('/any', app.passport.authenticate(['passkey', 'local']), app.show);
    const form = { username: 'ada', password: 'wrong', credential: '' };
    expect(outcomeOf(await app.client().post('/any', { form }))).to.equal('bad_credentials');
    expect(outcomeOf(await postAnswer(app.client(), {}))).to.equal('missing_credentials');
  });

  it('refuses a post from another site, for the options too, unless it is trusted', async () => {
    await open({ options: { trustedOrigins: [ORIGIN] } });
    const visitor = app.client();
    const from = (origin) => ({ origin, 'sec-fetch-site': 'cross-site' });
    const headers = from('https://other.example');
    const asked = await visitor.post('/login/passkey/options', { headers });
    expect([outcomeOf(asked), visitor.cookies.size]).to.eql(['cross_site', 0]);

    const json = device.sign(await signInOptions(visitor));
    const post = async (headers) =>
      outcomeOf(await visitor.post('/login/passkey', { json, headers }));
    expect(await post(headers)).to.equal('cross_site');
    expect(await post(from(ORIGIN))).to.equal('ada');
  });

  it('refuses an oversized answer before it asks the storage', async () => {
    await open();
    app.passkeys.find = () => expect.fail('The storage was asked.');
    expect(await attempt({ id: 'A'.repeat(40_000) })).to.equal('token_invalid');
  });
});
