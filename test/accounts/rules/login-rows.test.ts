import { expect } from 'chai';
import express from 'express';
import { OidcStrategy } from 'passport-signin';
import { later } from '../../support/clock.js';
import { logoutToken } from '../../support/logouts.js';
import { CLIENT } from '../../support/stand-in.js';
import { accountsApps, ADA, PASSWORD } from '../app.js';
import {
  addRoute,
  comeByProvider,
  dumpOf,
  inCookie,
  interrupted,
  MINUTE,
  outcome,
  SESSIONS,
  TERMS,
  WORK,
} from '../scenes.js';

const FIREFOX = 'Mozilla/5.0 (X11; Linux x86_64; rv:130.0) Gecko/20100101 Firefox/130.0 <b>';

describe('accounts: every login has a row', () => {
  const open = accountsApps();

  for (const [name, how] of Object.entries(SESSIONS)) {
    it(`ends a login whose row is removed, on ${name}`, async () => {
      const app = await open({}, how());
      const [first, second] = [await app.signUp(), await app.signIn()];
      const [other, own] = (await second.account()).sessions;
      expect([other.current, own.current]).to.eql([false, true]);
      await second.call('/account/sessions/remove', { id: other.id });
      expect(await first.id()).to.equal(null);
      const copy = second.copy();
      expect((await second.call('/account/sessions/remove', own)).json.user).to.equal(null);
      expect(await copy.id()).to.equal(null);
    });

    it(`ends the login that a new sign-in replaces, on ${name}`, async () => {
      const app = await open({}, how());
      const ada = await app.signUp();
      const copy = ada.copy();
      await app.signIn(ADA, PASSWORD, ada);
      expect(await copy.id()).to.equal(null);
    });
  }

  it('ends a login on another server', async () => {
    const one = await open({}, inCookie());
    const two = await open({ database: one.database }, inCookie());
    const ada = await one.signUp();
    const there = ada.copy(two.url);
    expect(await there.id()).to.equal(await ada.id());
    await ada.call('/sign-out');
    expect(await there.id()).to.equal(null);
  });

  it('signs out everywhere, which needs a login', async () => {
    const app = await open();
    const [ada, other] = [await app.signUp(), await app.signIn()];
    expect(await outcome(ada, '/sign-out', { everywhere: true })).to.equal(200);
    expect([await ada.id(), await other.id()]).to.eql([null, null]);
    expect((await app.accounts.find({ email: ADA })).sessions).to.eql([]);
    expect(await outcome(ada, '/sign-out', { everywhere: true })).to.equal('not_signed_in');
    expect(await outcome(ada, '/sign-out')).to.equal(200);
  });

  it('lets a sign-out win that was sent before a new password was answered', async () => {
    const app = await open({}, inCookie());
    const ada = await app.signUp();
    const tab = ada.copy();
    await ada.call('/account/password', { password: PASSWORD });
    await tab.call('/sign-out');
    expect(await ada.id()).to.equal(null);
  });

  it('does not bring a row back by noting its use', async () => {
    const app = await open({}, inCookie());
    const ada = await app.signUp();
    const signOut = () => ada.copy().call('/sign-out');
    await later(6 * MINUTE, () => interrupted(() => ada.id(), signOut, 'touchLogin'));
    expect(await ada.id()).to.equal(null);
  });

  it("keeps an account's newest 100", async () => {
    const app = await open();
    const oldest = await app.signUp();
    const id = await oldest.id();
    addRoute(app, 'enter', (req) => app.accounts.auth.signIn(req, { id }));
    for (let count = 1; count < 100; count++) await app.client().call('/enter');
    expect(await oldest.id()).to.equal(id);
    const newest = await app.signIn();
    expect([await oldest.id(), (await newest.account()).sessions.length]).to.eql([null, 100]);
  });

  it('names the device, notes its use every few minutes, and stores no IP address', async () => {
    const app = await open();
    const ada = await app.signUp(ADA, {}, app.client({ 'user-agent': FIREFOX }));
    const sessionOf = async () => (await ada.account()).sessions[0];
    const first = await sessionOf();
    expect(first).to.have.keys('id', 'device', 'startedAt', 'lastSeenAt', 'current');
    expect(first.device).to.equal('Firefox (Linux)');
    expect(await later(4 * MINUTE, sessionOf)).to.eql(first);
    expect((await later(6 * MINUTE, sessionOf)).lastSeenAt).not.to.equal(first.lastSeenAt);
    expect(dumpOf(app)).to.include(ADA).and.not.include('127.0.0.1');
  });

  it('ends a login after "lifetime", and lists it no longer', async () => {
    const app = await open({ lifetime: 3600 });
    const ada = await app.signUp();
    await later(60 * MINUTE, async () => {
      expect((await app.accounts.find({ email: ADA })).sessions).to.eql([]);
      expect(await ada.id()).to.equal(null);
    });
  });

  it('ends a login that has no row', async () => {
    const app = await open();
    addRoute(app, 'spoil', (req) => delete req.session.signinLogin.row);
    const ada = await app.signUp();
    await ada.call('/spoil');
    expect(await ada.id()).to.equal(null);
  });

  for (const [name, fields, paths] of [
    ['no step', [], []],
    ['the step details', [TERMS], ['/details']],
    ['a skipped link', [TERMS], ['/link/skip', '/details']],
  ]) {
    it(`lets a provider end a newcomer's login that came by ${name}`, async () => {
      const app = await open({ ...WORK, fields }, { before: [express.urlencoded()] });
      const { work } = app.standIns;
      const callbackURL = app.accounts.callbackURLOf('work');
      const own = { name: 'work', issuer: work.url, profile: true, backchannelLogout: true };
      const strategy = new OidcStrategy({ ...CLIENT, ...own, callbackURL }, app.accounts.verify);
      app.passport.use(strategy);
      addRoute(app, 'logout', (req) => strategy.handleLogout(req));
      if (paths.includes('/link/skip')) await app.accounts.add({ email: ADA });

      const ada = await comeByProvider(app, { email: ADA });
      for (const path of paths) await ada.call(path, { terms: true });
      await ada.call('/account/password', { password: PASSWORD });
      expect(await ada.id()).to.be.a('string');
      const logout_token = await logoutToken(work, { sub: 'u-1' });
      await app.client().post('/auth/logout', { form: { logout_token } });
      expect(await ada.id()).to.equal(null);
    });
  }
});
