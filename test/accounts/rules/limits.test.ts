import { expect } from 'chai';
import { later } from '../../support/clock.js';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, resultOf, totpCode } from '../app.js';
import { dumpOf, MINUTE, outcome, takeMails, WORK } from '../scenes.js';

describe('accounts: limits hold across servers', () => {
  const open = accountsApps();
  /** Gives the first server, and a function that posts to each in turn. */
  async function twoServers(options) {
    const app = await open(options);
    const servers = [app, await open({ ...options, database: app.database })];
    let count = 0;
    return [app, (path, json) => servers[count++ % 2].client().call(path, json)];
  }

  it('takes 20 sign-ups an hour from one client, by any way', async () => {
    const [app, post] = await twoServers({ ...WORK, usernames: true });
    const signUp = (name) => post('/sign-up', { username: `user${name}`, password: PASSWORD });
    for (let count = 0; count < 20; count++) expect((await signUp(count)).status).to.equal(200);
    const { status, json, headers } = await signUp('late');
    expect([status, json.code]).to.eql([429, 'throttled']);
    expect(Number(headers.get('retry-after'))).to.equal(json.retryAfter);
    expect(resultOf(await app.viaProvider(app.client()))).to.equal('throttled');
    expect((await later(60 * MINUTE, () => signUp('late'))).status).to.equal(200);
  });

  it('takes 10 wrong passwords for a name, in any spelling', async () => {
    const [app, post] = await twoServers();
    await app.signUp();
    for (let count = 0; count < 10; count++) {
      await post('/sign-in', { username: count % 3 ? ADA : ADA.toUpperCase(), password: BOB });
    }
    const reply = await post('/sign-in', { username: ADA, password: PASSWORD });
    expect(resultOf(reply)).to.equal('throttled');
  });

  it('sends three mails to an address for one client, resends included', async () => {
    const [app, post] = await twoServers({ emailCodes: true });
    await post('/forgot-password', { email: ADA });
    await post('/sign-up', { email: ADA, password: PASSWORD });
    const client = app.client();
    expect(await outcome(client, '/email', { email: ADA })).to.equal('email_code');
    await takeMails(app);
    expect(await outcome(client, '/email-code/resend')).to.equal('throttled');
    expect(resultOf(await post('/email', { email: ADA }))).to.equal('throttled');
    expect(await takeMails(app)).to.eql([]);
  });

  it('does not count a mail whose code was entered', async () => {
    const app = await open({ emailCodes: true });
    for (let count = 0; count < 5; count++) {
      const client = app.client();
      await client.call('/email', { email: ADA });
      expect(resultOf(await app.enterCode(client))).to.equal(ADA);
    }
  });

  it("takes an authenticator's code once", async () => {
    const app = await open();
    const other = await open({ database: app.database });
    const code = totpCode((await app.addTotp(await app.signUp())).key);
    expect(await outcome(await app.signIn(), '/second-factor', { code })).to.equal(ADA);
    const { json } = await (await other.signIn()).call('/second-factor', { code });
    expect(json).to.include({ code: 'code_rejected', field: 'code' });
  });

  it('leaves no code, key, password or unproved address in the database', async () => {
    const app = await open();
    const { key, recoveryCodes } = await app.addTotp(await app.signUp());
    await app.client().call('/sign-up', { email: BOB, password: NEW_PASSWORD });
    await app.signIn(BOB);
    const { code } = await app.lastMail();
    const dump = dumpOf(app);
    for (const secret of [key, code, BOB, PASSWORD, NEW_PASSWORD, ...recoveryCodes]) {
      expect(dump).not.to.include(secret);
    }
  });

  it('limits nothing under throttle: false', async () => {
    const app = await open({ throttle: false });
    for (let count = 0; count < 21; count++) {
      const fields = { email: ADA, password: PASSWORD };
      expect(await outcome(app.client(), '/sign-up', fields)).to.equal('email_code');
    }
  });
});
