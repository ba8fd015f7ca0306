import { expect } from 'chai';
import { launchBrowser } from '../support/browser.js';
import { closingAfterEach, serve } from '../support/http.js';
import { openNotes, PASSWORD } from './notes-support.js';
import { Tab } from './notes-tab.js';

describe('notes app: in Chromium', function () {
  this.timeout(90_000);
  const closing = closingAfterEach();
  let browser, app, tab, page;
  before(async function () {
    browser = await launchBrowser(this);
  });
  after(() => browser?.close());
  beforeEach(async () => {
    app = closing(await openNotes());
    tab = closing(await Tab.open(browser, app));
    page = tab.page;
  });

  /** Whatever else the session holds is ours, so it has no room for a provider's token. */
  function expectOnlyTheIdStored() {
    const stored = app.storedSessions();
    const logins = stored.map((it) => JSON.parse(it)).filter((it) => it.passport);
    expect(logins.map((it) => it.passport)).to.eql([{ user: 1 }]);
    delete logins[0].signinChallenges; // Random, from the offer of passkeys on the sign-in page.
    expect(logins[0]).to.have.all.keys('cookie', 'passport', 'signinLogin', 'device');
    expect(logins[0].signinLogin).to.have.all.keys('at', 'stamp', 'methods', 'loginId');
    expect(logins[0].device).to.have.all.keys('label', 'since');
    expect(stored.join()).not.to.match(/lovelace|@|access_?token|id_?token|\$2b\$|horse/i);
  }

  it('registers, signs out, and signs in with the password', async () => {
    await tab.register('lovelace');
    expect(tab.address).to.equal('/notes');
    expectOnlyTheIdStored();
    await tab.press('Sign out');
    expect(await tab.notice()).to.equal('You are signed out.');

    await tab.go('/profile?from=mail');
    await tab.send('Sign in', { username: 'lovelace', password: 'not the password' });
    expect(await tab.notice()).to.equal('Wrong username or password.');
    await tab.check('wrong-password');
    await tab.send('Sign in', { password: PASSWORD });
    expect(tab.address).to.equal('/profile?from=mail');
    expectOnlyTheIdStored();
  });

  for (const provider of ['Google', 'GitHub', 'GitLab']) {
    it(`signs in with ${provider}, and returns to the guarded page`, async () => {
      await tab.go('/profile?from=mail');
      await tab.throughMock(`Continue with ${provider}`, 'lovelace');
      expect(tab.address).to.equal('/profile?from=mail');
      expectOnlyTheIdStored();
      const saved = [app.sql('SELECT * FROM users'), app.sql('SELECT * FROM identities')];
      expect(JSON.stringify(saved)).not.to.include('lovelace');
    });
  }

  it('signs in a visitor who opened 127.0.0.1', async () => {
    await tab.go(`http://127.0.0.1:${app.port}/profile`);
    await tab.throughMock('Continue with GitHub', 'ada');
    expect(tab.address).to.equal('/profile');
  });

  it('says that a sign-in was cancelled, and still returns to the guarded page', async () => {
    await tab.go('/profile');
    await tab.press('Continue with Google');
    await tab.press('Cancel');
    expect(await tab.notice()).to.include('cancelled');
    await tab.check('cancelled');
    expect(app.sql('SELECT * FROM users')).to.eql([]);
    await tab.throughMock('Continue with GitLab', 'ada');
    expect(tab.address).to.equal('/profile');
  });

  it('links a provider, signs in with it, and unlinks it', async () => {
    await tab.go('/profile');
    await tab.press('Create an account');
    await tab.send('Create account', { username: 'lovelace', password: PASSWORD });
    expect(tab.address).to.equal('/profile');
    await tab.throughMock('Link GitLab', 'countess');
    expect(await tab.notice()).to.include('was linked');
    await tab.press('Sign out');
    await tab.throughMock('Continue with GitLab', 'countess');
    expectOnlyTheIdStored();
    await tab.press('Profile');
    await tab.press('Unlink GitLab');
    expect(await tab.notice()).to.include('was unlinked');
    expect(app.sql('SELECT * FROM identities')).to.eql([]);
  });

  it('changes the password after a fresh login, and ends the other session', async () => {
    await tab.register('ada');
    const other = app.visitor();
    await other.logIn('ada');
    app.ageLogins();

    await tab.press('Profile');
    await tab.press('Change password');
    expect(await tab.title()).to.equal('Sign in again');
    await tab.check('sign-in-again');
    await tab.send('Sign in', { password: PASSWORD });
    await tab.send('Save password', { password: 'password' });
    expect(await tab.notice()).to.include('too easy to guess');
    await tab.check('weak-password');
    await tab.send('Save password', { password: 'battery staple' });
    expect(await tab.notice()).to.include('password was saved');
    expect(await other.user()).to.equal(undefined);
    expect((await other.logIn('ada')).status).to.equal(401);
    expect((await other.logIn('ada', 'battery staple')).status).to.equal(200);
  });

  it('keeps markup in names and notes as text', async () => {
    const markup = '"></textarea><marquee>hi</marquee>';
    const expectText = async (text) => {
      expect(await text).to.equal(markup);
      expect(await page.locator('marquee').count()).to.equal(0);
    };
    await tab.go('/login');
    await tab.send('Sign in', { username: markup, password: PASSWORD });
    await expectText(page.inputValue('[name=username]'));
    await tab.register(markup);
    await tab.send('Add note', { text: markup });
    await expectText(page.innerText('.note'));
    await tab.press('Profile');
    await expectText(page.innerText('.name'));
    await tab.press('Change password');
    await expectText(page.inputValue('[name=username]'));
  });

  it('is not signed out by a page on another port, whose posts carry the cookie', async () => {
    await tab.go('/login');
    await tab.throughMock('Continue with GitHub', 'ada');
    const other = closing(await serve((_req, res) => res.end('Another app')));
    await tab.go(`http://localhost:${other.port}`);
    await page.evaluate(async (url) => {
      for (const path of ['/auth/logout', '/logout']) {
        const init = { method: 'POST', mode: 'no-cors', credentials: 'include' };
        await fetch(url + path, init).catch(() => 'The reply is not for this page.');
      }
    }, app.url);
    await tab.go('/notes');
    expect(tab.address).to.equal('/notes');
  });

  it('says that a post from another origin was refused, and does not act on it', async () => {
    await tab.register('ada');
    const form = `<form method="post" action="${app.url}/notes">
      <input name="text" value="planted"><button>Send</button></form>`;
    const other = closing(
      await serve((_req, res) => res.setHeader('content-type', 'text/html').end(form)),
    );
    for (const host of ['localhost', '127.0.0.1']) {
      await tab.go(`http://${host}:${other.port}`);
      await tab.press('Send');
      expect(await tab.notice()).to.equal('Requests from other sites are not accepted.');
    }
    await tab.check('another-origin');
    expect(app.sql('SELECT * FROM notes')).to.eql([]);
  });

  it('returns to the profile when a link is cancelled, and says so', async () => {
    await tab.register('ada');
    await tab.press('Profile');
    await tab.press('Link GitHub');
    await tab.press('Cancel');
    expect(await tab.title()).to.equal('Profile');
    expect(await tab.notice()).to.include('cancelled');
  });

  it('stays signed in through Back, and explains a second try on the old page', async () => {
    await tab.go('/login');
    await tab.throughMock('Continue with GitHub', 'ada');
    await page.goBack();
    await tab.send('Sign in', { username: 'ada' });
    expect(tab.address).to.equal('/notes');
    await page.goBack();
    await page.goBack();
    expect(await tab.title()).to.equal('My notes');

    await tab.press('Sign out');
    await tab.go('/auth/github/callback?code=old&state=old');
    expect(await tab.title()).to.equal('Sign in');
    expect(await tab.notice()).to.match(/start again/);
    await tab.check('back-to-a-used-sign-in');
  });

  it('shows no notes through Back after signing out', async () => {
    await tab.register('ada');
    await tab.send('Add note', { text: 'private thought' });
    await tab.press('Sign out');
    await page.goBack();
    expect(await tab.title()).to.equal('Sign in');
  });

  it('says how long a throttled visitor must wait', async () => {
    await Promise.all(Array.from({ length: 10 }, () => app.visitor().logIn('ada')));
    await tab.go('/login');
    await tab.signIn('ada');
    expect(await tab.notice()).to.equal('Too many attempts. Try again in 15 minutes.');
    await tab.check('throttled');
  });

  it('keeps the cookie for two weeks only when asked, by password or provider', async () => {
    await tab.register('ada');
    expect(await tab.daysKept()).to.equal(0);
    await tab.press('Sign out');
    await page.check('[name=remember]');
    await tab.signIn('ada', 'not the password');
    await tab.send('Sign in', { password: PASSWORD });
    expect(await tab.daysKept()).to.equal(14);

    app.ageLogins();
    await tab.go('/profile/password');
    await tab.send('Sign in', { password: PASSWORD });
    await tab.send('Save password', { password: 'battery staple' });
    expect(await tab.daysKept()).to.equal(14);

    await tab.press('Sign out');
    await tab.throughMock('Continue with GitHub', 'ada');
    expect(await tab.daysKept()).to.equal(0);
    await tab.press('Sign out');
    await page.check('[name=remember]');
    await tab.throughMock('Continue with GitHub', 'ada');
    expect(await tab.daysKept()).to.equal(14);
  });

  it('explains a form or a sign-out that comes after a sign-out in another tab', async () => {
    await tab.register('ada');
    const [second, third] = [await tab.another(), await tab.another()];
    await second.go('/profile');
    await third.go('/notes');
    await tab.press('Sign out');

    await third.press('Sign out');
    expect(await third.notice()).to.equal('You are signed out.');
    await second.press('Link GitHub');
    expect(await second.notice()).to.include('You were signed out, so that was not saved.');
    await second.check('signed-out-in-another-tab');
    await second.signIn('ada');
    expect(second.address).to.equal('/profile');
  });

  it('lists the sessions, and signs out everywhere', async () => {
    await tab.register('ada');
    const other = app.visitor({ 'user-agent': 'Mozilla/5.0 (iPhone) Safari' });
    await other.logIn('ada');
    expect(await other.user()).to.include({ username: 'ada' });
    await tab.press('Profile');
    expect(await page.innerText('main')).to.include('Safari on iPhone');
    await tab.press('Sign out everywhere');
    expect(await tab.notice()).to.equal('You are signed out everywhere.');
    expect(await other.user()).to.equal(undefined);
  });

  it('has pages that fit a phone and pass axe-core', async () => {
    for (const path of ['register', 'missing', 'login']) {
      await tab.go(`/${path}`);
      await tab.check(path);
    }
    await tab.throughMock('Continue with GitHub', 'ada');
    await tab.send('Add note', { text: 'long'.repeat(50) });
    for (const path of ['notes', 'profile', 'profile/password']) {
      await tab.go(`/${path}`);
      await tab.check(path.replace('/', '-'));
    }
    await tab.go('/notes');
    await tab.press('Delete');
    expect(await page.innerText('main')).to.include('No notes yet');
  });
});
