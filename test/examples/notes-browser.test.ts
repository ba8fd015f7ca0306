import { expect } from 'chai';
import { launchBrowser } from '../support/browser.js';
import { closingAfterEach } from '../support/http.js';
import { openNotes, scratchFolder, startClient } from './notes-support.js';
import { Tab } from './notes-tab.js';

describe('notes app: in Chromium', function () {
  this.timeout(120_000);
  const closing = closingAfterEach();
  let browser, app, tab, page;
  before(async function () {
    browser = await launchBrowser(this);
    app = await openNotes();
  });
  after(() => Promise.all([browser?.close(), app?.close()]));
  beforeEach(async () => {
    tab = closing(await Tab.open(browser, app));
    ({ page } = tab);
  });

  const notes = () => page.locator('.note').allInnerTexts();

  it('walks from the sign-up through the notes and the account to a provider', async () => {
    await tab.go('/');
    await tab.check('sign-in');
    await tab.register('Augusta Ada King, Countess of Lovelace');
    await tab.send('Add note', { text: 'Buy milk\nand 語' });
    await tab.send('Add note', { text: 'Call the bank' });
    await page.locator('summary').first().click();
    await tab.check('notes');
    await tab.press('Delete for good');
    expect(await notes()).to.eql(['Buy milk\nand 語']);

    await tab.press(/^Account/);
    await tab.check('account');
    await tab.control(/Link.*GitHub/).click();
    await page.waitForURL((url) => url.origin === app.mock.url);
    await tab.send('Sign in', { username: 'ada' });
    expect(await tab.notice()).to.include('was linked');

    await page.locator('header').getByText('Sign out').click();
    await tab.control('Continue with GitHub').click();
    await page.waitForURL((url) => url.origin === app.mock.url);
    await tab.send('Sign in', { username: 'ada' });
    expect([tab.address, await notes()]).to.eql(['/notes', ['Buy milk\nand 語']]);

    await tab.go('/nowhere');
    await tab.check('not-found');
  });

  it('adds one note and deletes one when each button is tapped twice', async () => {
    await tab.register('grace');
    await tab.send('Add note', { text: 'First' });
    await page.fill('textarea', 'Second');
    // The first answer is lost, as it is when a second tap comes before it.
    let lose;
    const isStored = new Promise((resolve) => (lose = resolve));
    await page.route(
      '**/notes',
      (route) =>
        route
          .fetch({ maxRedirects: 0 })
          .then(() => route.fulfill({ status: 204 }))
          .then(lose),
      { times: 1 },
    );
    await tab.control('Add note').click();
    await isStored;
    await tab.press('Add note');
    expect(await notes()).to.eql(['Second', 'First']);

    // Here the second tap comes after the answer, and lands on whatever has moved there.
    await page.locator('summary').first().click();
    const { x, y, width, height } = await tab.control('Delete for good').boundingBox();
    await tab.press('Delete for good');
    await page.mouse.click(x + width / 2, y + height / 2);
    await page.reload();
    expect(await notes()).to.eql(['First']);
  });

  it('keeps a note through a sign-in in a new tab', async () => {
    await tab.register('hedy');
    await page.context().clearCookies();
    await tab.send('Add note', { text: 'A long thought' });
    await tab.check('unsaved');
    const [opened] = await Promise.all([
      page.context().waitForEvent('page'),
      tab.control('Sign in in a new tab').click(),
    ]);
    await opened.waitForLoadState();
    await new Tab(opened, app).signIn('hedy');
    await tab.press('Add note');
    expect(await notes()).to.eql(['A long thought']);
  });

  it('signs in with a code from the development inbox', async () => {
    await tab.go('/auth/email');
    await tab.send('Send me a code', { email: 'alan@example.com' });
    const inbox = closing(await Tab.open(browser, app));
    await inbox.go(app.mail.inboxURL);
    await inbox.check('inbox');
    const [code] = /^[A-Z]{8}$/m.exec(await inbox.page.locator('.note').first().innerText());
    await tab.send('Continue', { code });
    expect(await tab.title()).to.equal('My notes');
  });

  it('lets the terminal client in', async () => {
    await app.visitor().register('linus');
    const client = closing(startClient(closing(scratchFolder()).path, 'login', app.url));
    await tab.go(String(await client.link));
    await tab.signIn('linus');
    await tab.check('consent');
    await page.click('[value=allow]');
    await page.getByText('go back to the terminal').waitFor();
    expect((await client.ended).output).to.include('You are signed in.');
  });
});
