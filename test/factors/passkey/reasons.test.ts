import { generateKeyPairSync } from 'node:crypto';
import { expect } from 'chai';
import { detailsOf } from '../../../lib/core/refusals.js';
import { answerIn } from '../../../lib/factors/passkey/answer.js';
import { newPasskeyFrom, usedPasskeyFrom } from '../../../lib/factors/passkey/verify.js';
import { Authenticator } from '../../support/authenticator.js';

const SITE = { origins: ['https://app.example'], rpID: 'app.example', rpName: 'Notes' };
const OWNER = { userId: 'ada', userHandle: 'AAAA' };
const OPTIONS = { challenge: 'BBBB', rp: { id: SITE.rpID }, rpId: SITE.rpID, user: { id: 'AAAA' } };

describe('the reason for refusing a passkey', () => {
  const add = async (device, changes) =>
    newPasskeyFrom(SITE, answerIn(device.register(OPTIONS, changes)), OWNER);
  async function use(device, changes, whenAdded) {
    const passkey = await add(device, whenAdded);
    const answer = answerIn(device.sign(OPTIONS, changes));
    return usedPasskeyFrom(SITE, answer, passkey, { isOnlyFactor: true });
  }
  const reasonOf = (step, ...changes) =>
    step(new Authenticator(SITE.origins[0]), ...changes).then(
      () => 'accepted',
      (error) => detailsOf(error).reason,
    );

  for (const [reason, changes] of Object.entries({
    wrong_origin: { origin: 'https://other.example' },
    wrong_rp_id: { rpID: 'other.example' },
    in_frame: { clientData: { crossOrigin: true } },
    user_not_present: { present: false },
    malformed: { clientData: { type: 'payment.get' } },
  })) {
    it(`is ${reason}, when one is added or used`, async () => {
      expect([await reasonOf(add, changes), await reasonOf(use, changes)]).to.eql([reason, reason]);
    });
  }

  it('is user_not_verified, for now or for when it was added', async () => {
    expect(await reasonOf(use, { verified: false })).to.equal('user_not_verified');
    expect(await reasonOf(use, {}, { verified: false })).to.equal('user_not_verified');
  });

  it('is wrong_user for another user handle', async () => {
    expect(await reasonOf(use, { userHandle: 'CCCC' })).to.equal('wrong_user');
  });

  it("is bad_signature for another key's", async () => {
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    expect(await reasonOf(use, { privateKey })).to.equal('bad_signature');
  });

  it('is unusable_key for a weak key', async () => {
    const keyPair = generateKeyPairSync('rsa', { modulusLength: 1024 });
    expect(await reasonOf(add, { algorithm: -257, keyPair })).to.equal('unusable_key');
  });
});
