import { join } from 'node:path';
import { expect } from 'chai';
import { AXE } from '../support/browser.js';
import { PASSWORD } from './notes-support.js';

const PHONE = { width: 375, height: 667 };
const SMALLEST_PHONE = { width: 320, height: 568 };

/** A tab of Chromium with the notes app in it, the size of a phone. */
export class Tab {
  /** In a browser profile of its own. */
  static async open(browser, app) {
    const context = await browser.newContext({ baseURL: app.url, viewport: PHONE });
    return new Tab(await context.newPage(), app);
  }

  constructor(page, app) {
    this.page = page;
    this.app = app;
  }

  /** Another tab, with the same cookies. */
  async another() {
    return new Tab(await this.page.context().newPage(), this.app);
  }

  close() {
    return this.page.context().close();
  }

  get address() {
    return this.page.url().replace(this.app.url, '');
  }

  go(path) {
    return this.page.goto(path);
  }

  title() {
    return this.page.locator('h1').innerText();
  }

  notice() {
    return this.page.locator('[role=alert]:visible, [role=status]:visible').innerText();
  }

  control(name) {
    const label = new RegExp(`^\\s*${name}(\\s+mock)?\\s*$`);
    return this.page.getByRole('button', { name: label }).or(this.page.getByRole('link', { name }));
  }

  /** Presses a button or link, and waits for the page that it leads to. */
  async press(name) {
    await Promise.all([this.page.waitForEvent('load'), this.control(name).click()]);
  }

  async send(button, fields) {
    for (const [name, value] of Object.entries(fields)) {
      await this.page.fill(`[name=${name}]`, value);
    }
    await this.press(button);
  }

  async register(username) {
    await this.go('/register');
    await this.send('Create account', { username, password: PASSWORD });
  }

  signIn(username, password = PASSWORD) {
    return this.send('Sign in', { username, password });
  }

  async throughMock(button, username) {
    await this.press(button);
    await this.send('Sign in', { username });
  }

  /** For how many days the session cookie is kept. It is 0 if it ends with the browser. */
  async daysKept() {
    const { expires } = (await this.page.context().cookies()).find(({ name }) => name === 'notes');
    return expires < 0 ? 0 : Math.round((expires - Date.now() / 1000) / 86_400);
  }

  /**
   * Expects the page to fit the smallest phone, with no serious axe-core finding, light or dark.
   * If SCREENSHOTS names a folder, the page's picture is saved there.
   */
  async check(name) {
    const { page } = this;
    const folder = process.env.SCREENSHOTS;
    if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
    await page.setViewportSize(SMALLEST_PHONE);
    expect(await page.evaluate('document.documentElement.scrollWidth'), name).to.equal(320);
    await page.evaluate(AXE);
    for (const colorScheme of ['dark', 'light']) {
      await page.emulateMedia({ colorScheme });
      // Only the colours differ in the dark.
      const runOnly = colorScheme === 'dark' ? ['color-contrast', 'link-in-text-block'] : undefined;
      const options = JSON.stringify({ runOnly, resultTypes: ['violations'] });
      const violations = await page.evaluate(`axe.run(${options}).then((it) => it.violations)`);
      const serious = violations.filter(({ impact }) => /serious|critical/.test(impact));
      expect(
        serious.map(({ id }) => id),
        `${name}, ${colorScheme}`,
      ).to.eql([]);
    }
    await page.setViewportSize(PHONE);
  }
}
