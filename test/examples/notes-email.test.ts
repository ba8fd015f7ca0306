import { expect } from 'chai';
import { closingAfterEach } from '../support/http.js';
import { catchingErrorLog, openNotes, openNotesWithMail, PASSWORD } from './notes-support.js';

const [ADA, NEW] = ['ada@example.com', 'countess@example.org'];

describe('notes app: e-mail', () => {
  const closing = closingAfterEach();
  const logged = catchingErrorLog();
  let app, ada;
  beforeEach(async () => {
    app = closing(await openNotesWithMail({ MAIL_FROM: 'Notes <hello@notes.example>' }));
    ada = app.visitor();
    await ada.proveAddress('/login/email', ADA);
  });

  const keys = () => app.sql('SELECT key FROM identities').map(({ key }) => key);

  it('makes an account only once the address is proved, and finds it again', async () => {
    const visitor = app.visitor();
    await visitor.submit('/login/email', { email: NEW });
    await visitor.get((await app.mail.codeFor(NEW)).link);
    expect(await visitor.user()).to.equal(undefined);
    expect(keys()).to.eql([`email:${ADA}`]);

    await visitor.submit('/login/email', { email: ' Ada@Example.COM ', returnTo: '/profile' });
    const { code } = await app.mail.codeFor(ADA);
    expect((await visitor.submit('/login/email/code', { code })).location).to.equal('/profile');
    expect(await visitor.user()).to.include({ id: 1 });
  });

  it('answers a known and an unknown address alike', async () => {
    for (const path of ['/login/email', '/login/forgot']) {
      const known = await app.visitor().submitAndFollow(path, { email: ADA });
      const unknown = await app.visitor().submitAndFollow(path, { email: NEW });
      expect(unknown.text.replace(NEW, ADA)).to.equal(known.text);
    }
  });

  it('sends a bad address back to its own form, with the reason', async () => {
    for (const path of ['/login/email', '/login/forgot', '/profile/email']) {
      const { url, text } = await ada.submitAndFollow(path, { email: `${ADA}, ${NEW}` });
      expect(new URL(url).pathname).to.equal(path);
      expect(text).to.include('Enter one e-mail address');
    }
  });

  it('makes no account for a forgotten password', async () => {
    const visitor = app.visitor();
    const { text } = await visitor.proveAddress('/login/forgot', NEW);
    expect(text).to.include('No account has that address');
    expect(keys()).to.have.length(1);
    await visitor.proveAddress('/login/email', NEW);
    expect(await visitor.user()).to.include({ id: 2 });
  });

  it('lets a forgotten password be set anew, however often it was guessed at', async () => {
    await ada.submit('/profile/password', { username: 'ada', password: 'long forgotten' });
    await Promise.all(Array.from({ length: 10 }, () => app.visitor().logIn('ada')));
    const visitor = app.visitor();
    expect((await visitor.proveAddress('/login/forgot', ADA)).url).to.include('/profile/password');
    expect((await visitor.submit('/profile/password', { password: ADA })).status).to.equal(400);
    await visitor.submit('/profile/password', { password: PASSWORD });
    expect((await app.visitor().logIn('ada')).status).to.equal(200);
    expect(await ada.user()).to.equal(undefined);
  });

  it('changes the address only once the new one is proved, and tells both', async () => {
    await ada.submit('/profile/email', { email: NEW });
    expect(keys()).to.eql([`email:${ADA}`]);
    await ada.submit('/login/email/code', await app.mail.codeFor(NEW));
    expect(keys()).to.eql([`email:${NEW}`]);
    for (const to of [ADA, NEW]) {
      const notice = await app.mail.take(to, /address is now countess@example.org/);
      expect(notice.from).to.equal('hello@notes.example');
    }
  });

  it("keeps the old address when the new one is another user's", async () => {
    await app.visitor().proveAddress('/login/email', NEW);
    const { text } = await ada.proveAddress('/profile/email', NEW);
    expect(text).to.include('belongs to another account').and.include(ADA);
    expect(keys()).to.have.members([`email:${ADA}`, `email:${NEW}`]);
  });

  it('does not count an address as a way in while mail is off', async () => {
    await ada.link('github', 'ada');
    const env = { DATA_DIR: app.dataDir, BASE_URL: 'http://notes.example' };
    const github = { GITHUB_CLIENT_ID: 'id', GITHUB_CLIENT_SECRET: 'secret' };
    app.sql("UPDATE identities SET key = 'github:1' WHERE key GLOB 'mock*'");
    const { port } = closing(await openNotes({ ...env, ...github }));
    const { location } = await ada.copy(`http://localhost:${port}`).post('/profile/unlink/github');
    expect(location).to.equal('/profile?notice=last_way_in');
  });

  it('makes a change, and logs the notice that was lost, while the mail server is down', async () => {
    await app.mail.close();
    expect((await ada.link('github', 'ada')).text).to.include('GitHub was linked');
    await app.mailer.close();
    expect(logged.join()).to.include('Mail was not sent');
  });
});
