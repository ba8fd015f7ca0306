// The account's pages, over plain HTTP.
import { expect } from 'chai';
import cookieSession from 'cookie-session';
import express4 from 'express4';
import { later } from '../../support/clock.js';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, SECRET, totpCode } from '../app.js';
import {
  addressOf,
  alertOf,
  CREDENTIALS,
  elementsOf,
  fillIn,
  formsOf,
  inputOf,
  signedUp,
  submit,
  titleOf,
  wordsOf,
  WORK,
} from './forms.js';

const MINUTES = 60_000;
const secretOf = ({ text }) => /<pre.*?>(.*?)</s.exec(text)?.[1];

describe("the account's pages", () => {
  const openApp = accountsApps();
  const open = (options, how) => openApp({ home: '/notes', ...options }, how);

  async function turnOnTotp(browser) {
    const page = await browser.get('/auth/account/totp');
    const key = secretOf(page).replaceAll(' ', '');
    return { key, page: await submit(browser, page, '/account/totp', { code: totpCode(key, -1) }) };
  }

  it('leave GET /account as JSON for a script', async () => {
    const app = await open();
    const ada = await signedUp(app);
    expect(titleOf(await ada.get('/auth/account'))).to.equal('Your account');
    expect((await ada.get('/auth/account', { headers: { accept: '*/*' } })).json.email).to.equal(
      ADA,
    );
    expect((await app.client().get('/auth/account')).json.code).to.equal('not_signed_in');
  });

  it('have a visitor sign in first, and come back', async () => {
    const app = await open();
    await app.signUp();
    const ada = app.browser();
    const page = await ada.follow('/auth/account/sessions');
    expect([titleOf(page), alertOf(page)]).to.eql(['Sign in', '']);
    expect(addressOf(await submit(ada, page, '/sign-in', CREDENTIALS))).to.equal(
      '/auth/account/sessions',
    );
  });

  it('have an old login sign in again, before its form or after, and come back', async () => {
    const app = await open();
    const ada = await signedUp(app);
    const form = await ada.get('/auth/account/password');
    await later(11 * MINUTES, async () => {
      expect(titleOf(await ada.follow('/auth/account/password'))).to.equal('Sign in again');
      const page = await submit(ada, form, '/account/password', { password: NEW_PASSWORD });
      expect([titleOf(page), inputOf(page, 'username').value]).to.eql(['Sign in again', ADA]);
      expect(addressOf(await submit(ada, page, '/sign-in', CREDENTIALS))).to.equal(
        '/auth/account/password',
      );
    });
  });

  it("refuse an old tab's form once someone else has signed in, and do not draw it for them", async () => {
    const app = await open();
    await app.signUp(BOB);
    const browser = await signedUp(app);
    const form = await browser.get('/auth/account/password');
    await browser.call('/sign-out');
    await app.signIn(BOB, PASSWORD, browser);
    const page = await submit(browser, form, '/account/password', { password: NEW_PASSWORD });
    expect([page.status, formsOf(page)]).to.eql([403, []]);
    expect(await (await app.signIn(BOB)).id()).to.be.a('string');
  });

  it("do not let an old tab's Cancel sign out whoever is signed in now", async () => {
    const app = await open();
    await app.addTotp(await app.signUp());
    await app.signUp(BOB);
    const browser = app.browser();
    const step = await fillIn(browser, '/sign-in', CREDENTIALS);
    await app.signIn(BOB, PASSWORD, browser);
    expect((await submit(browser, step, '/sign-out')).status).to.equal(403);
    expect((await browser.state()).user.email).to.equal(BOB);
  });

  it('do not say that a change failed when only its answer was lost', async () => {
    const app = await open();
    const ada = await signedUp(app);
    const form = await ada.get('/auth/account/password');
    await submit(ada.copy(), form, '/account/password', { password: NEW_PASSWORD });
    const page = await submit(ada, form, '/account/password', { password: NEW_PASSWORD });
    expect(alertOf(page)).to.equal(
      'Please sign in again. If you were making a change, you can then check it in your account.',
    );
    const end = await submit(ada, page, '/sign-in', { username: ADA, password: NEW_PASSWORD });
    expect(titleOf(end)).to.equal('Your account');
  });

  it('come back to the account after a change, although a new address still waits for its code', async () => {
    const app = await open({ fields: [{ name: 'team', label: 'Team' }] });
    const ada = await signedUp(app);
    await fillIn(ada, '/account/email', { email: BOB });
    expect(wordsOf(await fillIn(ada, '/account/details', { team: 'Red' }))).to.include(
      'Your details were saved.',
    );
  });

  it('say that a new address is taken once its code is entered', async () => {
    const app = await open();
    await app.signUp(BOB);
    const ada = await signedUp(app);
    const code = await fillIn(ada, '/account/email', { email: BOB });
    const page = await submit(ada, code, '/email-code', { code: (await app.lastMail()).code });
    expect([page.status, alertOf(page)]).to.eql([
      409,
      'That address belongs to an account already.',
    ]);
  });

  it('keep the last way in, and say why', async () => {
    const app = await open({ providers: [WORK] });
    const ada = app.browser();
    await app.viaProvider(ada);
    const { href } = elementsOf(await ada.get('/auth/account'), 'a').find((it) =>
      it.href.includes('identities/remove'),
    );
    const page = await submit(ada, await ada.get(href), '/account/identities/remove');
    expect([page.status, alertOf(page)]).to.eql([
      409,
      'That is your last way to sign in. Add another one first.',
    ]);
    expect((await ada.get('/auth/account/identities/remove?id=unknown')).status).to.equal(404);
  });

  it('ask someone who came by a provider for an address or a name to go with a password', async () => {
    for (const usernames of [false, true]) {
      const app = await open({ providers: [WORK], usernames });
      const ada = app.browser();
      await app.viaProvider(ada);
      const page = await ada.get('/auth/account/password');
      if (!usernames) expect(wordsOf(page)).to.include('Add an e-mail address');
      else expect(inputOf(page, 'username')).to.include({ autocomplete: 'username' });
    }
  });

  it('show an impersonator the account, and no form that changes it', async () => {
    const app = await open();
    await app.signUp(BOB);
    app.router.post('/act', async (req, res) => {
      await app.accounts.auth.impersonate(req, await app.accounts.find({ email: BOB }));
      res.end();
    });
    const ada = await signedUp(app);
    await ada.post('/act');
    expect(wordsOf(await ada.get('/auth/account')))
      .to.include(BOB)
      .and.include('acting as');
    for (const path of ['/account/totp', '/account/password', '/second-factor']) {
      const page = await ada.get(`/auth${path}`);
      expect([page.status, formsOf(page)], path).to.eql([403, []]);
    }
    const stepUp = await ada.get('/auth/second-factor?returnTo=/vault');
    expect(elementsOf(stepUp, 'a').at(-1).href).to.equal('/notes');
  });

  it('show the same key again after a wrong code', async () => {
    const ada = await signedUp(await open());
    const first = await ada.get('/auth/account/totp');
    const page = await submit(ada, first, '/account/totp', { code: 'wrong' });
    expect([page.status, secretOf(page)]).to.eql([401, secretOf(first)]);
    expect(inputOf(page, 'code')['aria-invalid']).to.equal('true');
  });

  describe('with new recovery codes', () => {
    it('show the same ones at a reload, also on Express 4 with cookie-session', async () => {
      const app = await open(
        {},
        { framework: express4, sessionMiddleware: cookieSession({ secret: SECRET }) },
      );
      const ada = await signedUp(app);
      const { page } = await turnOnTotp(ada);
      const codes = secretOf(page).split('\n');
      expect(secretOf(await ada.get(page.url))).to.equal(secretOf(page));
      expect(
        JSON.stringify(app.database.prepare('SELECT * FROM signin_steps').all()),
      ).not.to.include(codes[0]);
      expect(
        (await (await app.signIn()).call('/second-factor', { code: codes[0] })).json.user.email,
      ).to.equal(ADA);
    });

    it('show them to no other login, and not after 10 minutes', async () => {
      const app = await open();
      const ada = await signedUp(app);
      const { key, page } = await turnOnTotp(ada);
      const other = await app.signIn(ADA, PASSWORD, app.browser());
      await other.call('/second-factor', { code: totpCode(key) });
      for (const reply of [
        await other.get(page.url),
        await later(11 * MINUTES, () => ada.get(page.url)),
      ]) {
        expect([titleOf(reply), secretOf(reply)]).to.eql(['Recovery codes', undefined]);
      }
    });

    it('do not show ones that have been replaced', async () => {
      const ada = await signedUp(await open());
      const { page } = await turnOnTotp(ada);
      await ada.call('/account/recovery-codes');
      expect(secretOf(await ada.get(page.url))).to.equal(undefined);
    });
  });
});
