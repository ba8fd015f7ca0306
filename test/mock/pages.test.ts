import { expect } from 'chai';
import { launchBrowser } from '../support/browser.js';
import { serve } from '../support/http.js';
import { ADA, appOf, withMock } from './support.js';

const MARKUP = '"><img src=x>&amp;';

describe('the mock’s sign-in page', () => {
  let app, browser, page, site;
  const users = [ADA, { username: MARKUP, id: 7, name: MARKUP, email: MARKUP }];
  withMock(users, (mock) => (app = appOf(mock, 'github')));

  before(async function () {
    browser = await launchBrowser(this);
    page = await browser.newPage();
    site = await serve((_req, res) => res.end('Back'));
  });
  after(() => Promise.all([browser?.close(), site?.close()]));
  beforeEach(() => page.goto(app.url({ redirect_uri: site.url, scope: MARKUP })));

  async function callbackAfter(action) {
    await action;
    await page.waitForURL(`${site.url}/**`);
    return new URL(page.url()).searchParams;
  }

  async function idAfter(action) {
    const code = (await callbackAfter(action)).get('code');
    return app.idOf((await app.exchange(code, { redirect_uri: site.url })).json);
  }

  it('signs in the name that is typed', async () => {
    await page.getByLabel('Sign in as').fill('ada');
    expect(await idAfter(page.keyboard.press('Enter'))).to.equal(1815);
  });

  it('cancels with the field empty', async () => {
    const params = await callbackAfter(page.getByRole('button', { name: 'Cancel' }).click());
    expect(params.get('error')).to.equal('access_denied');
  });

  it('offers the configured users, whose text stays text', async () => {
    expect(await page.locator('img, script').count()).to.equal(0);
    expect(await idAfter(page.getByRole('button', { name: MARKUP }).click())).to.equal(7);
  });
});
