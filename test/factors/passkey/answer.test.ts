import { expect } from 'chai';
import fc from 'fast-check';
import { answerIn } from '../../../lib/factors/passkey/answer.js';
import { newPasskeyFrom, usedPasskeyFrom } from '../../../lib/factors/passkey/verify.js';
import { Authenticator, cbor } from '../../support/authenticator.js';

const site = { origins: ['https://app.example'], rpID: 'app.example', rpName: 'Notes' };
const owner = { userId: 'ada', userHandle: 'AAAA' };
const device = new Authenticator(site.origins[0]);
const creation = { challenge: 'one', rp: { id: site.rpID }, user: { id: owner.userHandle } };
const request = { challenge: 'two', rpId: site.rpID };
const [added, signed] = [device.register(creation), device.sign(request)];

const withPart = (answer, name, value) => ({
  ...answer,
  response: { ...answer.response, [name]: value },
});
const text = (bytes) => Buffer.from(bytes).toString('base64url');
const forAll = (...parts) => fc.assert(fc.asyncProperty(...parts), { numRuns: 300 });

describe("a passkey's answer", () => {
  let passkey;
  const add = async (body) => newPasskeyFrom(site, answerIn(body), owner);
  const use = async (body) =>
    usedPasskeyFrom(site, answerIn(body), passkey, { isOnlyFactor: true });
  const outcomeOf = (work) =>
    work.then(
      () => 'passed',
      (error) => error.code ?? error,
    );
  before(async () => (passkey = await add(added)));

  it('can be the body, or be in its field "credential" as text or as an object', async () => {
    for (const body of [signed, { credential: JSON.stringify(signed) }, { credential: signed }]) {
      expect(await outcomeOf(use(body))).to.equal('passed');
    }
  });

  it('is refused with a code, whatever JSON or text is posted', () =>
    forAll(fc.oneof(fc.jsonValue(), fc.json(), fc.string({ minLength: 1 })), async (posted) => {
      for (const check of [add, use]) {
        const expected = posted === '' ? 'missing_credentials' : 'token_invalid';
        expect(await outcomeOf(check({ credential: posted }))).to.equal(expected);
        expect(await outcomeOf(check({ response: posted }))).to.equal('token_invalid');
      }
    }));

  it('is refused with any other value in any field that a sign-in reads', () => {
    const fields = ['id', 'rawId', 'type', 'response'];
    const name = fc.constantFrom(...fields, ...Object.keys(signed.response));
    const value = fc.oneof(fc.jsonValue(), fc.uint8Array().map(text), fc.constant(undefined));
    return forAll(name, value, async (name, value) => {
      const body = fields.includes(name)
        ? { ...signed, [name]: value }
        : withPart(signed, name, value);
      expect(await outcomeOf(use(body))).to.equal('token_invalid');
    });
  });

  function withBitFlipped(answer, name, position) {
    const bytes = Buffer.from(answer.response[name], 'base64url');
    bytes[(position >> 3) % bytes.length] ^= 1 << (position & 7);
    return withPart(answer, name, text(bytes));
  }

  it('is refused with any bit of its signed data or its handle flipped', () => {
    const name = fc.constantFrom('clientDataJSON', 'authenticatorData', 'userHandle');
    return forAll(name, fc.nat(), async (name, position) => {
      expect(await outcomeOf(use(withBitFlipped(signed, name, position)))).to.equal(
        'token_invalid',
      );
    });
  });

  it('registers the same key or nothing, with any bit of its attestation flipped', () =>
    forAll(fc.nat(), async (position) => {
      const result = await add(withBitFlipped(added, 'attestationObject', position)).catch(
        (it) => it,
      );
      if (result instanceof Error) expect(result.code).to.equal('token_invalid');
      else expect(result.publicKey).to.equal(passkey.publicKey);
    }));

  it('registers nothing from arbitrary bytes or CBOR', () => {
    const wrapped = fc.oneof(
      fc.uint8Array({ size: 'medium' }),
      fc.string(),
      fc.nat(),
      fc.array(fc.nat()),
    );
    const bytes = fc.oneof(
      fc.uint8Array(),
      wrapped.map((authData) => cbor({ authData })),
    );
    return forAll(bytes, async (value) => {
      expect(await outcomeOf(add(withPart(added, 'attestationObject', text(value))))).to.equal(
        'token_invalid',
      );
    });
  });

  it('refuses CBOR that nests deeply or claims to be huge', async () => {
    for (const hex of [
      '81'.repeat(16_000),
      '9affffffff00',
      'a1686175746844617461' + '5affffffff00',
    ]) {
      const answer = withPart(added, 'attestationObject', text(Buffer.from(hex, 'hex')));
      expect(await outcomeOf(add(answer))).to.equal('token_invalid');
    }
  });

  it('keeps only a few short names as transports', () =>
    forAll(
      fc.oneof(
        fc.jsonValue(),
        fc.array(fc.oneof(fc.string(), fc.constant('usb')), { size: 'medium' }),
      ),
      async (posted) => {
        const { transports } = await add(withPart(added, 'transports', posted));
        expect(transports.length).to.be.at.most(8);
        for (const name of transports) expect(name).to.match(/^[a-z\d-]{1,32}$/);
      },
    ));

  it('is refused past its limits, or in loose base64, though its signature is good', async () => {
    const BODIES = [
      device.sign(request, { clientData: { padding: 'x'.repeat(4096) } }),
      { credential: JSON.stringify(signed) + ' '.repeat(64 * 1024) },
      withPart(signed, 'authenticatorData', `${signed.response.authenticatorData}==`),
      { ...signed, id: `${signed.id}\0`, rawId: `${signed.id}\0` },
    ];
    for (const body of BODIES) expect(await outcomeOf(use(body))).to.equal('token_invalid');
  });

  it('takes a missing handle in each way that browsers write it, as a second factor', async () => {
    for (const userHandle of [undefined, null, '']) {
      const answer = answerIn(withPart(signed, 'userHandle', userHandle));
      expect(await usedPasskeyFrom(site, answer, passkey, { isOnlyFactor: false })).to.include({
        counter: 1,
      });
    }
  });
});
