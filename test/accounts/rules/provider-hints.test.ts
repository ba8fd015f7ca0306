import { expect } from 'chai';
import { later } from '../../support/clock.js';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, resultOf, totpCode } from '../app.js';
import {
  beginReset,
  comeByProvider,
  inCookie,
  interrupted,
  keysOf,
  link,
  MINUTE,
  outcome,
  reset,
  takeMails,
  trustedBrowser,
  WORK,
} from '../scenes.js';

const HOME = { name: 'home', trustEmail: true };

describe("accounts: a provider's address is only a hint", () => {
  const open = accountsApps();

  it('stays in the profile, and gets the notices while there is no address', async () => {
    const app = await open(WORK);
    const ada = await comeByProvider(app, { email: ADA });
    expect((await ada.account()).email).to.equal(null);
    expect(await app.accounts.find({ email: ADA })).to.equal(undefined);
    await ada.call('/account/email', { email: BOB });
    await app.enterCode(ada);
    await ada.call('/account/password', { password: PASSWORD });
    const notices = (await takeMails(app)).filter(({ kind }) => kind === 'notice');
    expect(notices.map(({ to }) => to)).to.eql([ADA, BOB]);
  });

  it('follows the provider, so an address that was given up gets no notice', async () => {
    const app = await open(WORK);
    await comeByProvider(app, { email: ADA });
    await app.addTotp(await comeByProvider(app, { email: BOB }));
    expect((await takeMails(app)).map(({ to }) => to)).to.eql([BOB]);
  });

  it("mails the provider's name and no code for a forgotten password", async () => {
    const app = await open(WORK);
    await comeByProvider(app, { email: ADA });
    await app.client().call('/forgot-password', { email: ADA });
    const { kind, code, text } = await app.lastMail();
    expect([kind, code]).to.eql(['has_account', undefined]);
    expect(text).to.include('Work');
  });

  for (const path of ['/sign-up', '/email']) {
    it(`lets ${path} make a separate account, and names the provider in the mail`, async () => {
      const app = await open({ ...WORK, emailCodes: true });
      const first = await comeByProvider(app, { email: ADA });
      const second = app.client();
      await second.call(path, { email: ADA, password: PASSWORD });
      expect((await app.lastMail()).text).to.include('Work');
      expect((await app.enterCode(second)).json.user.id).not.to.equal(await first.id());
    });
  }

  for (const [name, providers, verified] of [
    ['the provider has not verified it', WORK.providers, false],
    ['the provider is not trusted with that', ['work'], true],
  ]) {
    it(`is no hint if ${name}`, async () => {
      const app = await open({ providers });
      const id = await (await app.signUp()).id();
      await takeMails(app);
      const other = await comeByProvider(app, { email: ADA, verified });
      expect(await other.id())
        .to.be.a('string')
        .and.not.equal(id);
      await app.addTotp(other);
      expect(await takeMails(app)).to.eql([]);
    });
  }

  describe('the step link', () => {
    async function held(options, how) {
      const app = await open({ ...WORK, ...options }, how);
      const owner = await app.signUp();
      return { app, owner, ada: await comeByProvider(app, { email: ADA }) };
    }

    it('signs nobody in, and links only in its own browser', async () => {
      const { app, ada } = await held();
      expect([await ada.id(), (await ada.state()).step]).to.eql([null, 'link']);
      await app.signIn();
      await app.signIn(ADA, NEW_PASSWORD, ada);
      expect(await keysOf(app)).to.eql([]);
      await app.signIn(ADA, PASSWORD, ada);
      expect(await keysOf(app)).to.eql(['work:u-1']);
      expect((await app.lastMail()).text).to.include('sign in to Notes with Work');
    });

    it("is also begun by another account's hint, and finished by that provider", async () => {
      const app = await open({ providers: [...WORK.providers, HOME] });
      await comeByProvider(app, { name: 'home', email: ADA });
      const ada = await comeByProvider(app, { email: ADA });
      expect((await ada.state()).step).to.equal('link');
      await app.viaProvider(ada, { name: 'home', email: ADA });
      expect((await ada.account()).identities).to.have.length(2);
    });

    it('outlasts other steps, such as a mailed code', async () => {
      const { app, ada } = await held({ emailCodes: true });
      expect(await outcome(ada, '/email', { email: ADA })).to.equal('email_code');
      await app.enterCode(ada);
      expect(await keysOf(app)).to.eql(['work:u-1']);
    });

    it('is finished by a reset, but only once the password is stored', async () => {
      const { app, ada } = await held();
      await beginReset(app, ada);
      expect(await keysOf(app)).to.eql([]);
      await ada.call('/new-password', { password: NEW_PASSWORD });
      expect(await keysOf(app)).to.eql(['work:u-1']);
    });

    for (const [name, options] of [
      ['a trusted browser', {}],
      ['a strategy in "except"', { except: ['local'] }],
    ]) {
      it(`needs the second factor even with ${name}`, async () => {
        const app = await open({ ...WORK, ...options });
        const { recoveryCodes } = await app.addTotp(await app.signUp());
        const ada = options.except ? app.client() : await trustedBrowser(app, recoveryCodes[0]);
        await app.viaProvider(ada, { email: ADA });
        await app.signIn(ADA, PASSWORD, ada);
        expect([(await ada.state()).step, await keysOf(app)]).to.eql(['second_factor', []]);
        await ada.call('/second-factor', { code: recoveryCodes[1] });
        expect(await keysOf(app)).to.eql(['work:u-1']);
      });
    }

    it('is dropped by a sign-in as anyone else, also in a copy of the cookie', async () => {
      const { app, ada } = await held({}, inCookie());
      await app.signUp(BOB);
      const copy = ada.copy();
      await app.signIn(BOB, PASSWORD, ada);
      expect(await ada.state()).to.include({ step: null });
      await app.signIn(ADA, PASSWORD, copy);
      expect([await keysOf(app), await keysOf(app, BOB)]).to.eql([[], []]);
    });

    it('is dropped by a sign-out, after 10 minutes, and by a new stamp', async () => {
      const { app, ada } = await held();
      await ada.call('/sign-out');
      await app.signIn(ADA, PASSWORD, ada);
      const slow = await comeByProvider(app, { email: ADA });
      await later(10 * MINUTE, () => app.signIn(ADA, PASSWORD, slow));
      const stale = await comeByProvider(app, { email: ADA });
      await reset(app);
      expect(await (await app.signIn(ADA, NEW_PASSWORD, stale)).id()).to.be.a('string');
      expect(await keysOf(app)).to.eql([]);
    });

    it('holds only the newest identity', async () => {
      const { app, ada } = await held();
      await app.viaProvider(ada, { sub: 'u-2', email: ADA });
      await app.signIn(ADA, PASSWORD, ada);
      expect(await keysOf(app)).to.eql(['work:u-2']);
    });

    it('links nothing if the password changes during the sign-in', async () => {
      const { app, ada, owner } = await held();
      await interrupted(
        () => ada.call('/sign-in', { username: ADA, password: PASSWORD }),
        () => owner.call('/account/password', { password: NEW_PASSWORD }),
      );
      expect([await ada.id(), await keysOf(app)]).to.eql([null, []]);
    });

    it('links once for two sign-ins at once', async () => {
      const { app, ada } = await held({}, inCookie());
      const signIn = () => app.signIn(ADA, PASSWORD, ada.copy());
      await interrupted(signIn, signIn);
      expect(app.events.filter(({ change }) => change === 'identity_added')).to.have.length(1);
    });

    it('can be skipped for a separate account, once', async () => {
      const { app, ada } = await held({}, inCookie());
      const skip = () => outcome(ada.copy(), '/link/skip');
      const again = async () => expect(await skip()).to.equal('state_mismatch');
      expect(await interrupted(skip, again, 'insert')).to.equal(200);
      expect([await keysOf(app), (await app.accounts.list()).length]).to.eql([[], 2]);
    });
  });

  describe('a link from the account', () => {
    async function begun() {
      const app = await open(WORK);
      const ada = await app.signUp();
      const start = await ada.call('/account/identities', { provider: 'work' });
      return { app, ada, finish: () => app.viaProvider(ada, { start }) };
    }

    it('stores nothing after a sign-out or a new password in the middle', async () => {
      for (const end of [(_app, ada) => ada.copy().call('/sign-out'), (app) => reset(app)]) {
        const { app, ada, finish } = await begun();
        expect(resultOf(await interrupted(finish, () => end(app, ada)))).to.equal('not_signed_in');
        expect(await keysOf(app)).to.eql([]);
      }
    });

    it('may end later than 10 minutes after the sign-in', async () => {
      const app = await open(WORK);
      const ada = await app.signUp();
      const ask = () => ada.call('/account/identities', { provider: 'work' });
      const start = await later(9 * MINUTE, ask);
      await later(11 * MINUTE, () => app.viaProvider(ada, { start }));
      expect(await keysOf(app)).to.eql(['work:u-1']);
    });

    it('is harmless to repeat, and refuses a provider that is not listed', async () => {
      const { app, ada, finish } = await begun();
      await finish();
      await takeMails(app);
      expect((await link(app, ada)).status).to.equal(302);
      expect([await keysOf(app), await takeMails(app)]).to.eql([['work:u-1'], []]);
      const { json } = await ada.call('/account/identities', { provider: 'local' });
      expect(json).to.include({ code: 'invalid_field', field: 'provider' });
    });

    it('stops at 100 identities', async () => {
      const app = await open({ ...WORK, emailCodes: true });
      const identities = Array.from({ length: 100 }, (_it, index) => `work:${index}`);
      await app.accounts.add({ email: ADA, identities });
      const ada = await comeByProvider(app, { sub: '0' });
      expect(resultOf(await link(app, ada))).to.equal('not_allowed');
    });

    it('signs nobody in with an identity that is removed during the sign-in', async () => {
      const { app, ada, finish } = await begun();
      await finish();
      const [{ id }] = (await ada.account()).identities;
      const other = app.client();
      const unlink = () => ada.call('/account/identities/remove', { id });
      await interrupted(() => app.viaProvider(other), unlink);
      expect(await other.id()).to.equal(null);
    });

    it('asks for the second factor at a sign-in with the provider', async () => {
      const { app, ada, finish } = await begun();
      await finish();
      const { key } = await app.addTotp(ada);
      const other = await comeByProvider(app);
      expect(await other.state()).to.include({ user: null, step: 'second_factor' });
      expect(await outcome(other, '/second-factor', { code: totpCode(key) })).to.equal(ADA);
    });
  });
});
