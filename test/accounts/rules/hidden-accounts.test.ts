import { mock } from 'node:test';
import { expect } from 'chai';
import { Codes } from '../../../lib/factors/email/codes.js';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD } from '../app.js';
import { inCookie, outcome, takeMails } from '../scenes.js';

describe('accounts: only the owner of an address learns whether it has an account', () => {
  const open = accountsApps();
  afterEach(() => mock.restoreAll());

  it('mails no code for a sign-up with a known address, also at a resend', async () => {
    const app = await open();
    await app.signUp();
    await takeMails(app);
    const client = app.client();
    expect(await outcome(client, '/sign-up', { email: ADA, password: NEW_PASSWORD })).to.equal(
      'email_code',
    );
    await client.call('/email-code/resend');
    const mails = await takeMails(app);
    expect(mails.map(({ kind, code }) => [kind, code])).to.eql(
      Array(2).fill(['has_account', undefined]),
    );
    expect(mails[0].text).not.to.match(/[B-Z]{8}/);
  });

  it('mails nothing for the forgotten password of an unknown address', async () => {
    const app = await open();
    const client = app.client();
    expect(await outcome(client, '/forgot-password', { email: ADA })).to.equal('email_code');
    expect(await outcome(client, '/email-code/resend')).to.equal('email_code');
    expect(await takeMails(app)).to.eql([]);
  });

  for (const [path, email] of [
    ['/sign-up', ADA],
    ['/forgot-password', BOB],
  ]) {
    it(`refuses a code of ${path} that was never mailed, even if it is guessed`, async () => {
      const app = await open();
      await app.signUp();
      const issue = mock.method(Codes.prototype, 'issue');
      const client = app.client();
      await client.call(path, { email, password: NEW_PASSWORD });
      const { code } = issue.mock.calls[0].result;
      expect(await outcome(client, '/email-code', { code })).to.equal('code_rejected');
      expect(await app.accounts.list()).to.have.length(1);
    });
  }

  it('says that an account is blocked only after its password or code', async () => {
    const app = await open({ emailCodes: true });
    await app.accounts.block(await (await app.signUp()).id());
    const client = app.client();
    const signIn = (password) => outcome(client, '/sign-in', { username: ADA, password });
    expect(await signIn(NEW_PASSWORD)).to.equal('bad_credentials');
    expect(await signIn(PASSWORD)).to.equal('not_allowed');
    expect(await outcome(client, '/email', { email: ADA })).to.equal('email_code');
    expect((await app.enterCode(client)).json.code).to.equal('not_allowed');
  });

  it('does not show that an account has changed while a code waits', async () => {
    const app = await open();
    const id = await (await app.signUp()).id();
    const client = app.client();
    await client.call('/forgot-password', { email: ADA });
    await app.accounts.remove(id);
    expect((await client.state()).step).to.equal('email_code');
    expect(await outcome(client, '/email-code', { code: 'BBBBBBBB' })).to.equal('code_rejected');
  });

  it("answers a change to someone else's address like any other", async () => {
    const app = await open();
    await app.signUp(BOB);
    const ada = await app.signUp();
    const ask = async (email) => (await ada.call('/account/email', { email })).text;
    expect(await ask(BOB)).to.equal(await ask('nobody@example.com'));
  });

  it('names neither the address nor the account in a cookie', async () => {
    const app = await open({}, inCookie());
    const id = await (await app.signUp()).id();
    const client = app.client();
    await client.call('/forgot-password', { email: ADA });
    const session = atob(client.cookies.get('session'));
    expect(session).to.include('signin').and.not.include(id).and.not.include(ADA);
  });
});
