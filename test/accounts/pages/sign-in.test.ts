// The pages on the way in, over plain HTTP.
import { expect } from 'chai';
import { later } from '../../support/clock.js';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, totpCode } from '../app.js';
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

describe('the pages for signing in', () => {
  const openApp = accountsApps();
  const open = (options) => openApp({ home: '/notes', ...options });
  const enterCode = async (app, browser, page) =>
    submit(browser, page, '/email-code', { code: (await app.lastMail()).code });

  it('lead from a guard through a sign-up, and back to the page that was wanted', async () => {
    const app = await open();
    const ada = app.browser();
    const signIn = await ada.follow('/notes?tab=2');
    expect([titleOf(signIn), alertOf(signIn)]).to.eql(['Sign in', '']);
    const { href } = elementsOf(signIn, 'a').find((it) => it.href.startsWith('/auth/sign-up'));
    const code = await submit(ada, await ada.get(href), '/sign-up', {
      email: ADA,
      password: PASSWORD,
    });
    expect(wordsOf(code)).to.include(ADA);
    const end = await enterCode(app, ada, code);
    expect([addressOf(end), end.json.email]).to.eql(['/notes?tab=2', ADA]);
  });

  it('draw a failed form again, with its status, what was typed, and the error at its field', async () => {
    const fields = [
      { name: 'team', label: 'Team' },
      { name: 'news', label: 'News', type: 'checkbox' },
    ];
    const app = await open({ fields });
    const page = await fillIn(app.browser(), '/sign-up', {
      email: ADA,
      password: 'tiny-pw',
      team: 'Red',
      news: 'on',
    });
    expect([page.status, alertOf(page)]).to.eql([
      400,
      'Choose a password of at least 8 characters.',
    ]);
    expect([inputOf(page, 'email').value, inputOf(page, 'team').value]).to.eql([ADA, 'Red']);
    expect(inputOf(page, 'news')).to.have.property('checked');
    expect(inputOf(page, 'password')).to.include({ 'aria-invalid': 'true', autofocus: '' });
    expect(inputOf(page, 'password')['aria-describedby']).to.include('signin-problem');
    expect(page.text).not.to.include('tiny-pw');
  });

  it('blame the field that is empty, and say how long to wait', async () => {
    const app = await open();
    const ada = app.browser();
    const empty = await fillIn(ada, '/sign-in', { username: '', password: 'x' });
    expect([empty.status, inputOf(empty, 'username')['aria-invalid']]).to.eql([400, 'true']);
    for (let tries = 0; tries < 10; tries++)
      expect((await fillIn(ada, '/sign-in', CREDENTIALS)).status).to.equal(401);
    const page = await fillIn(ada, '/sign-in', CREDENTIALS);
    expect([page.status, alertOf(page)]).to.eql([
      429,
      'Too many attempts. Try again in 15 minutes.',
    ]);
    expect(Number(page.headers.get('retry-after'))).to.be.above(800);
  });

  it('let a query choose only among fixed texts', async () => {
    const browser = (await open()).browser();
    expect(alertOf(await browser.get('/auth/sign-in?failure=access_denied'))).to.include(
      'cancelled',
    );
    for (const query of [
      'failure=Call+us',
      'failure=constructor',
      'done=Call+us',
      'failure[]=Call+us',
    ]) {
      const page = await browser.get(`/auth/sign-in?${query}`);
      expect([page.status, alertOf(page)]).to.eql([200, '']);
      expect(page.text).not.to.include('Call');
    }
  });

  it('drop a return path that leads to another site', async () => {
    const app = await open();
    await app.signUp();
    const ada = app.browser();
    const page = await ada.get('/auth/sign-in?returnTo=//elsewhere.example');
    expect(page.text).not.to.include('elsewhere');
    const end = await submit(ada, page, '/sign-in', {
      ...CREDENTIALS,
      returnTo: '//elsewhere.example',
    });
    expect(addressOf(end)).to.equal('/notes');
  });

  it('keep a remembered user remembered when they sign in again', async () => {
    const app = await open();
    const ada = await signedUp(app);
    expect(inputOf(await ada.get('/auth/sign-in'), 'remember')).not.to.have.property('checked');
    await fillIn(ada, '/sign-in', { ...CREDENTIALS, remember: 'on' });
    expect(inputOf(await ada.get('/auth/sign-in'), 'remember')).to.have.property('checked');
  });

  it('offer only the ways in that are on', async () => {
    const app = await open({ passwords: false, emailCodes: true });
    const browser = app.browser();
    expect(formsOf(await browser.get('/auth/sign-in')).map(({ action }) => action)).to.eql([
      '/auth/email',
    ]);
    for (const path of [
      '/sign-up',
      '/forgot-password',
      '/new-password',
      '/link',
      '/account/password',
      '/account/passkeys',
    ]) {
      expect((await browser.get(`/auth${path}`)).status, path).to.equal(404);
    }
  });

  it('send a browser that has no such step to the one that it has, or to the start', async () => {
    const app = await open({ providers: [WORK] });
    const ada = app.browser();
    const steps = ['/email-code', '/second-factor', '/new-password', '/details', '/link'];
    for (const path of steps)
      expect((await ada.get(`/auth${path}`)).location, path).to.equal('/auth/sign-in');
    await fillIn(ada, '/forgot-password', { email: ADA });
    for (const path of steps)
      expect(addressOf(await ada.follow(`/auth${path}`)), path).to.equal('/auth/email-code');
  });

  it('say that a step has expired, and keep the return path', async () => {
    const app = await open({ emailCodes: true });
    const ada = app.browser();
    const code = await fillIn(ada, '/email?returnTo=/notes/7', { email: ADA });
    const page = await later(11 * MINUTES, () => enterCode(app, ada, code));
    expect([page.status, alertOf(page)]).to.eql([
      401,
      'That step has expired or was finished already. Please start again.',
    ]);
    expect(elementsOf(page, 'a').at(-1).href).to.equal('/auth/sign-in?returnTo=%2Fnotes%2F7');
  });

  it('show the same page for a code whether or not the address has an account', async () => {
    const app = await open();
    await app.signUp();
    for (const path of ['/sign-up', '/forgot-password']) {
      const known = await fillIn(app.browser(), path, { email: ADA, password: PASSWORD });
      const unknown = await fillIn(app.browser(), path, { email: BOB, password: PASSWORD });
      expect(known.text.replace(ADA, BOB)).to.equal(unknown.text);
    }
  });

  it('offer ways on when the mail server refuses', async () => {
    const sent = [];
    const sendMail = (mail) => {
      if (sent.push(mail) === 1) throw new Error('Refused.');
    };
    const app = await open({ emailCodes: true, sendMail });
    const ada = app.browser();
    const page = await fillIn(ada, '/email', { email: ADA });
    expect(elementsOf(page, 'a').map(({ href }) => href)).to.include.members([
      '/auth/email',
      '/auth/sign-in',
    ]);
    const again = await submit(ada, page, '/email-code/resend');
    expect(wordsOf(again)).to.include('on its way again');
    await app.lastMail();
    expect(addressOf(await submit(ada, again, '/email-code', { code: sent[1].code }))).to.equal(
      '/notes',
    );
  });

  it('do not throttle a fourth mailed code after three that were used', async () => {
    const app = await open({ emailCodes: true });
    for (let count = 0; count < 4; count++) {
      const ada = app.browser();
      const end = await enterCode(app, ada, await fillIn(ada, '/email', { email: ADA }));
      expect(addressOf(end)).to.equal('/notes');
    }
  });

  it('forget a reset that was given up, at whichever step', async () => {
    const app = await open();
    await app.signUp();
    for (const entersCode of [false, true]) {
      const ada = app.browser();
      const page = await fillIn(ada, '/forgot-password', { email: ADA });
      if (entersCode)
        expect(titleOf(await enterCode(app, ada, page))).to.equal('Choose a new password');
      expect(addressOf(await fillIn(ada, '/sign-in', CREDENTIALS))).to.equal('/notes');
    }
  });

  it('drop a step that is cancelled', async () => {
    const app = await open();
    await app.signUp();
    const ada = app.browser();
    const page = await enterCode(app, ada, await fillIn(ada, '/forgot-password', { email: ADA }));
    expect(titleOf(await submit(ada, page, '/sign-out'))).to.equal('Sign in');
    expect((await submit(ada, page, '/new-password', { password: NEW_PASSWORD })).status).to.equal(
      401,
    );
  });

  it('stay on the form for a recovery code after a wrong one', async () => {
    const app = await open();
    const { recoveryCodes } = await app.addTotp(await app.signUp());
    const ada = app.browser();
    expect(addressOf(await fillIn(ada, '/sign-in', CREDENTIALS))).to.match(
      /^\/auth\/second-factor/,
    );
    const wrong = await fillIn(ada, '/second-factor?use=recovery', {
      code: 'AAAA-'.repeat(5) + 'AAAA',
    });
    expect([wrong.status, inputOf(wrong, 'code')['aria-invalid']]).to.eql([401, 'true']);
    expect(wordsOf(wrong)).to.include('Enter one of the recovery codes');
    expect(
      addressOf(await submit(ada, wrong, '/second-factor', { code: recoveryCodes[0] })),
    ).to.equal('/notes');
  });

  it('do not call a name taken when the same form may just have made its account', async () => {
    const app = await open({ usernames: true });
    const ada = app.browser();
    const page = await ada.get('/auth/sign-up');
    const typed = { username: 'ada', password: PASSWORD };
    await submit(ada.copy(), page, '/sign-up', typed);
    expect(alertOf(await submit(ada, page, '/sign-up', typed))).to.include(
      'If that was you, sign in',
    );
    const stranger = await later(1000, () => fillIn(app.browser(), '/sign-up', typed));
    expect([stranger.status, alertOf(stranger)]).to.eql([
      409,
      'That username is taken. Choose another.',
    ]);
  });

  describe('with a provider', () => {
    const back = async (app, browser, how) => {
      const reply = await app.viaProvider(browser, how);
      return reply.location ? browser.follow(reply.location) : reply;
    };

    it('name the account that waits to be linked, up to the sign-in that links it', async () => {
      const app = await open({ providers: [WORK] });
      await app.signUp();
      const ada = app.browser();
      expect(wordsOf(await back(app, ada, { email: ADA }))).to.include(
        `Your Work account has the address ${ADA}`,
      );
      const signIn = await ada.get('/auth/sign-in');
      expect(wordsOf(signIn)).to.include(`the Work account of ${ADA} will be linked`);
      expect(addressOf(await submit(ada, signIn, '/sign-in', CREDENTIALS))).to.equal('/notes');
      expect((await app.accounts.find({ email: ADA })).identities).to.have.length(1);
    });

    it('refuse another account at "sign in again", and make no new one', async () => {
      const app = await open({ providers: [WORK] });
      const ada = app.browser();
      await back(app, ada);
      const page = await back(app, ada, {
        sub: 'u-2',
        start: ada.get('/auth/work?returnTo=/auth/account/remove'),
      });
      expect([titleOf(page), alertOf(page)]).to.eql([
        'Sign in again',
        'That is not the account that is signed in here. Use the same one, or sign out first.',
      ]);
      expect(page.text).to.include('/auth/work?returnTo=%2Fauth%2Faccount%2Fremove');
      expect(await app.accounts.list()).to.have.length(1);
    });

    async function whileDown(endpoint, visit) {
      const app = await open({ providers: [WORK] });
      app.standIns.work.on[endpoint] = (_req, res) => res.sendStatus(503);
      const page = await visit(app, app.browser());
      expect(titleOf(page)).to.equal('Sign in');
      expect(alertOf(page)).to.include('not working right now');
      expect(app.events.filter(({ type }) => type === 'error')).to.have.length(1);
      return page;
    }

    it('offer the other ways if it is down at the start, and keep the return path', async () => {
      const page = await whileDown('discovery', (_app, ada) =>
        ada.follow('/auth/work?returnTo=/notes/7'),
      );
      expect(formsOf(page)[0].fields.returnTo).to.equal('/notes/7');
    });

    it('offer the other ways if it is down on the way back', () => whileDown('token', back));

    it("show the app's own reason for refusing a newcomer", async () => {
      const app = await open({ providers: [WORK], maySignUp: () => 'Ask for an invitation.' });
      const page = await back(app, app.browser());
      expect([page.status, alertOf(page)]).to.eql([403, 'Ask for an invitation.']);
      expect(elementsOf(page, 'a').at(-1).href).to.equal('/auth/sign-in');
    });

    it("show a failed link on the account's page", async () => {
      const app = await open({ providers: [WORK] });
      await back(app, app.browser());
      const ada = await signedUp(app);
      const page = await back(app, ada, {
        start: ada.call('/account/identities', { provider: 'work' }),
      });
      expect([titleOf(page), alertOf(page)]).to.eql([
        'Your account',
        'That account is linked to another user.',
      ]);
      expect(wordsOf(page)).not.to.include('was linked');
    });
  });

  describe('for a route that wants a second factor', () => {
    const openGuarded = async (options) => {
      const app = await open(options);
      app.router.get(
        '/vault',
        app.passport.authenticate('signed-in', { secondFactor: true }),
        (_req, res) => res.json({}),
      );
      return app;
    };
    /** Gives a browser whose login lacks the second factor, because it is trusted. */
    const trusted = async (app) => {
      const { key, recoveryCodes } = await app.addTotp(await app.signUp());
      const ada = await app.signIn(ADA, PASSWORD, app.browser());
      await ada.call('/second-factor', { code: totpCode(key), trust: true });
      await ada.call('/sign-out');
      await app.signIn(ADA, PASSWORD, ada);
      return { ada, code: recoveryCodes[0] };
    };

    it('lead a user who has none to set one up, and back', async () => {
      const app = await openGuarded();
      const ada = await signedUp(app);
      const page = await ada.follow('/vault');
      const key = /<pre.*?>(.*?)</s.exec(page.text)[1].replaceAll(' ', '');
      const codes = await submit(ada, page, '/account/totp', { code: totpCode(key) });
      const end = await ada.follow(elementsOf(codes, 'a').at(-1).href);
      expect([addressOf(end), end.status]).to.eql(['/vault', 200]);
    });

    it('ask a recent login only for the code', async () => {
      const { ada, code } = await trusted(await openGuarded());
      const page = await ada.follow('/vault');
      expect([titleOf(page), alertOf(page)]).to.eql(['Confirm that it is you', '']);
      expect(addressOf(await submit(ada, page, '/second-factor', { code }))).to.equal('/vault');
    });

    it('have an old login sign in again first', async () => {
      const { ada, code } = await trusted(await openGuarded());
      await later(11 * MINUTES, async () => {
        const second = await submit(ada, await ada.follow('/vault'), '/sign-in', CREDENTIALS);
        expect(addressOf(await submit(ada, second, '/second-factor', { code }))).to.equal('/vault');
      });
    });

    it('ask for the code before a change of the account, and come back to it', async () => {
      const { ada, code } = await trusted(await openGuarded());
      const page = await ada.follow('/auth/account/password');
      expect(addressOf(await submit(ada, page, '/second-factor', { code }))).to.equal(
        '/auth/account/password',
      );
    });

    it('say so if no second factor can be had', async () => {
      const app = await openGuarded({ totp: false });
      expect(wordsOf(await (await signedUp(app)).follow('/vault'))).to.include(
        'none can be set up',
      );
    });
  });
});
