import { expect } from 'chai';
import { Authenticator } from '../support/authenticator.js';
import { closingAfterEach } from '../support/http.js';
import { openNotesWithMail, PASSWORD } from './notes-support.js';

const ADA = 'ada@example.com';

describe('notes app: changing the ways in', () => {
  const closing = closingAfterEach();
  let app, ada, device;
  beforeEach(async () => {
    app = closing(await openNotesWithMail());
    device = new Authenticator(app.url);
    ada = app.visitor();
    await ada.proveAddress('/login/email', ADA);
  });

  const removePasskey = (visitor) =>
    visitor.submitAndFollow('/profile/passkeys/remove', { id: device.keys[0].id });

  it('mails a notice of each change, and ends every session but this one', async () => {
    const password = { username: 'ada', password: PASSWORD };
    for (const [notice, change] of [
      [/password was saved/, () => ada.submit('/profile/password', password)],
      [/GitHub was linked/, () => ada.link('github', 'ada')],
      [/GitHub was unlinked/, () => ada.submit('/profile/unlink/github')],
      [/passkey was added/, () => ada.addPasskey(device)],
      [/passkey was removed/, () => removePasskey(ada)],
      [/app was set up/, () => ada.setUpAuthenticator()],
      [/New recovery codes/, () => ada.submit('/profile/recovery-codes')],
      [/app was turned off/, () => ada.submit('/profile/authenticator/remove')],
      [/address is now/, () => ada.proveAddress('/profile/email', 'new@example.com')],
    ]) {
      const [{ stamp }] = app.sql('SELECT stamp FROM users');
      const stolenCookie = ada.copy();
      await change();
      await app.mail.take(ADA, notice);
      expect(app.sql('SELECT stamp FROM users'), String(notice)).not.to.eql([{ stamp }]);
      expect((await stolenCookie.get('/auth/profile')).status).to.equal(401);
      expect(await ada.user()).to.include({ id: 1 });
    }
    await ada.submit('/profile/email/remove');
    await app.mail.take('new@example.com', /address was removed/);
  });

  it('does not make an old login recent by a change that it began in time', async () => {
    await ada.submit('/profile/email', { email: 'new@example.com' });
    app.ageLogins();
    await ada.submit('/login/email/code', await app.mail.codeFor('new@example.com'));
    expect((await ada.get('/profile')).text).to.include('address is now');
    expect((await ada.get('/profile/password')).status).to.equal(401);
  });

  it('keeps the last way in, be it an address or a passkey', async () => {
    expect((await ada.submitAndFollow('/profile/email/remove')).text).to.include('Add another');
    await ada.addPasskey(device);
    expect((await ada.submitAndFollow('/profile/email/remove')).text).to.include('was removed');
    expect((await removePasskey(ada)).text).to.include('Add another');
    expect((await app.visitor().usePasskey(device)).url).to.equal(`${app.url}/notes`);
  });

  it('does not count a passkey that cannot sign in on its own', async () => {
    await ada.addPasskey(device, { verified: false });
    expect(app.sql('SELECT id FROM passkeys')).to.have.length(1);
    expect((await ada.submitAndFollow('/profile/email/remove')).text).to.include('Add another');
  });

  it('keeps one way in when two sessions each remove one at once', async () => {
    await ada.addPasskey(device);
    const phone = app.visitor();
    await phone.usePasskey(device);
    await Promise.all([ada.submit('/profile/email/remove'), removePasskey(phone)]);
    const left = app.sql('SELECT key FROM identities UNION SELECT id FROM passkeys');
    expect(left).to.have.length(1);
  });

  it("neither lists nor removes another user's passkey", async () => {
    await ada.addPasskey(device);
    const bob = app.visitor();
    await bob.signInWith('github', 'bob');
    expect((await removePasskey(bob)).text).not.to.include(device.keys[0].id);
    expect((await ada.get('/profile')).text).to.include(device.keys[0].id);
  });

  it('refuses a passkey that was removed', async () => {
    await ada.addPasskey(device);
    await removePasskey(ada);
    expect((await app.visitor().usePasskey(device)).url).to.include('failure=token_invalid');
  });
});
