import { expect } from 'chai';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, resultOf, totpCode } from '../app.js';
import {
  addPasskey,
  atOnce,
  beginReset,
  inCookie,
  interrupted,
  link,
  outcome,
  PASSKEYS,
  reset,
  trustedBrowser,
  usePasskey,
  WORK,
} from '../scenes.js';

const NEW = { password: NEW_PASSWORD };

describe('accounts: a forgotten password is a real reset', () => {
  const open = accountsApps();
  const works = async (app, password) => (await (await app.signIn(ADA, password)).id()) !== null;

  it('signs nobody in, and ends nothing, until the password is stored', async () => {
    const app = await open();
    const owner = await app.signUp();
    const ada = app.client();
    await ada.call('/forgot-password', { email: ADA });
    expect(await app.lastMail()).to.include({ kind: 'reset', to: ADA });
    expect(await outcome(ada, '/new-password', NEW)).to.equal('state_mismatch');
    const { status, json } = await app.enterCode(ada);
    expect([status, json.user, json.step]).to.eql([202, null, 'new_password']);
    expect(await outcome(ada, '/account/password', NEW)).to.equal('not_signed_in');
    expect(await owner.id()).to.be.a('string');

    expect(await outcome(ada, '/new-password', NEW)).to.equal(ADA);
    expect(await owner.id()).to.equal(null);
    expect([await works(app, PASSWORD), await works(app, NEW_PASSWORD)]).to.eql([false, true]);
  });

  it('keeps the step after a weak password', async () => {
    const app = await open();
    await app.signUp();
    const ada = await beginReset(app);
    for (const password of ['short', 'password1', ADA]) {
      const { status, json } = await ada.call('/new-password', { password });
      expect([status, json.code, json.field]).to.eql([400, 'invalid_field', 'password']);
    }
    expect(await outcome(ada, '/new-password', NEW)).to.equal(ADA);
  });

  for (const [name, browserFor, options] of [
    ['in a trusted browser', (app, _owner, code) => trustedBrowser(app, code)],
    ['in a signed-in browser', (_app, owner) => owner],
    ['if "except" lists email', (app) => app.client(), { except: ['email'] }],
  ]) {
    it(`asks for the second factor ${name}`, async () => {
      const app = await open(options);
      const owner = await app.signUp();
      const { key, recoveryCodes } = await app.addTotp(owner);
      const ada = await beginReset(app, await browserFor(app, owner, recoveryCodes[0]));
      expect(await outcome(ada, '/new-password', NEW)).to.equal('state_mismatch');
      expect(await outcome(ada, '/second-factor', { code: totpCode(key) })).to.equal(
        'new_password',
      );
      expect((await ada.call('/new-password', NEW)).status).to.equal(200);
      expect((await ada.account()).sessions).to.have.length(1);
    });
  }

  it('takes a passkey as the second factor, and still signs nobody in', async () => {
    const app = await open(PASSKEYS);
    const owner = await app.signUp();
    const device = await addPasskey(owner);
    await app.addTotp(owner);
    const ada = await beginReset(app);
    expect((await usePasskey(ada, device)).json).to.include({ user: null, step: 'new_password' });
    expect(await outcome(ada, '/new-password', NEW)).to.equal(ADA);
  });

  it('dies if the stamp changes just before the password is stored', async () => {
    for (const end of [(_app, owner) => owner.call('/sign-out', { everywhere: true }), null]) {
      const app = await open();
      const owner = await app.signUp();
      const [id, ada] = [await owner.id(), await beginReset(app)];
      const reply = await interrupted(
        () => ada.call('/new-password', NEW),
        () => end?.(app, owner) ?? app.accounts.block(id),
      );
      await app.accounts.unblock(id);
      expect([resultOf(reply), await works(app, PASSWORD)]).to.eql(['state_mismatch', true]);
    }
  });

  it('lets one of two resets through', async () => {
    const app = await open();
    await app.signUp();
    const clients = [await beginReset(app), await beginReset(app)];
    const posts = clients.map((it) => it.call('/new-password', NEW));
    expect(await atOnce(...posts)).to.eql([ADA, 'state_mismatch']);
  });

  it('is ended by a sign-out, also for a copy of the cookie', async () => {
    const app = await open({}, inCookie());
    await app.signUp();
    const ada = await beginReset(app);
    const copy = ada.copy();
    await ada.call('/sign-out');
    expect(await outcome(copy, '/new-password', NEW)).to.equal('state_mismatch');
  });

  it('is ended by a sign-out while its request runs', async () => {
    const app = await open({}, inCookie());
    await app.signUp();
    const ada = await beginReset(app);
    const post = () => ada.call('/new-password', NEW);
    const reply = await interrupted(post, () => ada.copy().call('/sign-out'), 'find');
    expect([resultOf(reply), await works(app, PASSWORD)]).to.eql(['state_mismatch', true]);
  });

  it('is given up by an ordinary sign-in', async () => {
    const app = await open();
    await app.signUp();
    const ada = await app.signIn(ADA, PASSWORD, await beginReset(app));
    expect((await ada.state()).step).to.equal(null);
    expect(await outcome(ada, '/new-password', NEW)).to.equal('state_mismatch');
  });

  it('lists the providers and passkeys that remain in its notice', async () => {
    const app = await open({ ...WORK, ...PASSKEYS });
    const owner = await app.signUp();
    await link(app, owner);
    await addPasskey(owner);
    await reset(app);
    const { kind, text } = await app.lastMail();
    expect(kind).to.equal('notice');
    expect(text).to.include('was reset').and.include('Work and passkeys (1)');
  });

  it('lets the owner in after guesses at the old password', async () => {
    const app = await open();
    await app.signUp();
    for (let count = 0; count < 10; count++) await app.signIn(ADA, BOB);
    expect(await works(app, PASSWORD)).to.equal(false);
    await reset(app);
    expect(await works(app, NEW_PASSWORD)).to.equal(true);
  });
});
