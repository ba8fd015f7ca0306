// The built client in Chromium, on a front end with an origin of its own, against the guide's server.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import Database from 'libsql';
import express from 'express';
import { Passport } from 'passport';
import { OidcStrategy } from 'passport-signin';
import { createAccounts } from 'passport-signin/accounts';
import { pageOf } from '../../strategies/pages.js';
import { launchBrowser } from '../../support/browser.js';
import { serve } from '../../support/http.js';
import { CLIENT, startStandIn } from '../../support/stand-in.js';
import { NEW_PASSWORD, PASSWORD, SECRET, totpCode } from '../app.js';
import { runBlock } from '../guide-code.js';
import { faultsInFields, OPERATIONS, routeOf } from './openapi.js';

const guide = await pageOf('accounts-front-end.md');
const IMPORTS = `<script type="importmap">{"imports":{"passport-signin/client":"/client.mjs"}}</script>`;

/** `npm test` has a build at hand. */
function builtClient() {
  const { BUNDLE_TSCONFIG } = process.env;
  if (BUNDLE_TSCONFIG) return readFileSync(join(dirname(BUNDLE_TSCONFIG), 'client.mjs'));
  const folder = mkdtempSync(join(tmpdir(), 'signin-client-'));
  try {
    const script = join(import.meta.dirname, '../../../scripts/build.js');
    execFileSync(process.execPath, [script, folder, '--no-types']);
    return readFileSync(join(folder, 'client.mjs'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

describe('the client in a browser', function () {
  this.timeout(30_000);
  const [open, mails] = [[], []];
  let browser, page, accounts, standIn, api, front, email, faults, interfere;
  let count = 0;

  before(async function () {
    browser = await launchBrowser(this);
    const [backEnd, frontEnd] = [express(), express()];
    open.push(await serve(backEnd), await serve(frontEnd), (standIn = await startStandIn()));
    [api, front] = open.map(({ port }) => `http://localhost:${port}`);
    const local = (code) =>
      code.replaceAll('http://localhost:3000', api).replaceAll('http://localhost:5173', front);

    const passport = new Passport();
    const more = {
      ...{ cost: 4, throttle: false, emailCodes: true, sendMail: (mail) => mails.push(mail) },
      providers: [{ name: 'work', trustEmail: true }],
      fields: [{ name: 'team', label: 'Team' }],
    };
    const modules = {
      passport,
      libsql: Database.bind(null, ':memory:', {}),
      'passport-signin/accounts': {
        createAccounts: async (instance, options) =>
          (accounts = await createAccounts(instance, { ...options, ...more })),
      },
    };
    const server = local(guide.compiled('createAccounts(passport'));
    const { app } = await runBlock(server, { modules, process: { env: { SECRET } } });
    backEnd.use((req, res, next) => (interfere ? interfere(req, res, next) : next()), app);
    open.push(accounts);

    const provider = { name: 'work', keyPrefix: 'work', issuer: standIn.url, profile: true };
    const callbackURL = accounts.callbackURLOf('work');
    passport.use(new OidcStrategy({ ...CLIENT, ...provider, callbackURL }, accounts.verify));
    standIn.metadata.authorization_endpoint = `${front}/consent`;
    frontEnd.get('/consent', (req, res) => res.redirect(standIn.approve(front + req.url, email)));

    const script = builtClient();
    const example = local(guide.blockWith('createAccountsClient({'));
    const html = (code) =>
      `${IMPORTS}${guide.blockWith('<form>')}<script type="module">${code}</script>`;
    frontEnd.get('/client.mjs', (_req, res) => res.type('js').send(script));
    frontEnd.get('/autofill', (_req, res) =>
      res.send(html(example + guide.blockWith('autofill: true'))),
    );
    frontEnd.use((_req, res) => res.send(html(`${example}\nwindow.client = client;`)));
  });

  after(async () => {
    await browser?.close();
    await Promise.all(open.map((it) => it.close()));
  });

  beforeEach(async () => {
    [email, faults, interfere] = [`user${++count}@example.com`, [], undefined];
    standIn.claims = {};
    page = await (await browser.newContext()).newPage();
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('request', (request) => {
      const route = routeOf(request.method(), request.url());
      if (route in OPERATIONS && request.postData())
        faults.push(...faultsInFields(route, request.postDataJSON()));
    });
    await page.goto(front);
  });

  afterEach(async () => {
    await page.context().close();
    expect(faults).to.eql([]);
  });

  async function call(method, fields, tab = page) {
    await tab.waitForFunction('window.client');
    return tab.evaluate(([name, given]) => globalThis.client[name](given), [method, fields]);
  }

  /** A result's failure, or else its step, or else its user's address. */
  const summaryOf = ({ data, failure }) => failure?.code ?? data.step ?? data.user?.email ?? null;
  const outcomeOf = async (...args) => summaryOf(await call(...args));
  const account = async () => (await call('getAccount')).data;
  const sees = (text) => page.getByRole('status').filter({ hasText: text }).waitFor();

  async function enterCode(tab) {
    await accounts.close();
    return outcomeOf('enterEmailCode', { code: mails.at(-1).code }, tab);
  }

  async function signUp(address = email, tab = page) {
    await call('signUp', { email: address, password: PASSWORD }, tab);
    expect(await enterCode(tab)).to.equal(address);
  }

  it("signs in on the guide's page, and is still signed in after a reload", async () => {
    await signUp();
    await call('signOut');
    await page.getByLabel('Address').fill(email);
    await page.getByLabel('Password').fill('wrong');
    await page.getByRole('button', { name: 'Sign in' }).click();
    await sees('Wrong username or password.');
    await page.getByLabel('Password').fill(PASSWORD);
    await page.getByRole('button', { name: 'Sign in' }).click();
    await sees(`Signed in as ${email}`);
    await page.reload();
    await sees(`Signed in as ${email}`);
  });

  it('goes through the steps of a mailed code, a second factor and a reset', async () => {
    expect(await outcomeOf('signInWithEmail', { email })).to.equal('email_code');
    expect(await outcomeOf('resendEmailCode')).to.equal('email_code');
    expect(await enterCode()).to.equal(email);
    expect(await outcomeOf('changePassword', { password: PASSWORD })).to.equal(email);
    const { key } = (await call('createTotpKey')).data;
    await call('turnOnTotp', { code: totpCode(key) });
    const { recoveryCodes } = (await call('renewRecoveryCodes')).data;
    expect(await outcomeOf('signOut', { everywhere: true })).to.equal(null);

    await call('forgotPassword', { email });
    expect(await enterCode()).to.equal('second_factor');
    expect(await outcomeOf('enterSecondFactor', { code: recoveryCodes[0] })).to.equal(
      'new_password',
    );
    expect(await outcomeOf('enterNewPassword', { password: NEW_PASSWORD })).to.equal(email);
    await call('turnOffTotp');
    expect(await account()).to.include({ totp: false, hasPassword: true });
  });

  it('changes an account, ends its login, and deletes it', async () => {
    await signUp();
    await call('changeDetails', { team: 'Blue' });
    await call('changeEmail', { email: `new-${email}` });
    expect(await enterCode()).to.equal(`new-${email}`);
    const { fields, sessions } = await account();
    expect(fields).to.eql({ team: 'Blue' });
    expect(await outcomeOf('endSession', sessions[0])).to.equal(null);
    await call('signIn', { username: `new-${email}`, password: PASSWORD });
    await call('removeAccount');
    expect(await accounts.find({ email: `new-${email}` })).to.equal(undefined);
  });

  it('keeps an old tab from acting on whoever is signed in now', async () => {
    await signUp();
    const other = await page.context().newPage();
    await other.goto(front);
    await call('signOut', undefined, other);
    await signUp(`other-${email}`, other);
    expect(await outcomeOf('removeAccount')).to.equal('wrong_user');
    await call('getSession');
    expect(await outcomeOf('changeDetails', { team: 'Red' })).to.equal(`other-${email}`);
  });

  describe('with a provider', () => {
    async function leaveBy(method, fields, arrival) {
      await page.waitForFunction('window.client');
      await page.evaluate(([name, given]) => void globalThis.client[name](given), [method, fields]);
      await page.waitForURL(arrival);
    }

    it('comes back to the return path on the front end, and is remembered', async () => {
      const returnTo = '/notes?a=1&b=2';
      await leaveBy(
        'signInWithProvider',
        { provider: 'work', returnTo, remember: true },
        front + returnTo,
      );
      expect((await account()).identities[0].key).to.equal(`work:${email}`);
      const cookie = (await page.context().cookies()).find(({ name }) => name === 'connect.sid');
      expect(cookie.expires).to.be.above(Date.now() / 1000);
    });

    it('comes to the sign-in page if a step follows', async () => {
      await accounts.add({ email });
      standIn.claims = { email, email_verified: true };
      await leaveBy('signInWithProvider', { provider: 'work' }, `${front}/login?step=link`);
      await sees('Next step: link');
      expect((await call('skipLink')).data.user).to.include({ email: null });
    });

    it('links and unlinks one, and stays on the page if that is refused', async () => {
      expect(await outcomeOf('linkProvider', { provider: 'work' })).to.equal('not_signed_in');
      await signUp();
      await leaveBy(
        'linkProvider',
        { provider: 'work', returnTo: '/settings' },
        `${front}/settings`,
      );
      await call('unlinkProvider', (await account()).identities[0]);
      expect((await account()).identities).to.eql([]);
    });
  });

  describe('when a call fails', () => {
    it("gives the server's failure, with its field and status", async () => {
      expect(await call('signUp', { email, password: 'password123' })).to.eql({
        data: null,
        failure: {
          code: 'invalid_field',
          field: 'password',
          status: 400,
          message: 'That password is too easy to guess. Choose another.',
        },
      });
    });

    for (const [what, code, answer] of [
      ['a dropped connection', 'network_error', (res) => res.destroy()],
      ['a body that breaks off', 'network_error', (res) => res.write('{', () => res.destroy())],
      [
        'an answer that CORS hides',
        'network_error',
        (res) => res.set('Access-Control-Allow-Origin', api).json({}),
      ],
      [
        "a proxy's error page",
        'server_error',
        (res) => res.status(502).send('<h1>Bad gateway</h1>'),
      ],
      [
        'an error that looks like a failure',
        'server_error',
        (res) => res.status(500).json({ code: 'ECONNREFUSED', message: 'Private' }),
      ],
      ['a route that is turned off', 'server_error', (res) => res.status(404).send('Cannot GET')],
      ['a page in place of JSON', 'server_error', (res) => res.send('<h1>Home</h1>')],
      [
        'an overloaded server',
        'busy',
        (res) => res.status(503).json({ code: 'busy', message: 'Busy' }),
      ],
    ]) {
      it(`gives ${code} for ${what}`, async () => {
        const cors = {
          'Access-Control-Allow-Origin': front,
          'Access-Control-Allow-Credentials': 'true',
        };
        interfere = (_req, res) => answer(res.set(cors));
        const { data, failure } = await call('getAccount');
        expect([data, failure.code]).to.eql([null, code]);
        expect(failure.message).to.be.a('string').and.not.include('Private');
      });
    }
  });

  describe('with passkeys', () => {
    let cdp, authenticatorId;
    const keysOnDevice = async () =>
      (await cdp.send('WebAuthn.getCredentials', { authenticatorId })).credentials;
    const setTouching = (enabled) =>
      cdp.send('WebAuthn.setAutomaticPresenceSimulation', { authenticatorId, enabled });

    /** Starts an autofill that nobody answers, and waits until the browser has it. */
    async function startAutofill() {
      await setTouching(false);
      await page.evaluate(`{
        const get = navigator.credentials.get.bind(navigator.credentials);
        window.asked = [];
        navigator.credentials.get = (request) => (asked.push(request), get(request));
        window.leaving = new AbortController();
        window.waiting = client.signInWithPasskey({ autofill: true, signal: leaving.signal });
        undefined;
      }`);
      await page.waitForFunction("asked[0]?.mediation === 'conditional'");
    }

    beforeEach(async () => {
      cdp = await page.context().newCDPSession(page);
      await cdp.send('WebAuthn.enable', { enableUI: false });
      const options = {
        ...{ protocol: 'ctap2', transport: 'internal', hasResidentKey: true },
        ...{ hasUserVerification: true, isUserVerified: true, automaticPresenceSimulation: true },
      };
      ({ authenticatorId } = await cdp.send('WebAuthn.addVirtualAuthenticator', { options }));
      await signUp();
      expect(await outcomeOf('addPasskey')).to.equal(email);
    });

    it("signs in by the guide's button", async () => {
      await call('signOut');
      await page.getByRole('button', { name: 'Use a passkey' }).click();
      await sees(`Signed in as ${email}`);
    });

    it("signs in by the guide's autofill", async () => {
      await call('signOut');
      await page.goto(`${front}/autofill`);
      await sees(`Signed in as ${email}`);
    });

    it('gives one as the second factor', async () => {
      await call('turnOnTotp', { code: totpCode((await call('createTotpKey')).data.key) });
      await call('signOut');
      expect(await outcomeOf('signIn', { username: email, password: PASSWORD })).to.equal(
        'second_factor',
      );
      expect(await outcomeOf('signInWithPasskey')).to.equal(email);
    });

    it('says that the device has one already', async () => {
      expect(await outcomeOf('addPasskey')).to.equal('passkey_exists');
    });

    it('says that the user did not confirm', async () => {
      await call('signOut');
      await cdp.send('WebAuthn.setUserVerified', { authenticatorId, isUserVerified: false });
      expect(await outcomeOf('signInWithPasskey')).to.equal('passkey_cancelled');
    });

    it("gives the server's refusal to make one", async () => {
      await call('signOut');
      expect(await outcomeOf('addPasskey')).to.equal('not_signed_in');
    });

    it('says that the browser has none, or no autofill', async () => {
      await page.evaluate('PublicKeyCredential.isConditionalMediationAvailable = undefined');
      expect(await outcomeOf('signInWithPasskey', { autofill: true })).to.equal(
        'passkey_unsupported',
      );
      await page.evaluate('delete window.PublicKeyCredential');
      expect(await outcomeOf('signInWithPasskey')).to.equal('passkey_unsupported');
      expect(await outcomeOf('removePasskey', (await account()).passkeys[0])).to.equal(email);
    });

    it("works with a password manager's objects, whose methods throw", async () => {
      await cdp.send('WebAuthn.clearCredentials', { authenticatorId });
      await page.evaluate(`{
        const refuse = () => { throw new TypeError('Illegal invocation'); };
        PublicKeyCredential.prototype.toJSON = refuse;
        AuthenticatorAttestationResponse.prototype.getTransports = refuse;
        undefined;
      }`);
      expect(await outcomeOf('addPasskey')).to.equal(email);
      await call('signOut');
      expect(await outcomeOf('signInWithPasskey')).to.equal(email);
    });

    it('stops the autofill at a signal', async () => {
      await call('signOut');
      await startAutofill();
      expect(summaryOf(await page.evaluate('leaving.abort(), waiting'))).to.equal('aborted');
    });

    it('lets the button take over from the autofill', async () => {
      await call('signOut');
      await startAutofill();
      const held = new Promise((resolve) => {
        interfere = (_req, _res, next) => resolve(next);
      });
      const clicked = outcomeOf('signInWithPasskey');
      expect(summaryOf(await page.evaluate('waiting'))).to.equal('aborted');
      const release = await held;
      interfere = undefined;
      await setTouching(true);
      release();
      expect(await clicked).to.equal(email);
    });

    it("renews the autofill's challenge before it expires", async () => {
      await call('signOut');
      await page.clock.install();
      await startAutofill();
      await page.clock.fastForward('05:01');
      await page.waitForFunction('asked.length === 2');
      const seen = await page.evaluate(
        'asked.map((it) => [it.signal.aborted, it.publicKey.challenge.join()])',
      );
      expect(seen.map(([isAborted]) => isAborted)).to.eql([true, false]);
      expect(seen[0][1]).not.to.equal(seen[1][1]);
    });

    it('has the device forget a removed one, but not one whose removal was refused', async () => {
      const [passkey] = (await account()).passkeys;
      await page.evaluate(`{
        const signal = PublicKeyCredential.signalUnknownCredential.bind(PublicKeyCredential);
        window.signals = [];
        PublicKeyCredential.signalUnknownCredential = (it) => signals[signals.push(signal(it)) - 1];
        undefined;
      }`);
      const signals = () => page.evaluate('Promise.all(signals).then((all) => all.length)');
      await call('signOut');
      expect(await outcomeOf('removePasskey', passkey)).to.equal('not_signed_in');
      expect([await signals(), (await keysOnDevice()).length]).to.eql([0, 1]);
      await call('signInWithPasskey');
      expect(await outcomeOf('removePasskey', passkey)).to.equal(email);
      expect([await signals(), (await keysOnDevice()).length]).to.eql([1, 0]);
    });
  });
});
