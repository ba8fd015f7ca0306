import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { Passport } from 'passport';
import { TotpStrategy } from 'passport-signin';
import { SECRET, whoIs } from '../../support/set-up-app.js';
import { codeFor, KEY, postCode, stoppedClock, totpApps } from './support.js';

const NEW_SECRET = 'the next secret for tests, just as long';
const messageOf = (promise) => promise.then(expect.fail, ({ message }) => message);

describe("TotpStrategy's records", () => {
  const open = totpApps();
  const clock = stoppedClock();

  it('open under any listed secret, and move to the first at the next attempt', async () => {
    const old = await open();
    const codes = await old.totp.importKey('ada', KEY);
    await old.totp.importKey('bob', KEY);
    const both = await open({ users: old.users, totp: { secret: [NEW_SECRET, SECRET] } });
    expect(await both.attempt(codeFor())).to.equal('admitted');

    const next = await open({ users: old.users, totp: { secret: NEW_SECRET } });
    expect(await next.attempt(codeFor())).to.equal('code_rejected');
    expect(await next.attempt(codes[0])).to.equal('admitted');
    expect(await next.attempt(codeFor(), 'bob')).to.equal('misconfigured');
  });

  it('move to the first secret with reseal, and keep their used codes used', async () => {
    const old = await open();
    const [used, unused] = await old.totp.importKey('ada', KEY);
    expect([await old.attempt(used), await old.attempt(codeFor())]).to.eql(
      Array(2).fill('admitted'),
    );
    const both = await open({ users: old.users, totp: { secret: [NEW_SECRET, SECRET] } });
    expect([await both.totp.reseal('ada'), await both.totp.reseal('bob')]).to.eql([true, false]);

    const next = await open({ users: old.users, totp: { secret: NEW_SECRET } });
    expect(await next.attempt(used)).to.equal('code_rejected');
    expect(await next.attempt(codeFor())).to.equal('code_rejected');
    expect(await next.attempt(unused)).to.equal('admitted');
    expect(await messageOf(old.totp.reseal('ada'))).to.include('cannot be decrypted');
    expect(await messageOf(old.totp.reseal({ id: 'ada' }))).to.include("a user's ID");
  });

  it('are not put back by reseal when a code is used, or the app is removed, meanwhile', async () => {
    const { totp, records, users, attempt } = await open();
    const [code] = await totp.importKey('ada', KEY);
    function resealDuring(change) {
      const { replace } = records;
      records.replace = async (...args) => {
        records.replace = replace;
        await change();
        return replace(...args);
      };
      return totp.reseal('ada');
    }
    await resealDuring(async () => expect(await attempt(code)).to.equal('admitted'));
    expect(await attempt(code)).to.equal('code_rejected');
    expect(await resealDuring(() => delete users.get('ada').totp)).to.equal(false);
    expect(users.get('ada').totp).to.equal(undefined);
  });

  it('keep a recovery code used if the session store fails at its login', async () => {
    const app = await open();
    const [lost, next] = await app.totp.importKey('ada', KEY);
    const ada = await app.afterPassword();
    app.store.set = (_id, _session, done) => done(new Error('The store is down.'));
    expect((await postCode(ada, lost)).status).to.equal(500);
    delete app.store.set;
    expect([await app.attempt(lost), await app.attempt(next)]).to.eql([
      'code_rejected',
      'admitted',
    ]);
  });

  it('admit nobody, and stay as they are, when moved to another user or damaged', async () => {
    const app = await open();
    const [code] = await app.totp.importKey('bob', KEY);
    await app.totp.importKey('ada', KEY);
    const [own, moved] = [...app.users.values()].map(({ totp }) => totp);
    for (const [text, complaint] of [
      [moved, 'belongs to another user'],
      [own.slice(0, 255), 'too short for it'],
      [own.replace('v1', 'v2'), 'not in a format that this version knows'],
      [KEY, 'importKey'],
    ]) {
      app.users.get('ada').totp = text;
      const ada = await app.afterPassword();
      for (const given of [codeFor(), code]) {
        const { message } = (await postCode(ada, given)).json.error;
        expect(message).to.include(complaint).and.not.include(text);
      }
      expect(await whoIs(ada)).to.equal(null);
      expect(await messageOf(app.totp.recoveryCodesLeft('ada'))).to.include(complaint);
      expect(app.users.get('ada').totp).to.equal(text);
    }
  });

  it('still open as they were first stored, with their step, wait and recovery codes', async () => {
    const path = new URL('../../fixtures/totp-record-v1.json', import.meta.url);
    const { secret, userId, key, time, recoveryCodes, record } = JSON.parse(readFileSync(path));
    clock.advance(time - Date.now());
    const { users, attempt, totp } = await open({ totp: { secret } });
    users.get(userId).totp = record;
    expect(await totp.recoveryCodesLeft(userId)).to.equal(9);
    expect(await attempt(codeFor(key, 1))).to.equal('throttled');
    expect(await attempt(recoveryCodes.used)).to.equal('code_rejected');
    expect(await attempt(recoveryCodes.unused)).to.equal('admitted');
    expect(await attempt(codeFor(key))).to.equal('code_rejected');
    expect(await attempt(codeFor(key, 1))).to.equal('admitted');
  });

  describe('from importKey', () => {
    it('take a key as other libraries write it, and fit in 1,000 characters', async () => {
      for (const [written, key] of [
        ['jbsw y3dp ehpk 3pxp\n', 'JBSWY3DPEHPK3PXP'],
        ['GEZDGNBVGY3TQOJQGEZDGNBVGY======', 'GEZDGNBVGY3TQOJQGEZDGNBVGY'],
        Array(2).fill('B'.repeat(205)),
      ]) {
        const app = await open();
        expect(await app.totp.importKey('ada', written)).to.have.length(10);
        await app.attempt('wrong');
        expect(app.users.get('ada').totp).to.have.length.below(990);
        expect(await app.attempt(codeFor(key))).to.equal('admitted');
      }
    });

    it('never replace a record, even one that does not open or is being imported', async () => {
      const { totp, users, attempt } = await open();
      const imports = [KEY, 'A2'.repeat(16)].map((key) => totp.importKey('ada', key));
      expect(await messageOf(imports[1])).to.include('has a TOTP record already');
      expect(await attempt((await imports[0])[0])).to.equal('admitted');
      users.get('bob').totp = 'v1.damaged';
      expect(await messageOf(totp.importKey('bob', KEY))).to.include('already');
    });

    it('refuse a bad key without quoting it, and a bad or unknown user', async () => {
      const { totp, users } = await open();
      const hex = '3132333435363738393031323334353637383930';
      const bad = [undefined, 42, '', 'A'.repeat(15), 'A'.repeat(207), 'A'.repeat(1e7), hex];
      for (const key of [...bad, Buffer.from(KEY), `otpauth://totp/a?secret=${KEY}`]) {
        expect(await messageOf(totp.importKey('ada', key))).to.equal(
          'importKey: the key must be base32 text for 10 to 128 bytes.',
        );
      }
      expect(users.get('ada').totp).to.equal(undefined);
      expect(await messageOf(totp.importKey({ id: 'ada' }, KEY))).to.include("a user's ID");
      expect(await messageOf(totp.recoveryCodesLeft(undefined))).to.include("a user's ID");
      expect(await totp.importKey('nobody', KEY).catch(({ code }) => code)).to.equal('busy');
    });
  });
});

describe("TotpStrategy's options", () => {
  const open = totpApps();
  const records = { get: () => null, replace: () => false };
  const make = (options = {}) =>
    new TotpStrategy({ issuer: 'Notes', secret: SECRET, records, ...options });

  it('are named when they are missing or wrong', () => {
    for (const [name, values] of Object.entries({
      issuer: [undefined, ' ', 'Notes: beta', 'é'.repeat(51)],
      secret: [undefined, 'short', [], [SECRET, undefined]],
      records: [undefined, { get: records.get }, new Map()],
      window: [-1, 11, 0.5, '1'],
      digits: [8],
    })) {
      for (const value of values) expect(() => make({ [name]: value })).to.throw(`"${name}"`);
    }
  });

  it('are checked in the methods too', async () => {
    const { totp } = await open();
    const req = { headers: {} };
    expect(await messageOf(totp.newKey(req, {}))).to.include('"account" is missing');
    expect(await messageOf(totp.newKey(req, { account: 'a', maxAge: '60' }))).to.include(
      '"maxAge"',
    );
    expect(await messageOf(totp.newRecoveryCodes(req, { maxAge: NaN }))).to.include('"maxAge"');
  });

  it('show no secret when the strategy is logged', () => {
    const logged = inspect(make(), { depth: null, showHidden: true });
    expect(logged).to.include('Notes').and.not.include(SECRET).and.not.include('Buffer');
  });

  it('need setUpSignIn, and say so', async () => {
    const [totp, app] = [make(), await open()];
    app.router.post('/plain', new Passport().use(totp).authenticate('totp'));
    const { json } = await postCode(app.client(), codeFor(), { path: '/plain' });
    expect(json.error.message).to.include('needs setUpSignIn');
    expect(await messageOf(totp.newKey({ headers: {} }, { account: 'a' }))).to.include(
      'setUpSignIn',
    );
  });
});
