import { expect } from 'chai';
import { accountsApps, ADA, PASSWORD, resultOf } from '../app.js';
import {
  addPasskey,
  comeByProvider,
  interrupted,
  link,
  outcome,
  PASSKEYS,
  usePasskey,
  WORK,
} from '../scenes.js';

const setPassword = (fields) => (ada) =>
  ada.call('/account/password', { password: PASSWORD, ...fields });
const addAddress = async (ada, app) => {
  await ada.call('/account/email', { email: ADA });
  await app.enterCode(ada);
};

describe('accounts: nobody can remove their last way in', () => {
  const open = accountsApps();
  const unlink = async (client) =>
    client.call('/account/identities/remove', { id: (await client.account()).identities[0].id });

  for (const [name, status, options, ...steps] of [
    ['nothing else', 409, {}],
    ['a password with no name or address', 409, {}, setPassword()],
    ['a password with an address', 200, {}, setPassword(), addAddress],
    ['a password with a name', 200, { usernames: true }, setPassword({ username: 'ada' })],
    ['an address without emailCodes', 409, {}, addAddress],
    ['an address under emailCodes', 200, { emailCodes: true }, addAddress],
    ['another identity', 200, {}, (ada, app) => link(app, ada, { sub: 'u-2' })],
    ['a passkey that verifies its user', 200, PASSKEYS, (ada) => addPasskey(ada)],
    ['a passkey that does not', 409, PASSKEYS, (ada) => addPasskey(ada, { verified: false })],
  ]) {
    it(`${status === 200 ? 'removes' : 'keeps'} an identity beside ${name}`, async () => {
      const app = await open({ ...WORK, ...options });
      const ada = await comeByProvider(app);
      for (const step of steps) await step(ada, app);
      const reply = await unlink(ada);
      expect([reply.status, reply.json.code]).to.eql(
        status === 200 ? [200, undefined] : [409, 'last_way_in'],
      );
    });
  }

  it('does not count a password, passkey or provider that has been turned off', async () => {
    const before = await open({ providers: ['work', 'gone'], ...PASSKEYS });
    const owner = await before.signUp();
    await link(before, owner);
    await link(before, owner, { name: 'gone' });
    await addPasskey(owner);
    const app = await open({ ...WORK, passwords: false, database: before.database });
    const ada = await comeByProvider(app);
    expect(resultOf(await unlink(ada))).to.equal('last_way_in');
    const { id } = (await ada.account()).identities[1];
    expect(await outcome(ada, '/account/identities/remove', { id })).to.equal(ADA);
  });

  it('keeps one of two that are removed at once', async () => {
    const app = await open({ ...WORK, ...PASSKEYS });
    const ada = await comeByProvider(app);
    const device = await addPasskey(ada);
    const other = app.client();
    await usePasskey(other, device);
    const remove = () => other.call('/account/passkeys/remove', { id: device.keys[0].id });
    await interrupted(remove, () => unlink(ada));
    expect((await ada.account()).passkeys).to.have.length(1);
    expect(await outcome(ada, '/account/passkeys/remove', { id: device.keys[0].id })).to.equal(
      'last_way_in',
    );
  });
});
