import { join } from 'node:path';
import { expect } from 'chai';
import { AXE } from '../support/browser.js';
import { PASSWORD } from './notes-support.js';

const PHONE = { width: 360, height: 667 };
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
    const named = { name, exact: typeof name === 'string' };
    return this.page.getByRole('button', named).or(this.page.getByRole('link', named));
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
    await this.go('/auth/sign-up');
    await this.send('Create account', { username, password: PASSWORD });
  }

  signIn(username, password = PASSWORD) {
    return this.send('Sign in', { username, password });
  }

  /**
   * Expects the page to fit the smallest phone, with buttons of 44 px and no axe-core finding.
   * If SCREENSHOTS names a folder, the page's picture is saved there.
   */
  async check(name) {
    const { page } = this;
    const folder = process.env.SCREENSHOTS;
    if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
    await page.setViewportSize(SMALLEST_PHONE);
    expect(await page.evaluate('document.documentElement.scrollWidth'), name).to.equal(320);
    for (const control of await page
      .locator(':is(button, summary, .button, header a):visible')
      .all()) {
      const { height } = await control.boundingBox();
      expect(height, `${name}: ${await control.innerText()}`).to.be.at.least(44);
    }
    await page.evaluate(AXE);
    for (const colorScheme of ['dark', 'light']) {
      await page.emulateMedia({ colorScheme });
      // Only the colours differ in the dark.
      const runOnly = colorScheme === 'dark' ? ['color-contrast', 'link-in-text-block'] : undefined;
      const options = JSON.stringify({ runOnly, resultTypes: ['violations'] });
      const violations = await page.evaluate(`axe.run(${options}).then((it) => it.violations)`);
      expect(
        violations.map(({ id }) => id),
        `${name}, ${colorScheme}`,
      ).to.eql([]);
    }
    await page.setViewportSize(PHONE);
  }
}
