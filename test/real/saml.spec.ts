import { inflateRawSync } from 'node:zlib';
import { expect } from 'chai';
import { startAccountsApp, totpCode } from '../accounts/app.js';
import { pageOf, run } from '../strategies/pages.js';
import { launchBrowser } from '../support/browser.js';
import { closingAfterEach, Visitor } from '../support/http.js';
import { SECRET } from '../support/set-up-app.js';
import { laxSessions, startGuideApp } from './guides.js';
import { PASSWORD, realServer } from './servers/process.js';
import { startSimpleSAMLphp } from './servers/simplesamlphp.js';
import { submit } from './support.js';

const { compiled } = await pageOf('saml.md');

const POST = `(action, fields) => {
  const form = Object.assign(document.createElement('form'), { method: 'post', action });
  for (const [name, value] of Object.entries(fields)) {
    form.append(Object.assign(document.createElement('input'), { name, value }));
  }
  document.body.appendChild(form).submit();
}`;

describe('the SAML guide at SimpleSAMLphp, in Chromium', function () {
  this.timeout(60_000);
  const [server, closing] = [realServer(), closingAfterEach()];
  let company, browser, app;
  before(async function () {
    company = await startSimpleSAMLphp(this, server);
    browser = await launchBrowser(this);
  });
  after(() => browser?.close());

  /** Runs the guide's blocks in the app, and registers it. */
  async function follow(signInBlock, names) {
    const env = { ...company.env, ORIGIN: app.url, SESSION_SECRET: SECRET };
    const shared = run(compiled('// saml.ts'), { env }, 'exports');
    for (const block of [signInBlock, 'new SAML('])
      run(compiled(block), { ...names, ...shared, env });
    await company.register(app.url);
  }

  /** A new browser. Its `visitor` is a script with a copy of its cookies. */
  async function newPerson() {
    const context = closing(await browser.newContext());
    const page = await context.newPage();
    const person = {
      page,
      go: (path) => page.goto(new URL(path, app.url).href),
      /** Resolves to the app's page that the browser comes to rest at. */
      async landing() {
        await page.waitForURL(
          ({ origin, pathname }) => origin === app.url && !pathname.includes('/saml'),
        );
        return page.url().slice(app.url.length);
      },
      async enterPassword(name = 'ada', password = PASSWORD) {
        await page.fill('#username', name);
        await page.fill('#password', password);
        await page.press('#password', 'Enter');
      },
      async signIn(query = '', name = 'ada') {
        await person.go(`/auth/saml${query}`);
        await person.enterPassword(name);
        return person.landing();
      },
      /** Posts a form from the page that is open, and waits until the browser has left that page. */
      async post(path, fields = {}) {
        const left = page.waitForEvent('framenavigated');
        await page.evaluate(
          `(${POST})(${JSON.stringify(new URL(path, app.url))}, ${JSON.stringify(fields)})`,
        );
        await left;
      },
      async postFromOtherSite(fields) {
        await person.go(`${company.url}/resources/default.css`);
        await person.post('/auth/saml/callback', fields);
        return person.landing();
      },
      cookie: async () =>
        (await context.cookies(app.url)).find(({ name }) => name === 'connect.sid'),
      async visitor() {
        const visitor = app.client();
        for (const { name, value } of await context.cookies(app.url))
          visitor.cookies.set(name, value);
        return visitor;
      },
      id: async () => (await (await person.visitor()).get('/notes')).json,
    };
    return person;
  }

  /** A real response for Bob, to a request that `starter` makes, or else to none. */
  async function responseForBob(starter) {
    const unasked = `/saml2/idp/SSOService.php?spentityid=${app.url}/auth/saml`;
    const bob = new Visitor(company.url);
    const form = await bob.follow(starter ? (await starter.get('/auth/saml')).location : unasked);
    const { text } = await submit(bob, form, 'password', { username: 'bob', password: PASSWORD });
    return { SAMLResponse: /name="SAMLResponse" value="([^"]+)"/.exec(text)[1] };
  }

  /** What must hold with and without accounts. `idOf` gives who a person is signed in as. */
  function keepsStrangersOut(idOf) {
    it('refuses a wrong password at the server', async () => {
      const ada = await newPerson();
      await ada.go('/auth/saml');
      await ada.enterPassword('ada', 'wrong');
      await ada.page.getByText('Incorrect username or password').waitFor();
      expect(await idOf(ada)).to.equal(undefined);
    });

    it('refuses a response that another browser asked for, or nobody', async () => {
      const guest = await newPerson();
      const forOther = await responseForBob(app.client());
      expect(await guest.postFromOtherSite(forOther)).to.include('failure=session_lost');
      await guest.go('/auth/saml');
      for (const response of [forOther, await responseForBob()]) {
        expect(await guest.postFromOtherSite(response)).to.include('failure=state_mismatch');
      }
      expect(await idOf(guest)).to.equal(undefined);
    });

    it("leaves a signed-in visitor's session alone, whatever another site posts", async () => {
      const ada = await newPerson();
      await ada.signIn();
      const [id, cookie] = [await idOf(ada), await ada.cookie()];
      const response = await responseForBob(app.client());
      for (const form of [response, { ...response, signin_reposted: '1' }, { other: 'field' }]) {
        await ada.postFromOtherSite(form);
        expect([await idOf(ada), await ada.cookie()]).to.eql([id, cookie]);
      }
      expect(id).not.to.equal(undefined);
    });

    it('takes a response only once, even twice at once, and never an altered one', async () => {
      const bob = app.client();
      const post = (visitor, form) => visitor.post('/auth/saml/callback', { form });
      const xml = atob((await responseForBob(bob)).SAMLResponse);
      await post(bob, { SAMLResponse: btoa(xml.replaceAll('id-of-bob', 'id-of-ada')) });
      expect(app.errors.pop().message).to.match(/signature/i);

      const [form, copies] = [await responseForBob(bob), [bob.copy(), bob.copy()]];
      await Promise.all(copies.map((copy) => post(copy, form)));
      const replies = await Promise.all(copies.map((copy) => copy.get('/notes')));
      expect(replies.map(({ status }) => status).sort()).to.eql([200, 401]);
    });

    it('signs out here and at the server, with the NameID', async () => {
      const ada = await newPerson();
      await ada.signIn();
      const request = ada.page.waitForRequest(/SingleLogoutService/);
      await ada.post('/logout');
      expect(await ada.landing()).to.equal('/');
      const packed = new URL((await request).url()).searchParams.get('SAMLRequest');
      expect(String(inflateRawSync(Buffer.from(packed, 'base64')))).to.match(
        /id-of-ada<.*SessionIndex/,
      );
      expect(await idOf(ada)).to.equal(undefined);
      await ada.go('/auth/saml');
      expect(await ada.page.locator('#password').count()).to.equal(1);
    });

    it('follows a sign-out at the server, but only a signed one', async () => {
      const ada = await newPerson();
      const atServer = `${company.env.SAML_LOGOUT_URL}?ReturnTo=${company.url}/resources/default.css`;
      await ada.signIn();
      await company.register(app.url, { 'sign.logout': false });
      const unsigned = await ada.go(atServer);
      expect(unsigned.status()).to.equal(400);
      await ada.go(unsigned.url().replace('/saml/logout', '/saml'));
      expect(await idOf(ada)).not.to.equal(undefined);

      await company.register(app.url);
      const bob = await newPerson();
      await bob.signIn('', 'bob');
      expect((await bob.go(atServer)).url()).to.equal(`${company.url}/resources/default.css`);
      expect(await idOf(bob)).to.equal(undefined);
    });
  }

  // Under this setting every request without a cookie is given a new one, unless that is prevented.
  const EAGER = { saveUninitialized: true };

  describe('with setUpSignIn', () => {
    beforeEach(async () => {
      app = closing(await startGuideApp(EAGER));
      await follow('users.findOrCreate', app.names);
    });
    const idOf = async (person) => (await person.id()).reached;

    it('keeps the return path and "remember me", also behind the second factor', async () => {
      const first = await newPerson();
      expect(await first.signIn('?returnTo=/notes')).to.equal('/notes');
      expect([await idOf(first), (await first.cookie()).expires]).to.eql(['saml:id-of-ada', -1]);
      const code = await app.addTotp(await first.visitor());

      const ada = await newPerson();
      expect(await ada.signIn('?returnTo=/notes?page=2&remember=on')).to.match(/^\/login\/code/);
      expect(await idOf(ada)).to.equal(undefined);
      await ada.post('/login/code', { code });
      expect(await ada.landing()).to.equal('/notes?page=2');
      expect(await idOf(ada)).to.equal('saml:id-of-ada');
      expect((await ada.cookie()).expires).to.be.above(0);
    });

    it('refuses a NameID that changes at each sign-in', async () => {
      await company.register(app.url, { authproc: [] });
      const bob = app.client();
      const reply = await bob.post('/auth/saml/callback', { form: await responseForBob(bob) });
      expect(reply.json.error.message).to.include('persistent');
    });

    keepsStrangersOut(idOf);
  });

  describe('with accounts', () => {
    beforeEach(async () => {
      const options = { providers: ['saml'], loginURL: '/login' };
      app = closing(await startAccountsApp(options, { sessionMiddleware: laxSessions(EAGER) }));
      const { router, passport, accounts } = app;
      router.get(['/', '/login'], (_req, res) => res.send('A page'));
      await follow('accounts.verify', { app: router, passport, accounts, auth: accounts.auth });
    });
    const idOf = async (person) => (await person.id()).id;

    it('keeps the return path and "remember me", also behind the second factor', async () => {
      const first = await newPerson();
      expect(await first.signIn('?returnTo=/notes')).to.equal('/notes');
      const id = await idOf(first);
      expect((await first.cookie()).expires).to.equal(-1);
      const { key } = await app.addTotp(await first.visitor());

      const ada = await newPerson();
      expect(await ada.signIn('?returnTo=/notes?page=2&remember=on')).to.include('/second-factor');
      expect(await idOf(ada)).to.equal(undefined);
      await ada.post('/auth/second-factor', { code: totpCode(key) });
      expect(await ada.landing()).to.equal('/notes?page=2');
      expect(await idOf(ada))
        .to.equal(id)
        .and.not.equal(undefined);
      expect((await ada.cookie()).expires).to.be.above(0);
    });

    /** Gives someone who has signed up with a password, and is at the server's page to link. */
    async function startLink() {
      const owner = await app.signUp();
      const ada = await newPerson();
      const cookies = [...owner.cookies].map(([name, value]) => ({
        name,
        value,
        url: app.url,
        sameSite: 'Lax',
      }));
      await ada.page.context().addCookies(cookies);
      await ada.go('/');
      await ada.post('/auth/account/identities', { provider: 'saml', returnTo: '/notes' });
      await ada.page.locator('#username').waitFor();
      return { ada, owner, id: await owner.id() };
    }

    it('links to the account that is signed in, which it then opens', async () => {
      const { ada, id } = await startLink();
      await ada.enterPassword();
      expect([await ada.landing(), await idOf(ada)]).to.eql(['/notes', id]);
      const later = await newPerson();
      await later.signIn();
      expect(await idOf(later)).to.equal(id);
    });

    it("links nothing for a stranger's response, or after a sign-out", async () => {
      const { ada, owner } = await startLink();
      const atServer = ada.page.url();
      await ada.postFromOtherSite(await responseForBob(app.client()));
      await owner.call('/sign-out');
      await ada.go(atServer);
      await ada.enterPassword();
      expect(await ada.landing()).to.include('failure=');
      expect(await idOf(ada)).to.equal(undefined);
      expect((await (await app.signIn()).account()).identities).to.eql([]);
    });

    keepsStrangersOut(idOf);
  });
});
