import { expect } from 'chai';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, resultOf } from '../app.js';
import {
  addPasskey,
  beginReset,
  comeByProvider,
  inCookie,
  interrupted,
  link,
  outcome,
  PASSKEYS,
  stepCopier,
  trustedBrowser,
  usePasskey,
  WORK,
} from '../scenes.js';

const ENDINGS = {
  'a sign-out everywhere': (_app, owner) => owner.call('/sign-out', { everywhere: true }),
  'a new password': (_app, owner) => owner.call('/account/password', { password: PASSWORD }),
  revokeSessions: (app, _owner, id) => app.accounts.revokeSessions(id),
  'a block that is lifted': async (app, _owner, id) => {
    await app.accounts.block(id);
    await app.accounts.unblock(id);
  },
};

describe('accounts: whatever ends all logins ends every step, code and trusted browser', () => {
  const open = accountsApps();

  for (const [name, end] of Object.entries(ENDINGS)) {
    it(`holds for ${name}`, async () => {
      const app = await open({ emailCodes: true, throttle: false }, inCookie());
      const owner = await app.signUp();
      const { recoveryCodes } = await app.addTotp(owner);
      const coded = [];
      for (const path of ['/email', '/forgot-password']) {
        const client = app.client();
        await client.call(path, { email: ADA });
        coded.push([client, (await app.lastMail()).code]);
      }
      const resetting = await beginReset(app);
      await resetting.call('/second-factor', { code: recoveryCodes[0] });
      const [halfway, trusted] = [await app.signIn(), await trustedBrowser(app, recoveryCodes[1])];

      await end(app, owner, await owner.id());
      for (const [client, code] of coded) {
        expect(await outcome(client, '/email-code', { code })).to.equal('state_mismatch');
      }
      for (const client of [resetting, halfway]) expect((await client.state()).step).to.equal(null);
      expect(await outcome(resetting, '/new-password', { password: NEW_PASSWORD })).to.equal(
        'state_mismatch',
      );
      expect(await outcome(halfway, '/second-factor', { code: recoveryCodes[2] })).to.equal(
        'state_mismatch',
      );
      expect((await (await app.signIn(ADA, PASSWORD, trusted)).state()).step).to.equal(
        'second_factor',
      );
    });

    it(`lets no sign-in that is under way outlast ${name}`, async () => {
      const app = await open({ ...WORK, ...PASSKEYS, emailCodes: true });
      const first = await app.signUp();
      const id = await first.id();
      const device = await addPasskey(first);
      await link(app, first);
      for (const signIn of [
        (client) => app.signIn(ADA, PASSWORD, client),
        (client) => usePasskey(client, device),
        (client) => app.viaProvider(client),
        (client) => client.call('/email', { email: ADA }).then(() => app.enterCode(client)),
      ]) {
        const [owner, client] = [await comeByProvider(app), app.client()];
        await interrupted(
          () => signIn(client),
          () => end(app, owner, id),
        );
        expect(await client.state()).to.include({ user: null });
        expect(app.events.at(-1)).to.include({ type: 'failed', code: 'state_mismatch' });
      }
    });
  }

  it('ends a change of address that the same browser began before its new password', async () => {
    const app = await open();
    const ada = await app.signUp();
    await ada.call('/account/email', { email: BOB });
    const { code } = await app.lastMail();
    await ada.call('/account/password', { password: NEW_PASSWORD });
    expect(await outcome(ada, '/email-code', { code })).to.equal('state_mismatch');
  });

  it('refuses a sign-in during which the account is blocked or deleted', async () => {
    for (const method of ['block', 'remove']) {
      const app = await open();
      const id = await (await app.signUp()).id();
      const signIn = () => app.client().call('/sign-in', { username: ADA, password: PASSWORD });
      const reply = await interrupted(signIn, () => app.accounts[method](id));
      expect(resultOf(reply)).to.equal('not_allowed');
    }
  });

  it('ends that change of address even if another tab keeps it in the session', async () => {
    const app = await open({}, inCookie());
    const ada = await app.signUp();
    await ada.call('/account/email', { email: BOB });
    const [tab, { code }] = [ada.copy(), await app.lastMail()];
    await ada.call('/account/password', { password: NEW_PASSWORD });
    await stepCopier(app)(tab, ada);
    expect((await ada.state()).step).to.equal('email_code');
    expect(await outcome(ada, '/email-code', { code })).to.equal('state_mismatch');
  });

  it('mails no code for a new address if the login has just ended', async () => {
    const app = await open();
    const ada = await app.signUp();
    const id = await ada.id();
    const ask = () => ada.call('/account/email', { email: BOB });
    const reply = await interrupted(ask, () => app.accounts.revokeSessions(id), 'find');
    expect([resultOf(reply), (await app.lastMail()).to]).to.eql(['not_signed_in', ADA]);
  });

  it("takes no mailed code for an address that is changed while the app's user is looked up", async () => {
    const hooks = [];
    const find = async (id) => (await hooks.pop()?.(), { id });
    const app = await open({ emailCodes: true, users: { find, create: () => 1, remove() {} } });
    await app.signUp();
    const eve = app.client();
    await eve.call('/email', { email: ADA });
    hooks.push(() => app.accounts.update(1, { email: BOB }));
    expect(resultOf(await app.enterCode(eve))).to.equal('state_mismatch');
  });

  it('holds to a block that was set in the database, with no new stamp', async () => {
    const app = await open();
    const [ada, resetting] = [await app.signUp(), await beginReset(app)];
    app.database.exec('UPDATE signin_accounts SET blocked_at = 1');
    expect(await ada.id()).to.equal(null);
    expect(await outcome(resetting, '/new-password', { password: NEW_PASSWORD })).to.equal(
      'state_mismatch',
    );
  });
});
