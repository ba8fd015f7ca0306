import { crc32 } from 'node:zlib';
import { expect } from 'chai';
import { later } from '../../support/clock.js';
import { ADA, BOB, NEW_PASSWORD } from '../app.js';
import { DAY, keyFor, MINUTE, tokenApps } from './support.js';

describe('accounts: API keys', () => {
  const start = tokenApps();
  const make = (client, fields) =>
    client.call('/account/api-keys', { name: 'CI', scopes: ['notes:read'], ...fields });

  it('gives a key once, and afterwards lists only its first characters', async () => {
    const app = await start();
    const ada = await app.signUp();
    const { json, headers } = await make(ada, { name: ' Deploy ' });
    const { id, key } = json;
    expect(headers.get('cache-control')).to.equal('no-store');
    expect(key).to.match(/^notes_[\da-f]{56}$/);
    expect(parseInt(key.slice(-8), 16)).to.equal(crc32(key.slice(0, -8)));

    const [{ createdAt, expiresAt, ...listed }] = (await ada.account()).apiKeys;
    const preview = key.slice(0, 12);
    expect(listed).to.eql({
      id,
      name: 'Deploy',
      preview,
      scopes: ['notes:read'],
      lastUsedAt: null,
    });
    expect(Date.parse(expiresAt) - Date.parse(createdAt)).to.equal(90 * DAY);
    await app.use(key);
    expect((await app.accounts.find({ email: ADA })).apiKeys[0].lastUsedAt).to.be.a('string');
  });

  it('mails a notice, tells onEvent, and renews the session ID', async () => {
    const app = await start();
    const ada = await app.signUp();
    const before = ada.copy();
    await make(ada, { name: '<b>CI</b>' });
    const mail = await app.lastMail();
    expect(mail).to.include({ to: ADA, kind: 'notice' });
    expect(mail.text).to.contain('<b>CI</b>');
    expect(mail.html).not.to.contain('<b>CI');
    expect(app.events.at(-1)).to.include({ type: 'changed', change: 'api_key_added' });
    expect(ada.cookies).not.to.eql(before.cookies);
  });

  it('ends a key after its days, and never with 0', async () => {
    const app = await start();
    const ada = await app.signUp();
    const keys = [await keyFor(ada, { days: '1' }), await keyFor(ada, { days: 0 })];
    const statuses = () => Promise.all(keys.map((key) => app.use(key)));
    expect(await later(DAY - MINUTE, statuses)).to.eql([200, 200]);
    expect(await later(DAY, statuses)).to.eql([401, 200]);
    expect((await later(DAY, () => ada.account())).apiKeys).to.have.length(1);
    expect(await later(9000 * DAY, statuses)).to.eql([401, 200]);
  });

  it('names the field that is wrong, and stores nothing', async () => {
    const ada = await (await start()).signUp();
    const wrong = {
      name: [undefined, ' ', 'x'.repeat(101), 'a\nb', ['a'], 7],
      scopes: [undefined, [], '', ['admin'], ['notes:read', 'constructor'], [['notes:read']], {}],
      days: [-1, 1.5, 3651, 'never', ' ', null, false, [0], 1e21],
    };
    for (const [field, values] of Object.entries(wrong)) {
      for (const value of values) {
        const { json } = await make(ada, { [field]: value });
        expect(json, JSON.stringify(value)).to.include({ code: 'invalid_field', field });
      }
    }
    expect((await ada.account()).apiKeys).to.eql([]);
  });

  it('allows 50 keys, and does not count expired ones', async () => {
    const app = await start();
    const ada = await app.signUp();
    for (let count = 0; count < 50; count++)
      expect(await keyFor(ada, { days: 1 })).to.be.a('string');
    expect((await make(ada)).json.message).to.contain('too many');
    expect(await later(DAY, async () => keyFor(await app.signIn()))).to.be.a('string');
  });

  it("removes one key without a recent login, and nobody else's", async () => {
    const app = await start();
    const [ada, bob] = [await app.signUp(), await app.signUp(BOB)];
    const [{ id, key }, other] = [(await make(ada)).json, await keyFor(ada)];
    expect((await bob.call('/account/api-keys/remove', { id })).status).to.equal(404);
    expect(await app.use(key)).to.equal(200);
    await later(DAY, () => ada.call('/account/api-keys/remove', { id }));
    expect([await app.use(key), await app.use(other)]).to.eql([401, 200]);
  });

  it('says how many keys outlive a new password', async () => {
    const app = await start();
    const ada = await app.signUp();
    const notice = async () => {
      await ada.call('/account/password', { password: NEW_PASSWORD });
      return (await app.lastMail()).text;
    };
    expect(await notice()).not.to.contain('API key');
    await keyFor(ada);
    await keyFor(ada);
    expect(await notice()).to.contain('API keys (2) still work');
  });

  it('keeps keys through a new prefix and a new secret', async () => {
    const app = await start();
    const key = await keyFor(await app.signUp());
    const { database } = app;
    const changed = await start({ database, apiKeys: { prefix: 'memo' }, secret: 'x'.repeat(32) });
    expect(await changed.use(key)).to.equal(200);
  });

  it('has no routes and no list without the option', async () => {
    const ada = await (await start({ apiKeys: undefined })).signUp();
    expect((await make(ada)).status).to.equal(404);
    expect(await ada.account()).not.to.have.property('apiKeys');
  });
});
