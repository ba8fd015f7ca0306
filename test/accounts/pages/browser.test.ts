// The pages in Chromium, at 360 px and under helmet's defaults.
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import helmet from 'helmet';
import { AXE, launchBrowser } from '../../support/browser.js';
import { closingAfterEach, serve } from '../../support/http.js';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, totpCode } from '../app.js';
import { WORK } from './forms.js';
import { openTab } from './tab.js';
import { everything, tour } from './tour.js';

const HOME = 'The notes';
const EMAIL = 'E-mail address';

/** Browsers send this header to localhost, but to no other host on plain HTTP. */
function asOnPlainHTTP(req, _res, next) {
  delete req.headers['sec-fetch-site'];
  next();
}

/** Has the provider send the browser straight back, as this user. */
function consentAtOnce({ standIns: { work } }, user) {
  work.on.authorize = (req, res) => {
    work.claims = { email: user.email, email_verified: true };
    res.redirect(work.approve(work.url + req.url, user.sub));
  };
}

describe('the pages in Chromium', function () {
  this.timeout(120_000);
  const openApp = accountsApps();
  const closing = closingAfterEach();
  let browser;

  before(async function () {
    browser = await launchBrowser(this);
  });
  after(() => browser?.close());

  async function open(options, how) {
    const app = await openApp(
      { throttle: false, ...options },
      { host: 'localhost', before: [helmet(), asOnPlainHTTP] },
    );
    app.router.get('/', app.passport.authenticate('signed-in'), (_req, res) => res.send(HOME));
    const tab = closing(await openTab(browser, app, how));
    const code = async () => ({ Code: (await app.lastMail()).code });
    const signIn = async (password = PASSWORD, email = ADA) => {
      await tab.go('/auth/sign-in');
      await tab.press('Sign in', { [EMAIL]: email, Password: password });
    };
    return { app, tab, code, signIn };
  }

  const WAYS = {
    'by keyboard': {},
    'by keyboard, without scripts': { hasScripts: false },
    'with a double click on every form, at 300 ms of latency': { latency: 300 },
  };
  for (const [way, how] of Object.entries(WAYS)) {
    describe(way, () => {
      it('signs up, changes every part of the account, and deletes it', async () => {
        const { app, tab, code } = await open(
          { fields: [{ name: 'team', label: 'Team', required: true }] },
          how,
        );
        await tab.go('/auth/sign-up');
        await tab.press('Create account', { [EMAIL]: ADA, Password: PASSWORD, Team: 'Red' });
        await tab.press('Send it again');
        await tab.press('Continue', await code());
        await tab.sees(HOME);

        await tab.go('/auth/account');
        await tab.press('Change: Password');
        await tab.press('Save password', { 'New password': NEW_PASSWORD });
        await tab.sees('Your password was saved.');
        await tab.press('Change: Your details');
        await tab.press('Save', { Team: 'Blue' });
        await tab.sees('Team: Blue');
        await tab.press(`Change: ${EMAIL}`);
        await tab.press('Send me a code', { [EMAIL]: BOB });
        await tab.press('Continue', await code());
        await tab.sees('Your new address was saved.');

        await tab.press('Set up: Authenticator app');
        const key = (await tab.text('pre')).replace(/\s/g, '');
        await tab.press('Turn on', { 'Code from the app': totpCode(key) });
        const codes = await tab.text('pre');
        expect(codes.split('\n')).to.have.length(10);
        await tab.press('I have saved them');
        await tab.press('Renew: Recovery codes');
        await tab.press('Make new codes');
        expect(await tab.text('pre')).not.to.equal(codes);
        await tab.press('I have saved them');
        await tab.press('Turn off: Authenticator app');
        await tab.press('Turn off');
        await tab.sees('Two-step sign-in was turned off.');

        await app.signIn(BOB, NEW_PASSWORD);
        await tab.press('Manage: Browsers and apps');
        await tab.press('Sign out: Unknown device');
        await tab.sees('That device was signed out.');
        await tab.go('/auth/account/remove');
        await tab.press('Delete my account');
        await tab.sees('Your account was deleted.');
        expect([await app.accounts.list(), tab.complaints]).to.eql([[], []]);
      });

      it('signs in by a reset, a mailed code and a password, each with a second factor', async () => {
        const { app, tab, code, signIn } = await open({ emailCodes: true }, how);
        const { key, recoveryCodes } = await app.addTotp(await app.signUp());
        await tab.go('/');
        await tab.press('Forgot password?');
        await tab.press('Send me a code', { [EMAIL]: ADA });
        await tab.press('Continue', await code());
        await tab.press('Continue', { Code: totpCode(key) });
        await tab.press('Save password', { 'New password': NEW_PASSWORD });
        await tab.sees(HOME);
        await tab.go('/auth/account/sessions');
        await tab.press('Sign out everywhere');

        await tab.press('Sign in with a mailed code');
        await tab.press('Send me a code', { [EMAIL]: ADA });
        await tab.press('Continue', await code());
        await tab.press('Use a recovery code');
        await tab.press('Continue', {
          'Recovery code': recoveryCodes[0],
          'Trust this browser': true,
        });
        await tab.sees(HOME);
        await tab.go('/auth/sign-out');
        await tab.press('Sign out');
        await signIn(NEW_PASSWORD);
        await tab.sees(HOME);
        expect(app.mails.filter(({ kind }) => ['reset', 'sign_in'].includes(kind))).to.have.length(
          2,
        );
        expect(tab.complaints).to.eql([]);
      });

      it('signs up with a provider, and links and unlinks one', async () => {
        const fields = [{ name: 'terms', label: 'I agree', type: 'checkbox', required: true }];
        const { app, tab, signIn } = await open({ providers: [WORK], fields }, how);
        await app.signUp(ADA, { terms: true });
        const user = { sub: 'u-1', email: ADA };
        consentAtOnce(app, user);
        await tab.go('/');
        await tab.press('Continue with Work');
        await tab.press('Make a separate account');
        await tab.press('Create account', { 'I agree': true });
        await tab.sees(HOME);
        await tab.go('/auth/account');
        await tab.press('Sign out');

        user.sub = 'u-2';
        await signIn();
        await tab.go('/auth/account');
        await tab.press('Link: Work');
        await tab.sees('The account was linked.');
        await tab.press('Unlink: Work');
        await tab.press('Unlink');
        await tab.sees('The account was unlinked.');
        expect(tab.complaints).to.eql([]);
      });
    });
  }

  it('gives axe nothing to find on any page in either theme, fits the screen, and has buttons of 44 px', async () => {
    const { app, tab } = await open(everything());
    const pages = Object.entries(await tour(app));
    // The page that goes on by itself has to stay here.
    app.router.get('/seen/:index', (req, res) =>
      res.send(pages[req.params.index][1].text.replace(/<meta http-equiv[^>]*>/, '')),
    );
    const findings = [];
    for (const [index, [name]] of pages.entries()) {
      await tab.go(`/seen/${index}`);
      await tab.page.evaluate(AXE);
      for (const colorScheme of ['light', 'dark']) {
        await tab.page.emulateMedia({ colorScheme });
        // Only the colours differ between the themes.
        const rules = colorScheme === 'dark' ? "{ runOnly: ['color-contrast'] }" : '{}';
        const { violations } = await tab.page.evaluate(`axe.run(${rules})`);
        findings.push(
          ...violations.map(({ id, nodes }) => `${name}, ${colorScheme}: ${id} ${nodes[0].html}`),
        );
      }
      const misfits = await tab.page.evaluate(`[
        ...document.documentElement.scrollWidth > innerWidth ? ['too wide'] : [],
        ...[...document.querySelectorAll('a, button, input:not([type=checkbox]), .signin-checkbox')]
          .filter((it) => it.offsetParent && it.offsetHeight < 44).map((it) => it.outerHTML),
      ]`);
      findings.push(...misfits.map((misfit) => `${name}: ${misfit}`));
    }
    expect([findings, tab.complaints]).to.eql([[], []]);
  });

  it('shows and hides a password, and puts the focus on a field that is wrong', async () => {
    const { tab } = await open();
    await tab.go('/auth/sign-up');
    const password = tab.page.getByLabel('Password', { exact: true });
    await tab.use('Show');
    expect(await password.getAttribute('type')).to.equal('text');
    await tab.use('Hide');
    expect(await password.getAttribute('type')).to.equal('password');
    await tab.press('Create account', { [EMAIL]: ADA, Password: 'short' });
    await tab.page.locator('[name=password]:focus').waitFor();
  });

  it('copies and downloads the recovery codes, which a reload leaves as they are', async () => {
    const { app, tab, signIn } = await open();
    const { recoveryCodes } = await app.addTotp(await app.signUp());
    await tab.page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await signIn();
    await tab.press('Use a recovery code');
    await tab.press('Continue', { 'Recovery code': recoveryCodes[0] });
    await tab.go('/auth/account/recovery-codes');
    await tab.press('Make new codes');
    const codes = await tab.text('pre');
    await tab.page.reload();
    await tab.use('Copy');
    await tab.sees('Copied');
    expect(await tab.page.evaluate('navigator.clipboard.readText()')).to.equal(codes);
    const [download] = await Promise.all([tab.page.waitForEvent('download'), tab.use('Download')]);
    expect(download.suggestedFilename()).to.equal('Notes recovery codes.txt');
    expect(readFileSync(await download.path(), 'utf8')).to.include(codes);
    const { json } = await (
      await app.signIn()
    ).call('/second-factor', { code: codes.split('\n')[0] });
    expect(json.user.email).to.equal(ADA);
  });

  it('remembers a user who has only a provider to sign in with', async () => {
    const { app, tab } = await open({ passwords: false, providers: [WORK] });
    consentAtOnce(app, { sub: 'u-1', email: ADA });
    await tab.go('/');
    await tab.press('Continue with Work', { 'Remember me': true });
    await tab.sees(HOME);
    expect((await tab.page.context().cookies())[0].expires).to.be.above(0);
  });

  it('lets a form be sent again after the Back button', async () => {
    const { tab } = await open();
    await tab.go('/auth/forgot-password');
    await tab.press('Send me a code', { [EMAIL]: ADA });
    await tab.page.goBack();
    await tab.press('Send me a code', { [EMAIL]: BOB });
    await tab.sees(BOB);
  });

  it('says nothing false after a double click without scripts has lost the answer', async () => {
    const { app, tab, signIn } = await open({}, { hasScripts: false, latency: 300 });
    await app.signUp();
    await tab.go('/auth/sign-in');
    await tab.type({ [EMAIL]: ADA, Password: PASSWORD });
    await tab.use('Sign in');
    await tab.sees(HOME);
    await tab.go('/auth/account/password');
    await tab.press('Save password', { 'New password': NEW_PASSWORD });
    expect(await tab.text()).to.match(
      /Your password was saved|you can then check it in your account/,
    );
    await signIn(NEW_PASSWORD);
    await tab.sees(HOME);
  });

  describe('with a redirect to another origin', () => {
    const otherSite = async () => closing(await serve((_req, res) => res.end('The front end')));

    it('reaches a separate front end, without scripts', async () => {
      const { app, tab, signIn } = await open(
        { frontEnd: (await otherSite()).url },
        { hasScripts: false },
      );
      await app.signUp();
      await signIn();
      await tab.sees('The front end');
      expect(tab.complaints).to.eql([]);
    });

    it("comes back to the server's own guarded page, although there is a front end", async () => {
      const { app, tab } = await open({ frontEnd: (await otherSite()).url });
      app.router.get('/report', app.passport.authenticate('signed-in'), (_req, res) =>
        res.send('<h1>The report</h1>'),
      );
      await app.signUp();
      await tab.go('/report');
      await tab.type({ [EMAIL]: ADA, Password: PASSWORD });
      await tab.use('Sign in');
      await tab.sees('The report');
    });

    it("follows the app's own redirect at the end of the chain", async () => {
      const { url } = await otherSite();
      const { app, tab } = await open();
      app.router.get('/billing', app.passport.authenticate('signed-in'), (_req, res) =>
        res.redirect(url),
      );
      await app.signUp();
      await tab.go('/billing');
      await tab.type({ [EMAIL]: ADA, Password: PASSWORD });
      await tab.use('Sign in');
      await tab.sees('The front end');
    });
  });

  describe('with a passkey', () => {
    async function withPasskey(how) {
      const opened = await open({ passkeys: true }, how);
      const { app, tab, signIn } = opened;
      const device = await tab.plugInDevice();
      const script = await app.signUp();
      await signIn();
      await tab.go('/auth/account/passkeys');
      await tab.press('Create passkey');
      await tab.sees('The passkey was added.');
      return { ...opened, device, script };
    }

    it('signs in by its button, however often that is clicked, and remembers the user', async () => {
      const { tab } = await withPasskey({ latency: 300 });
      await tab.press('Sign out');
      await tab.press('Sign in with a passkey', { 'Remember me': true });
      await tab.sees(HOME);
      const [{ expires }] = await tab.page.context().cookies();
      expect([expires > 0, tab.complaints]).to.eql([true, []]);
    });

    it('signs in by autofill', async () => {
      const { tab, device } = await withPasskey();
      await device.allowAutofill();
      await tab.use('Sign out');
      await tab.sees(HOME);
    });

    it('gives it as the second factor', async () => {
      const { app, tab, script, signIn } = await withPasskey();
      await app.addTotp(script);
      await signIn();
      await tab.press('Use a passkey');
      await tab.sees(HOME);
    });

    it('says that this device has one already, and can be tried again', async () => {
      const { tab } = await withPasskey();
      await tab.press('Add a passkey');
      await tab.use('Create passkey');
      await tab.sees('This device has a passkey for your account already.');
      expect(await tab.control('Create passkey').getAttribute('aria-busy')).to.equal(null);
    });

    it('has the browser forget one that is removed here', async () => {
      const { tab, device } = await withPasskey();
      await tab.page.getByRole('link', { name: /^Remove/ }).click();
      await tab.press('Remove');
      await tab.sees('The passkey was removed.');
      await until(async () => (await device.count()) === 0);
    });

    it('says that one which was removed elsewhere cannot work, and has the browser forget it', async () => {
      const { tab, device, script } = await withPasskey();
      await script.call('/account/passkeys/remove', {
        id: (await script.account()).passkeys[0].id,
      });
      await tab.go('/');
      expect(await device.count()).to.equal(1);
      await tab.press('Sign in with a passkey');
      await tab.sees('That passkey no longer belongs to an account here.');
      await until(async () => (await device.count()) === 0);
    });

    it('shows no button without scripts, and says why', async () => {
      const { app, tab, signIn } = await open({ passkeys: true }, { hasScripts: false });
      await app.signUp();
      await signIn();
      await tab.go('/auth/account/passkeys');
      expect(await tab.text())
        .to.include('JavaScript')
        .and.not.to.include('Create passkey');
    });
  });
});

/** The browser passes a signal on to the device in its own time, and tells nobody. */
async function until(isDone) {
  for (let tries = 0; !(await isDone()); tries++) {
    if (tries === 100) throw new Error('The device still has the passkey.');
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}
