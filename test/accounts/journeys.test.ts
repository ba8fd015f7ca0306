// The main way through each feature, from start to end.
import cookieSession from 'cookie-session';
import { expect } from 'chai';
import express4 from 'express4';
import { Passport } from 'passport';
import { isolate } from 'passport-signin';
import { signedInCookie } from 'passport-signin/mock';
import { Authenticator } from '../support/authenticator.js';
import {
  accountsApps,
  ADA,
  BOB,
  NEW_PASSWORD,
  PASSWORD,
  resultOf,
  SECRET,
  totpCode,
} from './app.js';

const SET_UPS = {
  'express-session': () => ({}),
  'Express 4 and cookie-session': () => ({
    framework: express4,
    sessionMiddleware: cookieSession({ secret: SECRET }),
    before: [express4.json()],
  }),
  'an isolated Passport': () => ({ passport: isolate(new Passport(), 'member') }),
};
const WORK = { providers: [{ name: 'work', label: 'Work', trustEmail: true }] };
const ORIGIN = 'https://notes.example';

for (const [name, how] of Object.entries(SET_UPS)) {
  describe(`accounts on ${name}`, () => {
    const openApp = accountsApps();
    const open = (options) => openApp(options, how());

    it('signs up by address, out, and in again', async () => {
      const app = await open();
      const ada = app.client();
      const begun = await ada.call('/sign-up', { email: ' Ada@Example.com', password: PASSWORD });
      expect([begun.status, begun.json.step]).to.eql([202, 'email_code']);
      expect(await app.accounts.find({ email: ADA })).to.equal(undefined);
      expect(resultOf(await app.enterCode(ada))).to.equal(ADA);
      expect(await ada.id()).to.equal((await app.accounts.find({ email: ADA })).id);

      const copy = ada.copy();
      expect((await ada.call('/sign-out')).json.user).to.equal(null);
      expect(await copy.id()).to.equal(null);
      expect(resultOf(await ada.call('/sign-in', { username: ADA, password: PASSWORD }))).to.equal(
        ADA,
      );
      expect((await ada.account()).sessions.map(({ current }) => current)).to.eql([true]);
      expect(app.events.map(({ type }) => type)).to.eql([
        'signed_up',
        'signed_in',
        'signed_out',
        'signed_in',
      ]);
    });

    it('changes a password, which ends the other logins and is mailed', async () => {
      const app = await open();
      const ada = await app.signUp();
      const [other, copy] = [await app.signIn(), ada.copy()];
      expect(resultOf(await ada.call('/account/password', { password: NEW_PASSWORD }))).to.equal(
        ADA,
      );
      expect([await other.id(), await copy.id()]).to.eql([null, null]);
      expect(await ada.id()).to.be.a('string');
      expect(await app.lastMail()).to.include({ kind: 'notice', to: ADA });
      expect(await (await app.signIn(ADA, NEW_PASSWORD)).id()).to.be.a('string');
    });

    it('resets a password after the second factor, and signs nobody in before', async () => {
      const app = await open();
      const owner = await app.signUp();
      const { key } = await app.addTotp(owner);
      const ada = app.client();
      await ada.call('/forgot-password', { email: ADA });
      expect(resultOf(await app.enterCode(ada))).to.equal('second_factor');
      expect(resultOf(await ada.call('/second-factor', { code: totpCode(key) }))).to.equal(
        'new_password',
      );
      expect(await ada.id()).to.equal(null);
      expect(resultOf(await ada.call('/new-password', { password: NEW_PASSWORD }))).to.equal(ADA);
      expect(await owner.id()).to.equal(null);
      expect(resultOf(await ada.call('/account/totp/remove'))).to.equal(ADA);
    });

    it('trusts a browser, whose login must step up before a change', async () => {
      const app = await open();
      const { key, recoveryCodes } = await app.addTotp(await app.signUp());
      const ada = await app.signIn();
      await ada.call('/second-factor', { code: totpCode(key), trust: true });
      await ada.call('/sign-out');
      expect(await (await app.signIn(ADA, PASSWORD, ada)).id()).to.be.a('string');
      expect(resultOf(await ada.call('/account/recovery-codes'))).to.equal(
        'reauthentication_required',
      );
      expect(resultOf(await ada.call('/second-factor', { code: recoveryCodes[0] }))).to.equal(ADA);
      expect((await ada.call('/account/recovery-codes')).json.recoveryCodes).to.have.length(10);
      expect((await ada.account()).sessions).to.have.length(2);
    });

    it('changes an address once the new one is proved', async () => {
      const app = await open();
      const ada = await app.signUp();
      expect((await ada.call('/account/email', { email: BOB })).json.user.email).to.equal(ADA);
      expect(resultOf(await app.enterCode(ada))).to.equal(BOB);
      expect(await app.lastMail()).to.include({ kind: 'notice', to: ADA });
    });

    it('signs a newcomer up by a mailed code, and asks for required fields', async () => {
      const fields = [{ name: 'terms', label: 'I agree', type: 'checkbox', required: true }];
      const app = await open({ emailCodes: true, fields });
      const ada = app.client();
      await ada.call('/email', { email: ADA });
      expect(resultOf(await app.enterCode(ada))).to.equal('details');
      expect((await ada.call('/details')).json).to.include({
        code: 'invalid_field',
        field: 'terms',
      });
      expect(resultOf(await ada.call('/details', { terms: true }))).to.equal(ADA);
      expect((await ada.account()).fields).to.eql({ terms: true });
    });

    it('signs up with a provider, and keeps that last way in', async () => {
      const app = await open(WORK);
      const ada = app.client();
      const start = ada.get('/auth/work?returnTo=/notes');
      expect((await app.viaProvider(ada, { email: ADA, start })).location).to.equal('/notes');
      const { email, profile, identities } = await ada.account();
      expect([email, profile.email]).to.eql([null, ADA]);
      const removal = await ada.call('/account/identities/remove', { id: identities[0].id });
      expect(resultOf(removal)).to.equal('last_way_in');
    });

    it("holds a provider's identity until the account with its address signs in", async () => {
      const app = await open(WORK);
      await app.signUp();
      const ada = app.client();
      await app.viaProvider(ada, { email: ADA });
      expect(await ada.state()).to.include({ user: null, step: 'link' });
      await app.signIn(ADA, PASSWORD, ada);
      expect(await ada.state()).to.include({ step: null });
      expect((await ada.account()).identities.map(({ key }) => key)).to.eql(['work:u-1']);
    });

    it('links a provider, but not to two accounts', async () => {
      const app = await open(WORK);
      const link = (client) =>
        app.viaProvider(client, {
          start: client.call('/account/identities', { provider: 'work' }),
        });
      const [ada, bob] = [await app.signUp(), await app.signUp(BOB)];
      await link(ada);
      expect((await ada.account()).identities).to.have.length(1);
      expect(resultOf(await link(bob))).to.equal('linked_elsewhere');
    });

    it('adds a passkey, signs in with it, and removes it', async () => {
      const app = await open({ passkeys: { origins: [ORIGIN] } });
      const ada = await app.signUp(ADA, {}, app.client({ 'user-agent': 'Firefox/140 Android' }));
      const device = new Authenticator(ORIGIN);
      const credential = device.register((await ada.call('/account/passkeys/options')).json);
      expect(resultOf(await ada.call('/account/passkeys', { credential }))).to.equal(ADA);
      expect((await ada.account()).passkeys[0].device).to.equal('Firefox (Android)');
      const signIn = async (client = app.client()) =>
        client.call('/passkey', {
          credential: device.sign((await client.call('/passkey/options')).json),
        });
      expect(resultOf(await signIn())).to.equal(ADA);
      await ada.call('/account/passkeys/remove', { id: credential.id });
      expect(resultOf(await signIn())).to.equal('token_invalid');
    });

    it('blocks an account, and deletes one', async () => {
      const app = await open({ usernames: true });
      const ada = app.client();
      const { id } = (await ada.call('/sign-up', { username: 'Ada', password: PASSWORD })).json
        .user;
      await app.accounts.block(id);
      expect(await ada.id()).to.equal(null);
      expect(
        resultOf(await ada.call('/sign-in', { username: 'ada', password: PASSWORD })),
      ).to.equal('not_allowed');
      await app.accounts.unblock(id);
      await app.signIn('ada ', PASSWORD, ada);
      expect((await ada.call('/account/remove')).json.user).to.equal(null);
      expect(await app.accounts.list()).to.eql([]);
    });

    it('works with signedInCookie', async () => {
      const app = await open();
      const user = await app.accounts.add({ email: ADA });
      const cookie = await signedInCookie(app.express, app.passport, user);
      expect((await app.client({ cookie }).state()).user.id).to.equal(user.id);
    });
  });
}
