import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { later } from '../support/clock.js';
import { accountsApps, ADA, BOB, PASSWORD, SECRET, totpCode } from './app.js';
import { inCookie, outcome, trustedBrowser } from './scenes.js';

const NEXT = 'the next secret for tests, of 32 characters';

describe('accounts: a change of secret', () => {
  const open = accountsApps();
  const restart = ({ database }, secret) => open({ database, secret }, inCookie());

  it('keeps logins, steps, trusted browsers and authenticator apps while the old one is listed', async () => {
    const old = await open({}, inCookie());
    const ada = await old.signUp();
    const { key, recoveryCodes } = await old.addTotp(ada);
    const [trusted, bob] = [await trustedBrowser(old, recoveryCodes[0]), old.client()];
    await bob.call('/sign-up', { email: BOB, password: PASSWORD });
    const { code } = await old.lastMail();

    const app = await restart(old, [NEXT, SECRET]);
    const id = await ada.copy(app.url).id();
    expect(await outcome(bob.copy(app.url), '/email-code', { code })).to.equal(BOB);
    expect(await (await app.signIn(ADA, PASSWORD, trusted.copy(app.url))).id()).to.equal(id);
    expect(await outcome(await app.signIn(), '/second-factor', { code: totpCode(key) })).to.equal(
      ADA,
    );
  });

  it('gives a code no new tries', async () => {
    const old = await open({}, inCookie());
    const bob = old.client();
    await bob.call('/sign-up', { email: BOB, password: PASSWORD });
    const { code } = await old.lastMail();
    for (let tries = 0; tries < 5; tries++) await bob.call('/email-code', { code: 'AAAAAAAA' });

    const app = await restart(old, [NEXT, SECRET]);
    expect(await outcome(bob.copy(app.url), '/email-code', { code })).to.equal('code_rejected');
  });

  it('lets nobody past a second factor that it cannot open, until that is resealed', async () => {
    const old = await open({}, inCookie());
    const ada = await old.signUp();
    const code = totpCode((await old.addTotp(ada)).key);
    const app = await restart(old, NEXT);
    const client = await app.signIn();
    expect((await client.call('/second-factor', { code })).status).to.equal(500);
    expect(await client.id()).to.equal(null);

    await (await restart(old, [NEXT, SECRET])).accounts.reseal(await ada.id());
    expect(await outcome(client, '/second-factor', { code })).to.equal(ADA);
  });
});

describe('accounts: what an earlier version sealed, and kept in cookies', () => {
  const open = accountsApps();
  const path = new URL('../fixtures/accounts/sealed-v1.json', import.meta.url);

  it('still opens', async () => {
    const { at, secret, rows, cookies, ...given } = JSON.parse(readFileSync(path, 'utf8'));
    await later(at - Date.now(), async () => {
      const app = await open({ secret }, inCookie());
      for (const [table, list] of Object.entries(rows)) {
        for (const row of list) {
          const [names, values] = [Object.keys(row), Object.values(row)];
          const sql = `INSERT INTO ${table} (${names}) VALUES (${values.map(() => '?')})`;
          app.database.prepare(sql).run(values);
        }
      }
      const clientWith = (name) => Object.assign(app.client(), { cookies: new Map(cookies[name]) });

      expect(await clientWith('signedIn').id()).to.equal(given.id);
      expect(await (await app.signIn(ADA, PASSWORD, clientWith('trusted'))).id()).to.equal(
        given.id,
      );
      for (const code of [totpCode(given.totpKey), given.recoveryCode]) {
        expect(await outcome(await app.signIn(), '/second-factor', { code })).to.equal(ADA);
      }
      expect(await outcome(clientWith('signingUp'), '/email-code', given)).to.equal(BOB);
      expect(await (await app.signIn(BOB)).id()).to.be.a('string');
    });
  });
});
