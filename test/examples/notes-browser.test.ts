import axe from 'axe-core';
import { expect } from 'chai';
import { launchBrowser } from '../support/browser.js';
import { closingAfterEach, serve } from '../support/http.js';
import { openNotes, PASSWORD } from './notes-support.js';

describe('notes app: in Chromium', function () {
  this.timeout(90_000);
  const closing = closingAfterEach();
  let browser, app, page;
  before(async function () {
    browser = await launchBrowser(this);
  });
  after(() => browser?.close());
  beforeEach(async () => {
    app = closing(await openNotes());
    page = await closing(await browser.newContext({ baseURL: app.url })).newPage();
  });

  /** Presses a button or link, and waits for the page that it leads to. */
  async function press(name) {
    const control = page
      .getByRole('button', { name, exact: true })
      .or(page.getByRole('link', { name }));
    await Promise.all([page.waitForEvent('load'), control.click()]);
  }
  async function send(button, fields) {
    for (const [name, value] of Object.entries(fields)) await page.fill(`[name=${name}]`, value);
    await press(button);
  }
  async function register(username) {
    await page.goto('/register');
    await send('Create account', { username, password: PASSWORD });
  }
  async function throughMock(button, username) {
    await press(button);
    await send('Sign in', { username });
  }
  const address = () => page.url().replace(app.url, '');
  const notice = () => page.locator('.notice').innerText();

  /** Whatever else the session holds is ours, so it has no room for a provider's token. */
  function expectOnlyTheIdStored() {
    const stored = app.storedSessions();
    const logins = stored.map((it) => JSON.parse(it)).filter((it) => it.passport);
    expect(logins.map((it) => it.passport)).to.eql([{ user: 1 }]);
    expect(logins[0]).to.have.all.keys('cookie', 'passport', 'signinLogin', 'device', 'csrfToken');
    expect(logins[0].signinLogin).to.have.all.keys('at', 'stamp');
    expect(logins[0].device).to.have.all.keys('label', 'since');
    expect(stored.join()).not.to.match(/lovelace|@|access_?token|id_?token|\$2b\$|horse/i);
  }

  it('registers, signs out, and signs in with the password', async () => {
    await register('lovelace');
    expect(address()).to.equal('/notes');
    expectOnlyTheIdStored();
    await press('Sign out');
    expect(await notice()).to.equal('You are signed out.');

    await page.goto('/profile?from=mail');
    await send('Sign in', { username: 'lovelace', password: 'not the password' });
    expect(await notice()).to.equal('Wrong username or password.');
    await send('Sign in', { password: PASSWORD });
    expect(address()).to.equal('/profile?from=mail');
    expectOnlyTheIdStored();
  });

  for (const provider of ['Google', 'GitHub', 'GitLab']) {
    it(`signs in with ${provider}, and returns to the guarded page`, async () => {
      await page.goto('/profile?from=mail');
      await throughMock(`Continue with ${provider}`, 'lovelace');
      expect(address()).to.equal('/profile?from=mail');
      expectOnlyTheIdStored();
      const saved = [app.sql('SELECT * FROM users'), app.sql('SELECT * FROM identities')];
      expect(JSON.stringify(saved)).not.to.include('lovelace');
    });
  }

  it('signs in a visitor who opened 127.0.0.1', async () => {
    await page.goto(`http://127.0.0.1:${app.port}/profile`);
    await throughMock('Continue with GitHub', 'ada');
    expect(address()).to.equal('/profile');
  });

  it('says that a sign-in was cancelled, and still returns to the guarded page', async () => {
    await page.goto('/profile');
    await press('Continue with Google');
    await press('Cancel');
    expect(await notice()).to.include('cancelled');
    expect(app.sql('SELECT * FROM users')).to.eql([]);
    await throughMock('Continue with GitLab', 'ada');
    expect(address()).to.equal('/profile');
  });

  it('links a provider, signs in with it, and unlinks it', async () => {
    await page.goto('/profile');
    await press('Create an account');
    await send('Create account', { username: 'lovelace', password: PASSWORD });
    expect(address()).to.equal('/profile');
    await throughMock('Link GitLab', 'countess');
    expect(await notice()).to.include('is linked');
    await press('Sign out');
    await throughMock('Continue with GitLab', 'countess');
    expectOnlyTheIdStored();
    await press('Profile');
    await press('Unlink GitLab');
    expect(await notice()).to.include('is unlinked');
    expect(app.sql('SELECT * FROM identities')).to.eql([]);
  });

  it('changes the password after a fresh login, and ends the other session', async () => {
    await register('ada');
    const other = app.visitor();
    await other.logIn('ada');
    app.ageLogins();

    await press('Profile');
    await press('Change password');
    expect(await page.locator('h1').innerText()).to.equal('Sign in again');
    await send('Sign in', { password: PASSWORD });
    await send('Save password', { password: 'battery staple' });
    expect(await notice()).to.include('password is saved');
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
    await page.goto('/login');
    await send('Sign in', { username: markup, password: PASSWORD });
    await expectText(page.inputValue('[name=username]'));
    await register(markup);
    await send('Add note', { text: markup });
    await expectText(page.innerText('.note'));
    await press('Profile');
    await expectText(page.locator('h2').first().innerText());
    await press('Change password');
    await expectText(page.inputValue('[name=username]'));
  });

  it('is not signed out by a page on another port, whose posts carry the cookie', async () => {
    await page.goto('/login');
    await throughMock('Continue with GitHub', 'ada');
    const other = closing(await serve((_req, res) => res.end('Another app')));
    await page.goto(`http://localhost:${other.port}`);
    await page.evaluate(async (url) => {
      for (const path of ['/auth/logout', '/logout']) {
        const init = { method: 'POST', mode: 'no-cors', credentials: 'include' };
        await fetch(url + path, init).catch(() => 'The reply is not for this page.');
      }
    }, app.url);
    await page.goto('/notes');
    expect(address()).to.equal('/notes');
  });

  it('has no serious axe-core finding, light or dark, and fits a phone', async () => {
    await page.setViewportSize({ width: 320, height: 640 });
    async function check(...paths) {
      for (const path of paths) {
        await page.goto(path);
        expect(address()).to.equal(path);
        await page.evaluate(axe.source);
        for (const colorScheme of ['light', 'dark']) {
          await page.emulateMedia({ colorScheme });
          const { violations } = await page.evaluate('axe.run()');
          const serious = violations.filter(({ impact }) => /serious|critical/.test(impact));
          expect(
            serious.map(({ id }) => id),
            `${path}, ${colorScheme}`,
          ).to.eql([]);
        }
        expect(await page.evaluate('document.documentElement.scrollWidth'), path).to.equal(320);
      }
    }
    await check('/register', '/missing', '/login?notice=access_denied');
    await throughMock('Continue with GitHub', 'ada');
    await send('Add note', { text: 'long'.repeat(50) });
    await check('/notes', '/profile?notice=linked', '/login', '/profile/password');
  });
});
