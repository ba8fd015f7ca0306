// One walk through each strategy that keeps something between two requests.
import { expect } from 'chai';
import { TOTP } from 'otpauth';
import { EmailStrategy, TotpStrategy } from 'passport-signin';
import { PasskeyStrategy } from 'passport-signin/passkey';
import { Authenticator, passkeysInMemory } from '../../support/authenticator.js';
import { later } from '../../support/clock.js';
import { logIn, SECRET, whoIs } from '../../support/set-up-app.js';
import { appOpener, resultOf } from './app.js';

const ORIGIN = 'https://app.example';

export function factorScenarios(host) {
  describe('with a session', () => walks(host, true));
  describe('with none', () => walks(host, false));
}

function walks(host, hasSessions) {
  const openApp = appOpener(host);
  const options = hasSessions ? {} : { session: false };

  async function open() {
    const secondFactor = { when: (user) => user.hasFactor, url: '/login/code' };
    const app = await openApp({ secondFactor }, { hasSessions });
    app.route('/password', app.authenticate('local', options));
    return {
      ...app,
      /** Without a session, only a password in the same request makes a login recent. */
      recently: hasSessions ? [] : [app.authenticate('local', options)],
    };
  }

  /** Posts ada's password beside the other fields. */
  const post = (visitor, path, fields) => logIn(visitor, 'ada', { path, ...fields });

  async function expectSignedIn(visitor, reply, methods) {
    expect(resultOf(reply), reply.text).to.equal('ada');
    if (hasSessions) expect((await visitor.get('/me')).json.login.methods).to.eql(methods);
    else expect([...visitor.cookies.keys()]).to.eql([]);
  }

  it('sets up an authenticator app, and then needs its code or a recovery code', async () => {
    const app = await open();
    const ada = app.users.get('ada');
    const records = {
      get: () => ada.hasFactor,
      replace: (_id, next, previous) =>
        (ada.hasFactor ?? null) === previous && Boolean((ada.hasFactor = next)),
    };
    const totp = new TotpStrategy({ issuer: 'Notes', secret: SECRET, records });
    app.passport.use(totp);
    app.route('/key', app.recently, (req) => totp.newKey(req, { account: 'ada' }));
    app.route('/confirm', [...app.recently, app.authorize('totp', options)]);
    app.route('/login/code', app.authenticate('totp', options));

    const owner = app.client();
    await post(owner, '/password');
    const shown = await post(owner, '/key');
    const phone = new TOTP({ secret: shown.json.key });
    const confirmed = await post(owner, '/confirm', { code: phone.generate() });
    for (const { headers } of [shown, confirmed]) {
      expect(headers.get('cache-control')).to.equal('no-store');
    }

    await later(30_000, async () => {
      for (const code of [phone.generate(), confirmed.json.info.recoveryCodes[0]]) {
        const [visitor, second] = [app.client(), app.browser()];
        expect(resultOf(await post(visitor, '/password'))).to.equal('second_factor_required');
        const reply = await visitor.post('/login/code', { json: { code } });
        await expectSignedIn(visitor, reply, ['local', 'totp']);

        await post(second, '/password');
        const spent = await second.post('/login/code', { form: { code } });
        expect(spent.location).to.equal('/login/code?failure=code_rejected');
        expect(await whoIs(second)).to.equal(null);
      }
    });
  });

  it('signs in with a mailed code, once, and does not take it for a second factor', async () => {
    const app = await open();
    let deliver;
    const settings = {
      secret: SECRET,
      callbackURL: `${app.url}/email/code`,
      send: (mail) => deliver(mail),
    };
    const email = new EmailStrategy(settings, ({ address }) => app.users.get(address.slice(0, 3)));
    app.passport.use(email);
    app.route('/email', app.authenticate('email', options));
    app.route('/email/code', [], (req) => ({ address: email.pendingAddressOf(req) }));
    async function ask(visitor) {
      const mail = new Promise((resolve) => (deliver = resolve));
      const reply = await visitor.post('/email', { form: { email: 'ada@example.com' } });
      return { reply, form: { code: (await mail).code } };
    }

    const ada = app.client();
    const { reply, form } = await ask(ada);
    expect([reply.status, app.reached]).to.eql([202, []]);
    expect((await ada.get('/email/code')).json.address).to.equal('ada@example.com');
    expect(resultOf(await app.client().post('/email', { form }))).to.equal('session_lost');
    const copy = ada.copy();
    await expectSignedIn(ada, await ada.post('/email', { form }), ['email']);
    expect((await copy.post('/email', { form })).status).to.equal(401);

    app.users.get('ada').hasFactor = true;
    const browser = app.browser();
    const page = await ask(browser);
    expect(page.reply).to.include({ status: 303, location: settings.callbackURL });
    const held = await browser.post('/email', { form: page.form });
    expect(held.location).to.equal('/login/code?failure=second_factor_required');
    expect((await browser.get('/me')).json).to.eql({ id: null, pending: 'ada' });
    expect(app.reached).to.eql(['ada']);
  });

  it('adds a passkey, and takes it as the only factor and as the second', async () => {
    const app = await open();
    const passkeys = passkeysInMemory();
    const passkey = new PasskeyStrategy({ origin: ORIGIN, rpName: 'Notes', passkeys });
    app.passport.use(passkey);
    app.route('/add/options', app.recently, (req) =>
      passkey.registrationOptions(req, { name: 'ada' }),
    );
    app.route('/add', [...app.recently, app.authorize('passkey', options)]);
    app.route('/passkey/options', [], (req, res) => passkey.signInOptions(req, res));
    app.route('/passkey', app.authenticate('passkey', options));

    const [owner, device] = [app.client(), new Authenticator(ORIGIN)];
    await post(owner, '/password');
    const credential = JSON.stringify(device.register((await post(owner, '/add/options')).json));
    expect((await post(owner, '/add', { credential })).json.info.passkey.userId).to.equal('ada');

    app.users.get('ada').hasFactor = true;
    for (const first of [[], ['local']]) {
      const visitor = app.client();
      if (first.length > 0) {
        expect(resultOf(await post(visitor, '/password'))).to.equal('second_factor_required');
      }
      const json = device.sign((await visitor.post('/passkey/options')).json);
      const copy = visitor.copy();
      await expectSignedIn(visitor, await visitor.post('/passkey', { json }), [
        ...first,
        'passkey',
      ]);
      expect((await copy.post('/passkey', { json })).status).to.equal(401);
    }
  });
}
