// A tab in Chromium that is worked by the keyboard alone, on a phone's screen.
import { expect } from 'chai';

export const PHONE = { width: 360, height: 740 };

export async function openTab(browser, app, { hasScripts = true, latency = 0 } = {}) {
  const context = await browser.newContext({
    viewport: PHONE,
    javaScriptEnabled: hasScripts,
    baseURL: app.url,
  });
  context.setDefaultTimeout(10_000);
  const page = await context.newPage();
  const cdp = await context.newCDPSession(page);
  const [posts, complaints] = [[], []];
  page.on(
    'request',
    (it) => it.isNavigationRequest() && it.method() === 'POST' && posts.push(it.url()),
  );
  page.on('pageerror', ({ message }) => complaints.push(message));
  page.on(
    'console',
    (it) => /Content Security Policy/i.test(it.text()) && complaints.push(it.text()),
  );
  await cdp.send('Network.enable');
  await cdp.send('Network.emulateNetworkConditions', {
    offline: false,
    latency,
    downloadThroughput: -1,
    uploadThroughput: -1,
  });

  const control = (name) =>
    page
      .getByRole('button', { name, exact: true })
      .or(page.getByRole('link', { name, exact: true }))
      .first();

  /** Presses Tab until the element has the focus. */
  async function reach(locator) {
    const element = await locator.elementHandle();
    for (let presses = 0; presses < 40; presses++) {
      if (await element.evaluate((it) => it === it.ownerDocument.activeElement)) return;
      await page.keyboard.press('Tab');
    }
    throw new Error(`The keyboard cannot reach ${locator}.`);
  }

  async function navigating(work) {
    const loaded = page.waitForEvent('load');
    await work();
    await loaded;
  }

  /** Two real clicks, the second of which comes while the first one's post is under way. */
  async function doubleClick(locator) {
    await locator.scrollIntoViewIfNeeded();
    const { x, y, width, height } = await locator.boundingBox();
    const click = (clickCount) =>
      ['mousePressed', 'mouseReleased'].map((type) =>
        cdp.send('Input.dispatchMouseEvent', {
          type,
          button: 'left',
          clickCount,
          x: x + width / 2,
          y: y + height / 2,
        }),
      );
    const sent = page.waitForRequest((it) => it.method() === 'POST');
    const first = click(1);
    await sent;
    await Promise.all([...first, ...click(2)]);
  }

  const tab = {
    ...{ page, cdp, posts, complaints, control },
    close: () => context.close(),
    go: (path) => page.goto(path),
    text: (selector = 'body') => page.locator(selector).innerText(),

    async type(fields) {
      for (const [label, value] of Object.entries(fields)) {
        await reach(page.getByLabel(label, { exact: true }));
        if (value === true) await page.keyboard.press('Space');
        else
          await page.keyboard.press('ControlOrMeta+a').then(() => page.keyboard.insertText(value));
      }
    },

    /** Presses a button or link that stays on the page. */
    async use(name) {
      await reach(control(name));
      await page.keyboard.press('Enter');
    },

    /** Fills in the fields, by their labels, and presses a button or link. With latency, a button gets a double click. */
    async press(name, fields = {}) {
      await tab.type(fields);
      const isButton = await control(name).evaluate((it) => it.localName === 'button');
      const before = posts.length;
      await navigating(() => (latency && isButton ? doubleClick(control(name)) : tab.use(name)));
      if (hasScripts && isButton) expect(posts.slice(before), name).to.have.length(1);
    },

    /** Waits for a page with this text. */
    sees: (text) => page.getByText(text).first().waitFor(),

    /** Gives the tab a device for passkeys. It would answer autofill at once, so that waits for `allowAutofill`. */
    async plugInDevice() {
      await page.addInitScript(`if (!localStorage.autofill) {
        PublicKeyCredential.isConditionalMediationAvailable = async () => false;
      }`);
      await cdp.send('WebAuthn.enable', { enableUI: false });
      const options = {
        protocol: 'ctap2',
        transport: 'internal',
        hasResidentKey: true,
        hasUserVerification: true,
        isUserVerified: true,
      };
      const device = await cdp.send('WebAuthn.addVirtualAuthenticator', { options });
      return {
        allowAutofill: () => page.evaluate('localStorage.autofill = true'),
        count: async () => (await cdp.send('WebAuthn.getCredentials', device)).credentials.length,
      };
    },
  };
  return tab;
}
