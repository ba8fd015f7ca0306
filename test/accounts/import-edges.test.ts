import { expect } from 'chai';
import { hashPassword } from 'passport-signin';
import { accountsApps, Client, PASSWORD, resultOf } from './app.js';

describe('accounts: importing what does not fit the options of today', () => {
  const start = accountsApps();

  it('keeps an identity of a provider that is not listed, if it is named', async () => {
    const { accounts } = await start();
    const refusal = await accounts.add({ identities: ['github:42'] }).catch((error) => error);
    expect(refusal.message).to.include('{ provider, key }');

    const { id } = await accounts.add({ identities: [{ provider: 'github', key: 'github:42' }] });
    const found = await accounts.find({ key: 'github:42' });
    expect([found.id, found.identities[0].provider]).to.eql([id, 'github']);
  });

  it('refuses an identity that lacks its provider or its key', async () => {
    const { accounts } = await start();
    for (const identity of [{ key: 'github:42' }, { provider: 'github', key: '' }, null]) {
      const refusal = await accounts.add({ identities: [identity] }).catch((error) => error);
      expect(refusal.message).to.include('must be a list of keys');
    }
  });

  it('signs in a name that is too long to store once it is folded', async () => {
    const { accounts, url } = await start({ usernames: true });
    const username = 'ﷺ'.repeat(100);
    await accounts.add({ username, passwordHash: await hashPassword(PASSWORD, { cost: 4 }) });
    const reply = await new Client(url).call('/sign-in', { username, password: PASSWORD });
    expect(resultOf(reply)).to.equal(username);
  });
});
