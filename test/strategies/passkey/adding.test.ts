import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { expect } from 'chai';
import { Authenticator, coseKeyOf } from '../../support/authenticator.js';
import { later } from '../../support/clock.js';
import { closingAfterEach } from '../../support/http.js';
import {
  ORIGIN,
  outcomeOf,
  postNewKey,
  register,
  registrationOptions,
  signIn,
  startPasskeyApp,
} from './app.js';

const MINUTE = 60_000;

describe('adding a passkey', () => {
  const closing = closingAfterEach();
  let app, ada, device;
  beforeEach(async () => {
    app = closing(await startPasskeyApp());
    ada = await app.after('ada');
    device = new Authenticator(ORIGIN);
  });

  it('asks for a discoverable key with user verification and no attestation', async () => {
    const options = await registrationOptions(ada, { name: '<ada>', displayName: 'Ada L.' });
    expect(options).to.deep.include({
      rp: { id: 'app.example', name: 'Notes' },
      attestation: 'none',
    });
    expect(options.user).to.include({ name: '<ada>', displayName: 'Ada L.' });
    expect(options.authenticatorSelection).to.include({
      residentKey: 'required',
      userVerification: 'required',
    });
    expect((await registrationOptions(ada)).user.displayName).to.equal('ada');
  });

  it('stores it, hands it to the route, and leaves the login as it was', async () => {
    const before = (await ada.get('/me')).json;
    const { info } = (await register(ada, device, { counter: 3 })).json;
    const { id, userHandle } = device.keys[0];
    expect(app.passkeys.listOf('ada')).to.eql([info.passkey]);
    expect(info.passkey).to.deep.include({ id, userHandle, counter: 3, lastUsedAt: null });
    expect((await ada.get('/me')).json).to.eql(before);
    expect(app.events.at(-1)).to.eql({ type: 'linked', strategy: 'passkey', userId: 'ada' });
  });

  it('gives each user one random handle, and excludes the passkeys that they have', async () => {
    const handleFor = async (visitor) => (await registrationOptions(visitor)).user.id;
    const first = await handleFor(ada);
    expect(Buffer.from(first, 'base64url')).to.have.lengthOf(64);
    expect(await handleFor(ada)).to.equal(first);
    expect(await handleFor(await app.after('ada'))).not.to.equal(first);

    await register(ada, device);
    const { user, excludeCredentials } = await registrationOptions(await app.after('ada'));
    expect(user.id).to.equal(first);
    expect(excludeCredentials).to.eql([
      { type: 'public-key', id: device.keys[0].id, transports: ['internal'] },
    ]);
    await app.after('bob', {}, ada);
    expect(await handleFor(ada)).not.to.equal(first);
  });

  it('needs a recent login for both steps', async () => {
    expect((await registrationOptions(app.client(), { name: '' })).code).to.equal('not_signed_in');
    const answer = device.register(await later(9 * MINUTE, () => registrationOptions(ada)));
    expect(outcomeOf(await postNewKey(app.client(), answer))).to.equal('not_signed_in');
    await later(11 * MINUTE, async () => {
      expect((await registrationOptions(ada)).code).to.equal('reauthentication_required');
      expect(outcomeOf(await postNewKey(ada, answer))).to.equal('reauthentication_required');
    });
    expect(app.rows.size).to.equal(0);
  });

  it('takes another maxAge', async () => {
    await later(11 * MINUTE, async () => {
      expect(await registrationOptions(ada, { maxAge: 3600 })).to.have.property('challenge');
    });
    expect((await registrationOptions(ada, { maxAge: 0 })).code).to.equal(
      'reauthentication_required',
    );
  });

  it('is closed to someone who still owes a second factor', async () => {
    app.users.get('ada').hasFactor = true;
    expect((await registrationOptions(await app.after('ada'))).code).to.equal('not_signed_in');
  });

  it('refuses a post from another site at both steps', async () => {
    const json = device.register(await registrationOptions(ada));
    for (const path of ['/passkeys/options', '/passkeys']) {
      const reply = await ada.post(path, { json, headers: { origin: 'https://other.example' } });
      expect(outcomeOf(reply), path).to.equal('cross_site');
    }
  });

  it('sends a page back to its form after a bad answer', async () => {
    const headers = { accept: 'text/html', referer: `${app.url}/settings` };
    const { location } = await ada.post('/passkeys', { form: { credential: '{' }, headers });
    expect(location).to.equal('/settings?failure=token_invalid');
  });

  it('names a mistake in its options', async () => {
    for (const options of [
      { name: '' },
      { displayName: 5 },
      { maxAge: '60' },
      { userName: 'ada' },
    ]) {
      const { error } = await registrationOptions(ada, options);
      expect(error.code).to.equal('misconfigured');
      expect(error.message).to.include(`"${Object.keys(options)[0]}"`);
    }
  });

  const STORAGES = {
    'that keeps its contract': {},
    'whose add would overwrite': {
      add: (passkey) => !!app.rows.set(passkey.id, JSON.stringify(passkey)),
    },
    'that gets it between find and add': { find: () => undefined },
  };
  for (const [which, functions] of Object.entries(STORAGES)) {
    it(`refuses an ID that someone has, in a storage ${which}`, async () => {
      const { id } = (await app.deviceOf('bob')).keys[0];
      const before = new Map(app.rows);
      Object.assign(app.passkeys, functions);
      expect(outcomeOf(await register(ada, device, { id }))).to.equal('token_invalid');
      expect(app.rows).to.eql(before);
    });
  }

  it('stores the ID that the device gave, and not the one posted beside it', async () => {
    const answer = device.register(await registrationOptions(ada));
    await postNewKey(ada, { ...answer, id: 'AAAA', rawId: 'AAAA' });
    expect([...app.rows.keys()]).to.eql([answer.id]);
    expect(outcomeOf(await signIn(app.client(), device))).to.equal('ada');
  });

  const ec = coseKeyOf(generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey, -7);
  const ecWith = (label, value) => ({ publicKey: new Map([...ec, [label, value]]) });
  const rsaWith = (bits, exponent) => {
    const parts = [
      [-1, Buffer.alloc(bits / 8, 0xff)],
      [-2, Buffer.from(exponent, 'hex')],
    ];
    return { publicKey: new Map([[1, 3], [3, -257], ...parts]) };
  };
  const FAULTS = {
    'another origin': { origin: 'https://other.example' },
    'another rpID': { rpID: 'other.example' },
    'no user presence': { present: false },
    'the type of a sign-in': { clientData: { type: 'webauthn.get' } },
    "a page in another site's frame": { clientData: { crossOrigin: true } },
    'a top origin': { clientData: { topOrigin: 'https://other.example' } },
    'an ID of 1,024 bytes': { id: randomBytes(1024).toString('base64url') },
    'an empty ID': { id: '' },
    'an algorithm that was not asked for': ecWith(3, -65535),
    "a key type that is not the algorithm's": ecWith(1, 3),
    "a curve that is not the algorithm's": ecWith(-1, 2),
    'a point that is not on the curve': ecWith(-3, Buffer.alloc(32, 1)),
    'a key padded to 2 KB': ecWith(99, Buffer.alloc(2048)),
    'a short RSA key': rsaWith(1024, '010001'),
    'a huge RSA key': rsaWith(6144, '010001'),
    'an RSA exponent of 1': rsaWith(2048, '01'),
    'a huge RSA exponent': rsaWith(2048, 'ff'.repeat(200)),
    'an attestation of 20 KB': { attStmt: { sig: Buffer.alloc(20_000) } },
  };
  for (const [fault, changes] of Object.entries(FAULTS)) {
    it(`refuses ${fault}`, async () => {
      const answer = device.register(await registrationOptions(ada), changes);
      const reply = await postNewKey(ada, { ...answer, id: 'AAAA', rawId: 'AAAA' });
      expect([outcomeOf(reply), app.rows.size]).to.eql(['token_invalid', 0]);
    });
  }
});
