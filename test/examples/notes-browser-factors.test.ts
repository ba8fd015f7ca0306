import { expect } from 'chai';
import jsQR from 'jsqr';
import { PASSWORD_MANAGER } from '../support/authenticator.js';
import { launchBrowser } from '../support/browser.js';
import { closingAfterEach } from '../support/http.js';
import { appCode, openNotes, openNotesWithMail, PASSWORD } from './notes-support.js';
import { Tab } from './notes-tab.js';

const [ADA, NEW] = ['ada@example.com', 'countess.of.lovelace@analytical-engine.example'];

describe('notes app: e-mail, second factor and passkeys in Chromium', function () {
  this.timeout(120_000);
  const closing = closingAfterEach();
  let browser, app, tab, page;
  before(async function () {
    browser = await launchBrowser(this);
  });
  after(() => browser?.close());
  beforeEach(async () => {
    app = closing(await openNotesWithMail());
    tab = closing(await Tab.open(browser, app));
    page = tab.page;
  });

  async function proveAddress(email) {
    await tab.send('Send me a code', { email });
    await tab.send('Continue', { code: (await app.mail.codeFor(email)).code });
  }

  /** Reads the QR code from the screen, as a phone's camera would. */
  async function scanKey() {
    const picture = (await page.locator('.qr').screenshot()).toString('base64');
    const { pixels, width, height } = await page.evaluate(`(async () => {
      const bytes = Uint8Array.from(atob('${picture}'), (it) => it.charCodeAt(0));
      const image = await createImageBitmap(new Blob([bytes]));
      const { width, height } = image;
      const canvas = new OffscreenCanvas(width, height).getContext('2d');
      canvas.drawImage(image, 0, 0);
      return { pixels: canvas.getImageData(0, 0, width, height).data.join(), width, height };
    })()`);
    const { data } = jsQR(Uint8ClampedArray.from(pixels.split(',')), width, height);
    return new URL(data).searchParams.get('secret');
  }

  async function setUpAuthenticator() {
    await tab.go('/profile/authenticator');
    const key = await scanKey();
    await tab.send('Turn on', { code: appCode(key, 0) });
    return { key, recoveryCodes: await page.locator('.codes li').allInnerTexts() };
  }

  /** It would answer autofill at once, so a page is told of autofill only after `allowAutofill`. */
  async function plugInDevice() {
    await page.addInitScript(`if (!localStorage.autofill) {
      PublicKeyCredential.isConditionalMediationAvailable = async () => false;
    }`);
    const cdp = await page.context().newCDPSession(page);
    await cdp.send('WebAuthn.enable', { enableUI: false });
    const { authenticatorId } = await cdp.send('WebAuthn.addVirtualAuthenticator', {
      options: {
        protocol: 'ctap2',
        transport: 'internal',
        hasResidentKey: true,
        hasUserVerification: true,
        isUserVerified: true,
        automaticPresenceSimulation: true,
      },
    });
    return {
      allowAutofill: () => page.evaluate('localStorage.autofill = true'),
      forgetKeys: () => cdp.send('WebAuthn.clearCredentials', { authenticatorId }),
    };
  }

  it('signs up by e-mail, through a bad address, a typo and another browser', async () => {
    await tab.go('/profile');
    await tab.press('Continue with e-mail');
    await tab.check('email');
    await page.check('[name=remember]');
    await tab.send('Send me a code', { email: 'ada..@example.com' });
    expect(await tab.notice()).to.include('Enter one e-mail address');
    expect(await page.inputValue('[name=email]')).to.equal('ada..@example.com');
    await tab.send('Send me a code', { email: ADA });
    await tab.send('Continue', { code: 'BBBBBBBB' });
    expect(await tab.notice()).to.include('That code is wrong');
    await tab.check('email-code-wrong');

    const { link } = await app.mail.codeFor(ADA);
    const elsewhere = closing(await Tab.open(browser, app));
    await elsewhere.go(link);
    expect(await elsewhere.title()).to.equal('No code is expected here');
    await elsewhere.check('email-code-elsewhere');

    await tab.go(link);
    await tab.press('Continue');
    expect([tab.address, await tab.daysKept()]).to.eql(['/profile', 14]);
    await tab.check('profile-email-only');

    app.ageLogins();
    await tab.press('Set password');
    await tab.press('Continue with e-mail');
    await tab.press('Send me a code');
    await tab.send('Continue', { code: (await app.mail.codeFor(ADA)).code });
    expect(await tab.title()).to.equal('Set a password');
  });

  it('signs in through the development inbox, with no settings', async () => {
    const bare = closing(await Tab.open(browser, closing(await openNotes())));
    await bare.go('/login/email');
    await bare.send('Send me a code', { email: ADA });
    await bare.check('email-code');
    const inbox = await bare.another();
    await inbox.go(await bare.control('development inbox').getAttribute('href'));
    await inbox.check('inbox');
    await inbox.press('/login/email/code');
    await inbox.press('Continue');
    expect(inbox.address).to.equal('/notes');
  });

  it('adds an address, changes it, and gets back in with it after forgetting the password', async () => {
    await tab.register('ada');
    await tab.press('Profile');
    await tab.press('Add address');
    await tab.check('address-add');
    await proveAddress(ADA);
    expect(await tab.notice()).to.include(`address is now ${ADA}`);
    await tab.press('Change address');
    await tab.check('address-change');
    await proveAddress(NEW);
    await tab.check('profile-address-changed');

    await tab.press('Sign out');
    await tab.press('Forgot your password');
    await tab.check('forgot');
    await proveAddress(NEW);
    await tab.send('Save password', { password: 'battery staple' });
    await tab.press('Remove address');
    expect(await tab.notice()).to.include('address was removed');
    await tab.press('Sign out');
    await tab.signIn('ada', 'battery staple');
    expect(tab.address).to.equal('/notes');
  });

  it('sets up an authenticator app, signs in with each kind of code, and turns it off', async () => {
    await tab.register('ada');
    await tab.press('Profile');
    await tab.press('Set up');
    await tab.check('authenticator');
    const shown = await scanKey();
    await tab.send('Turn on', { code: appCode(shown, 9) });
    expect(await tab.notice()).to.include('That code is wrong');
    const { key, recoveryCodes } = await setUpAuthenticator();
    expect(key).to.equal(shown);
    await tab.check('recovery-codes');
    await tab.press('I have saved them');

    await tab.press('Sign out');
    await tab.signIn('ada');
    await tab.press('Cancel and sign out');
    await tab.go('/profile');
    await tab.signIn('ada');
    await tab.send('Continue', { code: appCode(key, 9) });
    expect(await tab.notice()).to.include('That code is wrong');
    await tab.send('Continue', { code: appCode(key) });
    expect(tab.address).to.equal('/profile');

    app.ageLogins();
    await tab.press('New codes');
    await tab.send('Sign in', { password: PASSWORD });
    await page.click('summary');
    await page.fill('#recovery-code', recoveryCodes[0]);
    await tab.check('second-factor-recovery');
    await tab.press('Use this code');
    expect(await page.innerText('main')).to.include('9 left');
    await tab.press('New codes');
    await tab.press('I have saved them');
    expect(await page.innerText('main')).to.include('10 left');
    await tab.press('Turn off');
    expect(await tab.notice()).to.include('was turned off');
  });

  it('adds a passkey, signs in by the button and by autofill, and removes it', async () => {
    const device = await plugInDevice();
    await tab.register('ada');
    await tab.press('Profile');
    app.ageLogins();
    await tab.press('Add a passkey');
    expect(await tab.title()).to.equal('Sign in again');
    await tab.send('Sign in', { password: PASSWORD });
    await tab.press('Add a passkey');
    expect(await tab.notice()).to.include('A passkey was added');
    await tab.control('Add a passkey').click();
    expect(await page.innerText('[role=alert]')).to.include('already has a passkey');

    await tab.press('Sign out');
    await tab.go('/profile');
    await page.check('[name=remember]');
    await tab.press('Continue with a passkey');
    expect([tab.address, await tab.daysKept()]).to.eql(['/profile', 14]);
    expect(await page.innerText('#passkey-0')).to.match(/Chrome on \w+\nAdded .*\nUsed /);

    await device.allowAutofill();
    await tab.control('Sign out').click();
    await page.waitForURL('/notes');
    await tab.press('Profile');
    await tab.press('Remove');
    expect(await tab.notice()).to.include('A passkey was removed');
  });

  it("adds and uses a passkey through a password manager's own objects", async () => {
    await plugInDevice();
    await page.addInitScript(PASSWORD_MANAGER);
    await tab.register('ada');
    await tab.press('Profile');
    await tab.press('Add a passkey');
    expect(await tab.notice()).to.include('A passkey was added');
    await tab.press('Sign out');
    await tab.go('/profile');
    await tab.press('Continue with a passkey');
    expect(tab.address).to.equal('/profile');
  });

  it('takes a passkey as the second factor, and says when the device has none', async () => {
    const device = await plugInDevice();
    await tab.register('ada');
    await setUpAuthenticator();
    await tab.press('I have saved them');
    await tab.press('Add a passkey');
    await tab.check('profile-with-passkey');
    await tab.press('Sign out');
    await tab.signIn('ada');
    await tab.check('second-factor');
    await tab.press('Use a passkey');
    expect(tab.address).to.equal('/notes');

    await tab.press('Sign out');
    await device.forgetKeys();
    await tab.control('Continue with a passkey').click();
    expect(await page.innerText('[role=alert]')).to.include('cancelled or not found');
    await tab.check('passkey-not-found');
  });
});
