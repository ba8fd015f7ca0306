// Runs docs/passkeys.md itself: its SQL, its server code, its forms and its script.
import { createServer } from 'node:http';
import { expect } from 'chai';
import express from 'express';
import { Passport } from 'passport';
import * as root from 'passport-signin';
import { Authenticator, PASSWORD_MANAGER } from '../../support/authenticator.js';
import { launchBrowser } from '../../support/browser.js';
import { later } from '../../support/clock.js';
import { closingAfterEach, serve, Visitor } from '../../support/http.js';
import { LAND, logIn, PASSWORD, SECRET } from '../../support/set-up-app.js';
import { onEachDatabase, openTables, pageOf, run } from '../pages.js';

const { blockWith, compiled } = await pageOf('passkeys.md');
const passwordHash = await root.hashPassword(PASSWORD, { cost: 4 });
const MINUTE = 60_000;
const USERS = ['ada', 'bob'];

/** The page's code, in an app with passwords and three pages. */
async function startExample({ query }, { asSecondFactor } = {}) {
  const app = express();
  const server = await serve(createServer(app));
  const origin = `http://localhost:${server.port}`;
  const users = { byId: (id) => ({ id, username: id, passwordHash, stamp: 1 }) };
  const env = { ORIGIN: origin, SESSION_SECRET: SECRET };
  const endOtherLogins = () => {}; // test/manual/ runs this page with the real one.
  const names = { app, passport: new Passport(), users, query, env, endOtherLogins };

  // The page's second call of setUpSignIn takes the place of its first.
  const stored = { listOf: (id) => passkeys.listOf(id) };
  const setUpSignIn = asSecondFactor
    ? () => run(compiled('secondFactor: {'), { ...names, passkeys: stored }, 'auth')
    : root.setUpSignIn;
  const { auth, passkeys, strategy } = run(
    compiled('new PasskeyStrategy'),
    { ...names, modules: { 'passport-signin': { ...root, setUpSignIn } } },
    '{ auth, passkeys, strategy }',
  );
  auth.use(new root.LocalStrategy({ findUser: users.byId, cost: 4 }));
  run(compiled('DELETE FROM'), { ...names, auth, passkeys });

  // As the doc comment of registrationOptions says.
  app.post('/security-keys/options', async (req, res) => {
    const authenticatorSelection = { residentKey: 'discouraged', userVerification: 'discouraged' };
    const options = await strategy.registrationOptions(req, { name: req.user.username });
    res.json({ ...options, authenticatorSelection });
  });
  app.post('/security-keys', auth.authorize('passkey'), (_req, res) => res.redirect('/settings'));

  const page = (path, html) =>
    app.get(path, (req, res) => res.send(`<h1>${root.failureOf(req)?.code ?? ''}</h1>${html}`));
  const signingIn = blockWith('action="/login/passkey"');
  const adding = signingIn.replace('/login/passkey', '/passkeys');
  page('/settings', adding);
  page('/security-keys', adding.replace('/passkeys', '/security-keys'));
  page(['/login', '/login/second'], signingIn);
  page('/login/autofill', blockWith('username webauthn') + signingIn);
  app.get('/passkey.js', (_req, res) => res.type('js').send(blockWith('askDevice')));
  app.post('/login', auth.authenticate('local', LAND));
  app.get(['/', '/home'], (req, res) =>
    res.type('text').send(`${req.user?.id} by ${auth.loginOf(req)?.methods}`),
  );
  return { origin, url: server.url, passkeys, close: server.close };
}

describe('the manual on passkeys', () => {
  it("makes an Android app's origin from its fingerprint", () => {
    const env = { ORIGIN: 'https://app.example', ANDROID_SHA256: Array(32).fill('FB').join(':') };
    const origin = run(blockWith('apk-key-hash'), { env }, 'origin');
    expect(origin).to.eql([env.ORIGIN, `android:apk-key-hash:${'-_v7'.repeat(10)}-_s`]);
  });

  onEachDatabase((openFreshTables) => {
    const closing = closingAfterEach();
    let db, example;
    beforeEach(async () => {
      db = closing(await openFreshTables(USERS));
      example = closing(await startExample(db));
    });

    async function answer(visitor, path, make) {
      const credential = JSON.stringify(make((await visitor.post(`${path}/options`)).json));
      return visitor.post(path, { form: { credential } });
    }
    async function withPasskey(name, traits) {
      const [visitor, device] = [new Visitor(example.url), new Authenticator(example.origin)];
      await logIn(visitor, name);
      await answer(visitor, '/passkeys', (options) => device.register(options, traits));
      return { visitor, device, id: device.keys[0].id };
    }
    const signIn = (device) =>
      answer(new Visitor(example.url), '/login/passkey', (options) => device.sign(options));

    it('adds a passkey with the longest ID, signs in, and stores the use', async () => {
      const id = Buffer.from(crypto.getRandomValues(new Uint8Array(1023))).toString('base64url');
      const { device, visitor } = await withPasskey('ada', { id });
      expect((await signIn(device)).location).to.equal('/');
      expect(await example.passkeys.find(id)).to.include({ userId: 'ada', counter: 1 });
      const listed = (await visitor.get('/passkeys')).json;
      expect(listed.map((it) => [it.id, typeof it.lastUsedAt])).to.eql([[id, 'string']]);
    });

    it('inserts an ID once, and never inserts in update', async () => {
      const { passkeys } = example;
      const adas = await passkeys.find((await withPasskey('ada')).id);
      const copies = Array.from({ length: 5 }, () => ({ ...adas, id: 'new' }));
      expect((await Promise.all(copies.map(passkeys.add))).filter(Boolean)).to.eql([true]);
      expect(await passkeys.add({ ...adas, userId: 'bob' })).to.equal(false);
      await passkeys.update({ ...adas, id: 'gone', userId: 'bob' });
      expect(await passkeys.listOf('bob')).to.eql([]);
      expect(await passkeys.find(adas.id)).to.eql(adas);
    });

    it('removes a passkey only for its owner, after a recent login on this site', async () => {
      const [ada, bob] = [await withPasskey('ada'), await withPasskey('bob')];
      const remove = ({ visitor }, headers) =>
        visitor.post(`/passkeys/${ada.id}/remove`, { headers });
      await remove(bob);
      await remove(ada, { origin: 'https://other.example' });
      await later(11 * MINUTE, () => remove(ada));
      expect((await signIn(ada.device)).location).to.equal('/');
      await remove(ada);
      expect((await signIn(ada.device)).json.code).to.equal('token_invalid');
    });

    it("deletes a user's passkeys with the user", async () => {
      const { id } = await withPasskey('ada');
      await db.query('DELETE FROM users WHERE id = $1', 'ada');
      expect(await example.passkeys.find(id)).to.equal(undefined);
    });
  });

  describe('in Chromium, with its virtual authenticator', function () {
    this.timeout(60_000);
    const closing = closingAfterEach();
    let browser, example, context, page, devTools, authenticatorId;
    before(async function () {
      browser = await launchBrowser(this);
    });
    after(() => browser?.close());

    beforeEach(async () => {
      const database = closing(await openTables('SQLite', ':memory:', USERS));
      example = closing(await startExample(database, { asSecondFactor: true }));
      context = closing(await browser.newContext({ baseURL: example.origin }));
      page = await context.newPage();
      devTools = await context.newCDPSession(page);
      await devTools.send('WebAuthn.enable', { enableUI: false });
    });

    const tellDevice = (command, how) =>
      devTools.send(`WebAuthn.${command}`, { authenticatorId, ...how });
    const givePassword = () =>
      context.request.post('/login', { form: { username: 'ada', password: PASSWORD } });
    const shown = () => page.locator('body').innerText();
    const notice = () => page.locator('[role=alert]:not(:empty)').innerText();

    /** Presses the form's button, and waits for the page that follows. */
    async function press() {
      await Promise.all([page.waitForEvent('load'), page.click('button')]);
      return page.url().replace(example.origin, '');
    }

    /** Gives the browser a device, and adds a passkey on it for ada. */
    async function addPasskey(traits, path = '/settings') {
      const options = {
        ...{ protocol: 'ctap2', transport: 'internal', automaticPresenceSimulation: true },
        ...{ hasResidentKey: true, hasUserVerification: true, isUserVerified: true },
        ...traits,
      };
      ({ authenticatorId } = await devTools.send('WebAuthn.addVirtualAuthenticator', { options }));
      await givePassword();
      await page.goto(path);
      expect(await press()).to.equal('/settings');
      return (await example.passkeys.listOf('ada'))[0];
    }

    async function visitAfresh(path) {
      await context.clearCookies();
      await page.goto(path, { waitUntil: path.includes('autofill') ? 'commit' : 'load' });
    }

    it('adds a synced passkey, only once, and signs in with the button', async () => {
      const passkey = await addPasskey({
        defaultBackupEligibility: true,
        defaultBackupState: true,
      });
      expect(passkey).to.include({ userVerified: true, backupEligible: true, backedUp: true });
      expect(passkey.transports).to.eql(['internal']);
      await page.click('button');
      expect(await notice()).to.match(/already has a passkey/);

      await visitAfresh('/login');
      await press();
      expect(await shown()).to.equal('ada by passkey');
    });

    it("adds a passkey and signs in with a password manager's own objects", async () => {
      await page.addInitScript(PASSWORD_MANAGER);
      await addPasskey();
      await visitAfresh('/login');
      await press();
      expect(await shown()).to.equal('ada by passkey');
    });

    it('shows why no passkey can be added', async () => {
      await page.goto('/settings');
      await page.click('button');
      expect(await notice()).to.equal('Sign in to continue.');
    });

    it('signs in by autofill', async () => {
      await addPasskey();
      await visitAfresh('/login/autofill');
      await page.waitForURL('/');
      expect(await shown()).to.equal('ada by passkey');
    });

    it('renews the challenge of a waiting autofill, which gives way to the button', async () => {
      await addPasskey();
      await tellDevice('setAutomaticPresenceSimulation', { enabled: false });
      await page.clock.install();
      const asked = () => page.waitForResponse('/login/passkey/options');
      await Promise.all([asked(), visitAfresh('/login/autofill')]);
      await Promise.all([asked(), page.clock.fastForward(5 * MINUTE)]);

      await page.route('/login/passkey/options', async (route) => {
        await tellDevice('setAutomaticPresenceSimulation', { enabled: true });
        await route.continue();
      });
      await press();
      expect(await shown()).to.equal('ada by passkey');
    });

    it('asks for the passkey after a password, however many the user has', async () => {
      const passkey = await addPasskey();
      for (let count = 0; count < 70; count++) {
        const id = Buffer.from(`older ${count}`).toString('base64url');
        await example.passkeys.add({ ...passkey, id, createdAt: '2020-01-01T00:00:00.000Z' });
      }
      await visitAfresh('/login/second');
      expect((await givePassword()).status()).to.equal(401);
      await press();
      expect(await shown()).to.equal('ada by local,passkey');
    });

    it('takes a security key without a PIN as the second factor', async () => {
      const plain = { hasResidentKey: false, hasUserVerification: false, isUserVerified: false };
      const passkey = await addPasskey({ ...plain, transport: 'usb' }, '/security-keys');
      expect(passkey.userVerified).to.equal(false);
      await visitAfresh('/login/second');
      await givePassword();
      await press();
      expect(await shown()).to.equal('ada by local,passkey');
    });

    it('refuses a bad signature, and an answer without verification or presence', async () => {
      await addPasskey();
      await visitAfresh('/login');
      for (const fault of ['isBogusSignature', 'isBadUV', 'isBadUP']) {
        await tellDevice('setResponseOverrideBits', { [fault]: true });
        expect(await press(), fault).to.equal('/login?failure=token_invalid');
      }
      await tellDevice('setResponseOverrideBits', {});
      expect(await press()).to.equal('/');
    });
  });
});
