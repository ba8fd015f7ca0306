import { expect } from 'chai';
import { Authenticator } from '../support/authenticator.js';
import { closingAfterEach } from '../support/http.js';
import {
  appCode,
  AS_BROWSER,
  catchingErrorLog,
  openNotes,
  openNotesWithMail,
  PASSWORD,
  recoveryCodesOn,
  SECRET,
} from './notes-support.js';

const ADA = 'ada@example.com';

describe('notes app: the second factor', () => {
  const closing = closingAfterEach();
  const logged = catchingErrorLog();
  let app, ada, device, key, recoveryCodes;
  beforeEach(async () => {
    app = closing(await openNotesWithMail({ SESSION_SECRET: SECRET }));
    device = new Authenticator(app.url);
    ada = app.visitor();
    await ada.signInWith('github', 'ada');
    await ada.addPasskey(device);
    ({ key, recoveryCodes } = await ada.setUpAuthenticator());
  });

  const setPassword = () =>
    ada.submit('/profile/password', { username: 'ada', password: PASSWORD });
  async function halfSignedIn(server = app) {
    const visitor = server.visitor(AS_BROWSER);
    await visitor.signInWith('github', 'ada');
    return visitor;
  }

  it('is asked for after every first factor, a forgotten password included', async () => {
    await setPassword();
    await ada.proveAddress('/profile/email', ADA);
    for (const firstFactor of [
      (it) => it.submitAndFollow('/login', { username: 'ada', password: PASSWORD }),
      (it) => it.signInWith('github', 'ada'),
      (it) => it.proveAddress('/login/email', ADA),
      (it) => it.proveAddress('/login/forgot', ADA),
    ]) {
      const visitor = app.visitor(AS_BROWSER);
      expect(new URL((await firstFactor(visitor)).url).pathname).to.equal('/login/code');
      expect(await visitor.user()).to.equal(undefined);
      for (const path of ['/profile/password', '/profile/authenticator/remove']) {
        expect((await visitor.submit(path)).location).to.include('session_ended');
      }
      await visitor.submit('/login/code', { code: recoveryCodes.pop() });
      expect(await visitor.user()).to.include({ id: 1 });
    }
  });

  it('is asked of a script too, whose earlier cookie has ended', async () => {
    const [bob, script] = [app.visitor(), app.visitor()];
    await bob.register('bob');
    await script.logIn('bob');
    const { key } = await bob.setUpAuthenticator();
    expect(await script.user()).to.equal(undefined);

    const login = await script.logIn('bob');
    expect([login.status, login.json.error.code]).to.eql([401, 'second_factor_required']);
    expect(await script.user()).to.equal(undefined);
    const wrong = await script.post('/auth/code', { json: { code: appCode(key, 9) } });
    expect([wrong.status, wrong.json.error.code]).to.eql([401, 'code_rejected']);
    const right = await script.post('/auth/code', { json: { code: appCode(key) } });
    expect(right.json).to.eql({ user: { id: 2, username: 'bob', providers: [] } });
    expect(right.headers.get('set-cookie')).to.include('Expires=');
  });

  it('admits one of those who bring the same code at once', async () => {
    const visitors = [await halfSignedIn(), await halfSignedIn(), await halfSignedIn()];
    const code = appCode(key);
    const replies = await Promise.all(visitors.map((it) => it.submit('/login/code', { code })));
    expect(replies.filter(({ location }) => location === '/notes')).to.have.length(1);
  });

  it('says how long to wait after many wrong codes', async () => {
    const visitor = await halfSignedIn();
    const guess = () => visitor.submitAndFollow('/login/code', { code: appCode(key, 9) });
    for (let tries = 0; tries < 5; tries++) await guess();
    expect((await guess()).text).to.match(/Try again in (1 minute|\d+ seconds)/);
  });

  it('takes only the newest recovery codes', async () => {
    const [code] = recoveryCodesOn(await ada.submit('/profile/recovery-codes'));
    const visitor = await halfSignedIn();
    const old = await visitor.submit('/login/code', { code: recoveryCodes[0] });
    expect(old.location).to.include('code_rejected');
    await visitor.submit('/login/code', { code });
    expect((await visitor.get('/profile')).text).to.include('9 left');
  });

  it("takes the user's own passkey in place of a code, and no other", async () => {
    const [bob, bobsDevice] = [app.visitor(), new Authenticator(app.url)];
    await bob.signInWith('github', 'bob');
    await bob.addPasskey(bobsDevice);
    const visitor = await halfSignedIn();
    await visitor.usePasskey(bobsDevice);
    expect(await visitor.user()).to.equal(undefined);
    await visitor.usePasskey(device, { verified: false });
    expect(await visitor.user()).to.include({ id: 1 });
  });

  it('is no longer asked for once it is turned off', async () => {
    await ada.submit('/profile/authenticator/remove');
    expect(await (await halfSignedIn()).user()).to.include({ id: 1 });
    expect((await ada.submitAndFollow('/profile/recovery-codes')).text).to.include('Set one up');
  });

  it('takes a name with a colon, or a long one, for the label in the app', async () => {
    for (const name of ['a:b', '🔑'.repeat(100)]) {
      const visitor = app.visitor();
      await visitor.register(name);
      expect((await visitor.setUpAuthenticator()).recoveryCodes).to.have.length(10);
    }
  });

  it('outlives a new SESSION_SECRET if TOTP_SECRET keeps the old one', async () => {
    const env = { DATA_DIR: app.dataDir, SESSION_SECRET: 'new', TOTP_SECRET: SECRET };
    const visitor = await halfSignedIn(closing(await openNotes(env)));
    await visitor.submit('/login/code', { code: appCode(key) });
    expect(await visitor.user()).to.include({ id: 1 });
  });

  it('takes no code once its secret is lost, but can still be turned off', async () => {
    const env = { DATA_DIR: app.dataDir, SESSION_SECRET: SECRET, TOTP_SECRET: 'another' };
    const restarted = closing(await openNotes(env));
    const visitor = await halfSignedIn(restarted);
    expect((await visitor.submit('/login/code', { code: appCode(key) })).status).to.equal(500);
    expect(logged.join()).to.include('secret');
    const { text } = await ada.copy(restarted.url).get('/profile');
    expect(text).to.include('Turn it off, and set it up again');
  });
});
