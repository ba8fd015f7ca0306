// The pages for API keys and for consent, in Chromium and under helmet's default headers.
import { expect } from 'chai';
import helmet from 'helmet';
import { AXE, launchBrowser } from '../../support/browser.js';
import { later } from '../../support/clock.js';
import { closingAfterEach, serve } from '../../support/http.js';
import { ADA, BOB, PASSWORD, totpCode } from '../app.js';
import { authorizePath, keyFor, MINUTE, PHONE_URI, tokenApps } from './support.js';

describe('accounts: the pages for keys and apps', function () {
  this.timeout(90_000);
  const start = tokenApps();
  const closing = closingAfterEach();
  let browser;
  before(async function () {
    browser = await launchBrowser(this);
  });
  after(() => browser?.close());

  /** `isSignedIn` gives the browser the cookies of `ada`. Set SCREENSHOTS to a folder to see the pages. */
  async function open(options, { isSignedIn = true, ...how } = {}) {
    const app = await start(options, { before: [helmet()] });
    const ada = await app.signUp();
    const context = closing(
      await browser.newContext({ baseURL: app.url, viewport: { width: 420, height: 700 }, ...how }),
    );
    const cookies = [...ada.cookies].map(([name, value]) => ({ name, value, url: app.url }));
    if (isSignedIn) await context.addCookies(cookies);
    const page = await context.newPage();
    const press = async (name, role = 'button') => {
      const loaded = page.waitForEvent('load');
      await page.getByRole(role, { name, exact: true }).click();
      await loaded;
    };
    return {
      ...{ app, ada, page, press },
      words: () => page.locator('body').innerText(),
      async signIn(username = ADA) {
        await page.fill('[name=username]', username);
        await page.fill('[name=password]', PASSWORD);
        await press('Sign in');
      },
      async check(name) {
        const folder = process.env.SCREENSHOTS;
        if (folder) await page.screenshot({ path: `${folder}/${name}.png`, fullPage: true });
        await page.evaluate(AXE);
        const { violations } = await page.evaluate('axe.run()');
        expect(
          violations.map(({ id }) => id),
          name,
        ).to.eql([]);
        expect(
          await page.evaluate('document.documentElement.scrollWidth - innerWidth'),
        ).to.be.at.most(0);
      },
    };
  }

  /** A terminal tool's server. */
  async function listening() {
    const { url } = closing(await serve((_req, res) => res.end('Back in the tool')));
    return { redirect_uri: `${url}/callback` };
  }

  it('makes a key, shows it once, lists it and removes it', async () => {
    const { app, page, press, words, check } = await open();
    await page.goto('/auth/account');
    await press('Manage: API keys', 'link');
    await page.getByLabel('Name').fill('<b>Deploy</b>');
    await page.getByLabel('Expiry').selectOption('30');
    await press('Make a key');
    expect(await page.getByRole('alert').innerText()).to.contain('at least one');
    await check('key-refused');

    await page.getByLabel('Read your notes').check();
    await page.getByLabel('Change your notes').check();
    await press('Make a key');
    const key = await page.locator('pre').innerText();
    await check('key-made');
    expect(await app.use(key, '/api/write')).to.equal(200);
    expect(app.database.prepare('SELECT * FROM signin_steps').all()).to.eql([]);

    await press('I have saved it', 'link');
    expect(await page.content()).not.to.contain(key.slice(12));
    const day = new Date(Date.now() + 30 * 24 * 60 * MINUTE).toLocaleDateString('en', {
      dateStyle: 'medium',
      timeZone: 'UTC',
    });
    for (const it of [
      '<b>Deploy</b>',
      `${key.slice(0, 12)}…`,
      'Read your notes and Change',
      day,
      'Last used',
    ]) {
      expect(await words()).to.contain(it);
    }
    await check('keys');

    await page.goto('/auth/account/password');
    expect(await words()).to.contain('API keys (1) still work');
    await page.goto('/auth/account/api-keys');
    await press('Remove: <b>Deploy</b>', 'link');
    await check('key-removal');
    await press('Remove');
    expect(await words()).to.contain('The key was removed.');
    expect(await app.use(key)).to.equal(401);
  });

  it('shows an old login its keys, and has it sign in before the form', async () => {
    const { app, page, press, words, signIn } = await open();
    await keyFor(await app.signIn(), { name: 'Backup', days: 0 });
    await later(11 * MINUTE, async () => {
      await page.goto('/auth/account/api-keys');
      expect(await words()).to.match(/Backup.*Never expires.*Not used yet/s);
      await press('Make a key', 'link');
      await signIn();
      expect(await page.getByLabel('Expiry').inputValue()).to.equal('90');
    });
  });

  it('leads through the sign-in and the second factor to a loopback address', async () => {
    const { app, ada, page, press, signIn, check } = await open(
      {},
      { isSignedIn: false, colorScheme: 'dark' },
    );
    const { key } = await app.addTotp(ada);
    const fields = { ...(await listening()), scope: 'notes:read notes:write' };
    await page.goto(authorizePath(fields));
    await signIn();
    await page.fill('[name=code]', totpCode(key));
    await press('Continue');
    await check('consent');
    await page.getByRole('button', { name: 'Allow' }).click();
    await page.waitForURL(`${fields.redirect_uri}?*`);
    const { json } = await app.exchange(new URL(page.url()).searchParams.get('code'), fields);
    expect(await app.use(json.access_token, '/api/write')).to.equal(200);
  });

  it('lets the user switch accounts before they allow it', async () => {
    const { app, page, press, words, signIn } = await open();
    await app.signUp(BOB);
    await page.goto(authorizePath());
    await press('Use another account', 'link');
    await press('Sign out');
    await signIn(BOB);
    expect(await words())
      .to.contain(BOB)
      .and.contain('Allow Notes for the terminal');
  });

  it('reaches the app with pages: false and without scripts, also to decline', async () => {
    const { page } = await open({ pages: false }, { javaScriptEnabled: false });
    const fields = await listening();
    for (const [name, answer] of [
      ['Allow', 'code='],
      ['Cancel', 'error=access_denied'],
    ]) {
      await page.goto(authorizePath(fields));
      await page.getByRole('button', { name }).click();
      await page
        .waitForURL(`${fields.redirect_uri}?${answer}*`, { waitUntil: 'commit' })
        .catch(() => expect.fail(page.url()));
    }
  });

  it("asks the browser to open an app's own scheme, and leaves a link to it", async () => {
    const { page, check } = await open();
    await page.goto(authorizePath({ client_id: 'phone', redirect_uri: PHONE_URI }));
    const opened = page.waitForRequest((request) => request.url().startsWith(`${PHONE_URI}?code=`));
    await page.getByRole('button', { name: 'Allow' }).click({ noWaitAfter: true });
    const url = (await opened).url();
    expect(await page.getByRole('link', { name: 'Continue' }).getAttribute('href')).to.equal(url);
    await check('back-to-app');
  });

  it('explains an unknown app', async () => {
    const { page, check } = await open();
    await page.goto(authorizePath({ client_id: 'other' }));
    expect(await page.getByRole('alert').innerText()).to.contain('is not known to Notes');
    await check('unknown-app');
  });
});
