import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { answerIn } from '../../../lib/factors/passkey/answer.js';
import { newPasskeyFrom, usedPasskeyFrom } from '../../../lib/factors/passkey/verify.js';

const { vectors } = JSON.parse(readFileSync(new URL('webauthn-vectors.json', import.meta.url)));
const site = { origins: ['https://example.org'], rpID: 'example.org', rpName: 'Example' };
const owner = { userId: 'ada', userHandle: 'AAAA' };

const REFUSED = ['none-es256-crossOrigin', 'none-es256-topOrigin', 'packed-ed448'];
/** These have user verification in both of their answers. */
const VERIFIED = ['packed-es256', 'tpm-es256'];

const base64url = (hex) => Buffer.from(hex, 'hex').toString('base64url');
const codeOf = (work) =>
  work.then(
    () => 'passed',
    (error) => error.code,
  );

describe("the WebAuthn specification's test vectors", () => {
  let calls, realFetch;
  beforeEach(() => {
    [calls, realFetch] = [[], globalThis.fetch];
    globalThis.fetch = async (url) => expect.fail(calls.push(url));
  });
  afterEach(() => {
    globalThis.fetch = realFetch;
    expect(calls).to.eql([]);
  });

  it('are all here', () => expect(Object.keys(vectors)).to.have.lengthOf(15));

  for (const [name, vector] of Object.entries(vectors)) {
    const id = base64url(vector.credential_id);
    function answerWith(parts) {
      const fields = Object.entries(parts).map(([part, hex]) => [part, base64url(hex)]);
      const response = { ...Object.fromEntries(fields), userHandle: owner.userHandle };
      return answerIn({ id, rawId: id, type: 'public-key', response });
    }
    const register = async () => newPasskeyFrom(site, answerWith(vector.registration), owner);

    if (REFUSED.includes(name)) {
      it(`refuses ${name}`, async () => expect(await codeOf(register())).to.equal('token_invalid'));
      continue;
    }
    it(`registers and signs in with ${name}`, async () => {
      const passkey = await register();
      expect([passkey.id, passkey.aaguid.replaceAll('-', '')]).to.eql([id, vector.aaguid]);
      const use = (isOnlyFactor, changes) => {
        const answer = answerWith({ ...vector.authentication, ...changes });
        return codeOf(usedPasskeyFrom(site, answer, passkey, { isOnlyFactor }));
      };
      expect(await use(false)).to.equal('passed');
      expect(await use(true)).to.equal(VERIFIED.includes(name) ? 'passed' : 'token_invalid');
      const authenticatorData = vector.authentication.authenticatorData.replace(/0$/, '1');
      expect(await use(false, { authenticatorData })).to.equal('token_invalid');
    });
  }
});
