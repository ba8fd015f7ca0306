import { createPrivateKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { Authenticator } from '../../support/authenticator.js';
import { controlledTimers } from '../../support/clock.js';
import { closingAfterEach } from '../../support/http.js';
import { whoIs } from '../../support/set-up-app.js';
import {
  ORIGIN,
  outcomeOf,
  register,
  registrationOptions,
  signIn,
  signInOptions,
  startPasskeyApp,
} from './app.js';

const fixture = JSON.parse(readFileSync(new URL('../../fixtures/passkeys.json', import.meta.url)));

describe("the app's storage for passkeys", () => {
  const timers = controlledTimers();
  const closing = closingAfterEach();
  let app, device, good;
  beforeEach(async () => {
    app = closing(await startPasskeyApp());
    device = await app.deviceOf('ada');
    good = app.passkeys.listOf('ada')[0];
  });

  for (const { algorithm, passkey, privateKey } of fixture.passkeys) {
    it(`still signs in with the stored passkey of algorithm ${algorithm}`, async () => {
      app.passkeys.add(passkey);
      const { id, userHandle, counter, backupEligible } = passkey;
      const key = createPrivateKey({ key: privateKey, format: 'jwk' });
      device = new Authenticator(ORIGIN, { backupEligible });
      device.keys.push({ id, userHandle, counter, algorithm, privateKey: key });
      expect(outcomeOf(await signIn(app.client(), device))).to.equal(passkey.userId);
      expect(good).to.include.keys(Object.keys(passkey));
    });
  }

  it('takes no passkey whose ID differs in case, as some databases find', async () => {
    app.passkeys.find = () => ({ ...good, id: 'abcd' });
    expect(outcomeOf(await signIn(app.client(), device, { id: 'ABCD' }))).to.equal('token_invalid');
  });

  it('names what is wrong with what find gives, and admits nobody', async () => {
    const needed = [
      'id',
      'userId',
      'userHandle',
      'publicKey',
      'counter',
      'transports',
      'userVerified',
      'backupEligible',
    ];
    const WRONG = [
      ...[true, false, JSON.stringify(good), [good]].map((found) => [found, 'not a passkey']),
      ...needed.map((name) => [{ ...good, [name]: undefined }, `"${name}"`]),
      [{ ...good, counter: '5' }, '"counter"'],
      [{ ...good, userVerified: 'false' }, '"userVerified"'],
    ];
    for (const [found, complaint] of WRONG) {
      app.passkeys.find = () => found;
      const { error } = (await signIn(app.client(), device)).json;
      expect(error?.code, complaint).to.equal('misconfigured');
      expect(error.message).to.include('passkeys.find').and.include(complaint);
    }
  });

  it("gives no options from a list that is none, or has another user's passkey", async () => {
    const ada = await app.after('ada');
    app.users.get('ada').hasFactor = true;
    const pending = await app.after('ada');
    for (const listed of [undefined, { rows: [good] }, [null], [{ ...good, userId: 'bob' }]]) {
      app.passkeys.listOf = () => listed;
      for (const { error } of [await registrationOptions(ada), await signInOptions(pending)]) {
        expect(error?.message).to.include('passkeys.listOf');
      }
    }
  });

  it('takes only true from add as a success', async () => {
    const ada = await app.after('ada');
    for (const result of [undefined, 1, { changes: 0 }, []]) {
      app.passkeys.add = () => result;
      expect((await register(ada, device)).json.error?.message).to.include('passkeys.add must');
    }
  });

  const BREAKDOWNS = {
    throws: () => JSON.parse('{'),
    'rejects with nothing': () => Promise.reject(),
    hangs: () => timers.hang(30_000),
  };
  for (const [how, broken] of Object.entries(BREAKDOWNS)) {
    it(`admits nobody if find or update ${how}, and keeps a first factor`, async () => {
      app.users.get('ada').hasFactor = true;
      const pending = await app.after('ada');
      for (const name of ['find', 'update']) {
        const working = app.passkeys[name];
        app.passkeys[name] = broken;
        for (const visitor of [app.client(), pending]) {
          expect((await signIn(visitor, device)).status, name).to.equal(500);
          expect(await whoIs(visitor)).to.equal(null);
        }
        app.passkeys[name] = working;
      }
      expect(outcomeOf(await signIn(pending, device, { verified: false }))).to.equal('ada');
    });

    it(`reports an error if add or listOf ${how}`, async () => {
      const ada = await app.after('ada');
      app.passkeys.add = broken;
      expect((await register(ada, device)).status).to.equal(500);
      app.passkeys.listOf = broken;
      expect((await ada.post('/passkeys/options')).status).to.equal(500);
    });
  }
});
