import { expect } from 'chai';
import { hashPassword } from 'passport-signin';
import { openStore } from '../../lib/accounts/store/index.js';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, resultOf, totpCode } from './app.js';
import {
  addPasskey,
  comeByProvider,
  dumpOf,
  link,
  outcome,
  PASSKEYS,
  rejectionOf,
  takeMails,
  usePasskey,
  WORK,
} from './scenes.js';

const KEY = 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP';
const TOWN = { name: 'town', label: 'Town' };

describe('accounts: the methods for administrators', () => {
  const open = accountsApps();
  const codeOf = async (promise) => (await rejectionOf(promise)).code;

  it('finds an account by its ID, address, name or key, and shows no secret', async () => {
    const app = await open({ ...WORK, ...PASSKEYS });
    const ada = await app.signUp();
    await link(app, ada);
    await addPasskey(ada);
    const { key } = await app.addTotp(ada);
    const { id } = await app.accounts.update(await ada.id(), { username: 'Ada' });
    const own = await ada.account();
    const sessions = own.sessions.map((it) => ({ ...it, current: false }));
    for (const by of [
      { id },
      { email: ADA.toUpperCase() },
      { username: 'ada' },
      { key: 'work:u-1' },
    ]) {
      const found = JSON.parse(JSON.stringify(await app.accounts.find(by)));
      expect(found).to.eql({ ...own, sessions, isBlocked: false });
    }
    expect(own).to.include({ hasPassword: true, totp: true, recoveryCodesLeft: 10 });
    expect(JSON.stringify(own)).not.to.match(RegExp(`${key}|\\$2b\\$|stamp|publicKey|raw`));
  });

  it('finds nobody for a value of another type, and refuses an unclear question', async () => {
    const { accounts } = await open();
    await accounts.add({ email: ADA });
    for (const by of [
      { id: {} },
      { email: [ADA] },
      { email: '' },
      { username: null },
      { key: '' },
    ]) {
      expect(await accounts.find(by)).to.equal(undefined);
    }
    for (const by of [undefined, {}, { email: undefined }, { id: 1, email: ADA }, { mail: ADA }]) {
      expect(await codeOf(accounts.find(by))).to.equal('misconfigured');
    }
  });

  it('lists accounts in parts, in the order of their IDs', async () => {
    const { accounts } = await open();
    await accounts.add([10, 2, 1].map((id) => ({ id })));
    const idsOf = async (options) => (await accounts.list(options)).map(({ id }) => id);
    expect([await idsOf({ limit: 2 }), await idsOf({ after: 2 })]).to.eql([[1, 2], [10]]);
    expect(await codeOf(accounts.list({ limit: 0 }))).to.equal('misconfigured');
  });

  it('adds a user whose password, provider and authenticator app work, in silence', async () => {
    const app = await open(WORK);
    const passwordHash = await hashPassword(PASSWORD, { cost: 4 });
    const user = { email: ADA, passwordHash, identities: ['work:u-1'], totpKey: KEY };
    expect(await app.accounts.add(user)).to.eql(await app.accounts.find({ email: ADA }));
    expect([await takeMails(app), dumpOf(app).includes(KEY)]).to.eql([[], false]);
    for (const [steps, ada] of [await app.signIn(), await comeByProvider(app)].entries()) {
      expect(await outcome(ada, '/second-factor', { code: totpCode(KEY, steps) })).to.equal(ADA);
    }
  });

  it('checks an imported hash with compareImported once, and then keeps a bcrypt hash', async () => {
    const asked = [];
    const compareImported = (password, user) =>
      asked.push(user.email) > 0 && user.passwordHash === `plain:${password}`;
    const app = await open({ compareImported });
    await app.accounts.add([{ email: ADA, passwordHash: `plain:${PASSWORD}` }, { email: BOB }]);
    expect(await (await app.signIn(BOB)).id()).to.equal(null);
    expect(await (await app.signIn(ADA, NEW_PASSWORD)).id()).to.equal(null);
    for (const ada of [await app.signIn(), await app.signIn()]) {
      expect(await ada.id()).to.be.a('string');
    }
    expect([asked, dumpOf(app).includes('plain:')]).to.eql([[ADA, ADA], false]);
  });

  it('adds none of a list if one clashes or is unfit', async () => {
    const { accounts } = await open(WORK);
    await accounts.add({ id: 1, email: ADA, username: 'ada', identities: ['work:1'] });
    for (const [user, code] of [
      [{ id: '1' }, 'invalid_field'],
      [{ email: ADA.toUpperCase() }, 'email_taken'],
      [{ email: BOB }, 'email_taken'],
      [{ username: 'ada' }, 'username_taken'],
      [{ identities: ['work:1'] }, 'linked_elsewhere'],
      [{ identities: ['other:1'] }, 'misconfigured'],
      [{ identities: ['work:'] }, 'misconfigured'],
      [{ email: 'nonsense' }, 'misconfigured'],
      [{ password: PASSWORD }, 'misconfigured'],
      [{ totpRecord: 'nonsense', totpSecret: KEY }, 'misconfigured'],
    ]) {
      expect(await codeOf(accounts.add([{ email: BOB }, user]))).to.equal(code);
    }
    expect(await accounts.list()).to.have.length(1);
  });

  it('adds no authenticator app that would not be asked for', async () => {
    const { accounts } = await open({ totp: false });
    expect((await rejectionOf(accounts.add({ totpKey: KEY }))).message).to.include('"totp"');
  });

  for (const [changes, isEnded, notices] of [
    [{ email: BOB }, true, [ADA]],
    [{ password: NEW_PASSWORD }, true, [ADA]],
    [{ username: 'ada' }, false, [ADA]],
    [{ email: ADA, fields: { town: 'Bath' } }, false, []],
  ]) {
    it(`updates ${Object.keys(changes).at(-1)} with the effects of the owner's change`, async () => {
      const app = await open({ fields: [TOWN] });
      const ada = await app.signUp();
      await takeMails(app);
      const { password = PASSWORD, ...shown } = changes;
      const updated = await app.accounts.update(await ada.id(), changes);
      expect(updated).to.deep.include({ hasPassword: true, ...shown });
      expect((await ada.id()) === null).to.equal(isEnded);
      expect((await takeMails(app)).map(({ to }) => to)).to.eql(notices);
      expect(await (await app.signIn(updated.email, password)).id()).to.equal(updated.id);
    });
  }

  it('updates nothing if a part is refused', async () => {
    const { accounts } = await open({ fields: [TOWN] });
    const [ada] = await accounts.add([{ email: ADA }, { email: BOB }]);
    for (const [changes, code] of [
      [{ email: BOB }, 'email_taken'],
      [{ password: 'short' }, 'invalid_field'],
      [{ fields: { role: 'admin' } }, 'misconfigured'],
      [{ isBlocked: true }, 'misconfigured'],
    ]) {
      expect(await codeOf(accounts.update(ada.id, { username: 'ada', ...changes }))).to.equal(code);
    }
    expect(await accounts.find({ id: ada.id })).to.eql(ada);
  });

  it('refuses every way in during a block, and brings no login back after it', async () => {
    const app = await open({ ...WORK, ...PASSKEYS, emailCodes: true });
    const ada = await app.signUp();
    const [id, device] = [await ada.id(), await addPasskey(ada)];
    await link(app, ada);
    const byCode = async (path, client = app.client()) =>
      client.call(path, { email: ADA }).then(() => app.enterCode(client));
    await Promise.all([app.accounts.block(id), app.accounts.block(id)]);
    expect(await app.accounts.find({ id })).to.deep.include({ isBlocked: true, sessions: [] });
    const replies = [
      await app.client().call('/sign-in', { username: ADA, password: PASSWORD }),
      await usePasskey(app.client(), device),
      await app.viaProvider(app.client()),
      await byCode('/email'),
      await byCode('/forgot-password'),
    ];
    expect(replies.map(resultOf)).to.eql(Array(5).fill('not_allowed'));
    await app.accounts.unblock(id);
    expect([await ada.id(), await (await app.signIn()).id()]).to.eql([null, id]);
  });

  it('does not ask a blocked user for their second factor', async () => {
    const app = await open();
    const ada = await app.signUp();
    await app.addTotp(ada);
    await app.accounts.block(await ada.id());
    expect((await (await app.signIn()).state()).step).to.equal(null);
  });

  for (const method of ['revokeSessions', 'removeSecondFactor', 'remove']) {
    it(`ends every login with ${method}`, async () => {
      const app = await open();
      const [ada, bob] = [await app.signUp(), await app.signUp(BOB)];
      await app.accounts[method](await ada.id());
      expect([await ada.id(), typeof (await bob.id())]).to.eql([null, 'string']);
    });
  }

  it('removes the second factor, and tells the owner', async () => {
    const app = await open();
    const ada = await app.signUp();
    await app.addTotp(ada);
    await app.accounts.removeSecondFactor(await ada.id());
    expect((await app.lastMail()).text).to.include('turned off');
    expect(await (await app.signIn()).id()).to.be.a('string');
  });

  it('leaves nothing of a removed account, and frees its address and identity', async () => {
    const app = await open(WORK);
    const ada = await app.signUp();
    const id = await ada.id();
    await link(app, ada);
    await app.accounts.remove(id);
    expect(dumpOf(app)).not.to.match(RegExp(`${id}|${ADA}|u-1`));
    for (const client of [await app.signUp(), await comeByProvider(app)]) {
      expect(await client.id())
        .to.be.a('string')
        .and.not.equal(id);
    }
  });

  it('rejects for an ID with no account, or one that is no ID', async () => {
    const { accounts } = await open();
    const methods = 'update block unblock revokeSessions removeSecondFactor remove reseal';
    for (const method of methods.split(' ')) {
      expect(await codeOf(accounts[method]('nobody', {})), method).to.equal('not_found');
      expect(await codeOf(accounts[method]({ id: 1 }, {})), method).to.equal('misconfigured');
    }
  });

  it('adds passkeys that work, and a user can then have up to 64', async () => {
    const old = await open(PASSKEYS);
    const owner = await old.signUp();
    const [id, device] = [await owner.id(), await addPasskey(owner)];
    const store = await openStore({ database: old.database, hash: String, onError() {} });
    const [passkey] = (await store.accounts.get(id)).passkeys;
    const others = Array.from({ length: 63 }, (_it, index) => ({ ...passkey, id: `key${index}` }));

    const app = await open(PASSKEYS);
    await app.accounts.add({ id, email: ADA, passkeys: [passkey, ...others] });
    const ada = app.client();
    expect(resultOf(await usePasskey(ada, device))).to.equal(ADA);
    expect((await rejectionOf(addPasskey(ada))).message).to.include('too many');
  });
});
