import bcrypt from 'bcrypt';
import { expect } from 'chai';
import { Accounts } from '../../lib/password/accounts.js';
import { hashPassword, verifyPassword } from '../../lib/password/hash.js';
import { controlledTimers } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { attempt, bcryptWork, CHEAP_HASH, fillQueue, PASSWORD, strategyOver } from './support.js';

describe('rehashing', () => {
  const timers = controlledTimers();
  const closing = closingAfterEach();
  const { emitWarning } = process;
  let ada, calls, warnings;

  beforeEach(() => {
    ada = { id: 1, passwordHash: CHEAP_HASH };
    calls = [];
    warnings = [];
    process.emitWarning = (warning) => warnings.push(warning);
  });
  afterEach(() => (process.emitWarning = emitWarning));

  function onRehash(user, newHash, oldHash) {
    calls.push({ id: user.id, newHash, oldHash });
    if (ada.passwordHash === oldHash) ada.passwordHash = newHash;
  }
  const strategy = (options, verify) =>
    strategyOver({ ada }, { cost: 5, onRehash, ...options }, verify);
  const signIn = (options, verify) => attempt(strategy(options, verify), 'ada', PASSWORD);

  it('replaces a cheaper hash once, and logs in the stored user', async () => {
    const { user } = await signIn();
    await signIn();
    expect(calls).to.eql([{ id: 1, newHash: ada.passwordHash, oldHash: CHEAP_HASH }]);
    expect(ada.passwordHash).to.match(/^\$2b\$05\$/);
    expect(await verifyPassword(PASSWORD, ada.passwordHash)).to.equal(true);
    expect(user).to.eql(ada);
  });

  it('leaves a costlier hash, and one that did not match', async () => {
    await attempt(strategy(), 'ada', 'wrong');
    ada.passwordHash = await hashPassword(PASSWORD, { cost: 6 });
    expect((await signIn()).code).to.equal('success');
    expect(calls).to.eql([]);
  });

  it('does no work without onRehash', async () => {
    expect((await bcryptWork(() => signIn({ onRehash: undefined }))).rounds).to.equal(2 ** 4);
  });

  it('logs in only what verify returned, and nobody that it refused', async () => {
    const flag = (user) => Object.assign(user, { needsSecondFactor: true });
    expect((await signIn({}, flag)).user).to.include({
      needsSecondFactor: true,
      passwordHash: calls[0].newHash,
    });
    ada.passwordHash = CHEAP_HASH;
    expect((await signIn({}, (_user) => false)).code).to.equal('not_allowed');
  });

  it('does not adopt a password that was changed meanwhile', async () => {
    const changed = await hashPassword('new password', { cost: 5 });
    const { user } = await signIn({ onRehash: () => (ada.passwordHash = changed) });
    expect(user.passwordHash).to.equal(CHEAP_HASH);
  });

  it('gives two logins at once the same stored hash', async () => {
    const outcomes = await Promise.all([signIn(), signIn()]);
    expect(calls).to.have.length(2);
    expect(outcomes.map(({ user }) => user)).to.eql([ada, ada]);
  });

  it('gives two users with one password different hashes', async () => {
    await signIn();
    ada.passwordHash = bcrypt.hashSync(PASSWORD, 4);
    await signIn();
    expect(calls[0].newHash).not.to.equal(calls[1].newHash);
  });

  it("keeps verify's changes to a copy of the user, with the new hash", async () => {
    const { user } = await signIn({}, (found) => ({ ...found, role: 'admin' }));
    expect(user).to.eql({ id: 1, passwordHash: calls[0].newHash, role: 'admin' });
  });

  it('asks verify once', async () => {
    for (const answer of [(user) => user, ({ id }) => ({ id })]) {
      ada.passwordHash = CHEAP_HASH;
      let asked = 0;
      const { user } = await signIn({}, (found) => (asked++, answer(found)));
      expect({ asked, user }).to.eql({ asked: 1, user: answer(ada) });
    }
  });

  it('never locks the real password out of a truncated hash', async () => {
    const start = 'a'.repeat(72);
    for (const typed of [`${start} tpyo`, start]) {
      ada.passwordHash = bcrypt.hashSync(`${start} real`, 4);
      expect((await attempt(strategy(), 'ada', typed)).code).to.equal('success');
      expect(ada.passwordHash).to.match(/^\$2b\$05\$/);
      expect(await verifyPassword(`${start} real`, ada.passwordHash)).to.equal(true);
    }
  });

  it("keeps every byte of a hash in Django's format", async () => {
    const long = 'a'.repeat(80);
    ada.passwordHash = await hashPassword(long, { cost: 4 });
    await attempt(strategy(), 'ada', long);
    expect(ada.passwordHash).to.match(/^bcrypt_sha256\$\$2b\$05\$/);
    expect(await verifyPassword(long, ada.passwordHash)).to.equal(true);
    expect(await verifyPassword(`${long}x`, ada.passwordHash)).to.equal(false);
  });

  it('moves an unnormalised hash to NFC', async () => {
    ada.passwordHash = bcrypt.hashSync('cafe\u0301', 4);
    await attempt(strategy(), 'ada', 'cafe\u0301');
    expect(await bcrypt.compare('caf\u00e9', ada.passwordHash)).to.equal(true);
  });

  for (const [how, failing] of Object.entries({
    throws: () => JSON.parse(''),
    rejects: () => Promise.reject(new Error('read-only')),
    hangs: () => timers.hang(3000),
    'changes the user but fails to save': (user, newHash) => {
      user.passwordHash = newHash;
      throw new Error('read-only');
    },
  })) {
    it(`logs in with the old hash, and warns, when onRehash ${how}`, async () => {
      const { user } = await signIn({ onRehash: failing });
      expect(user).to.eql({ id: 1, passwordHash: CHEAP_HASH });
      expect(warnings).to.have.length(1);
      expect(warnings[0].message).to.include('onRehash failed');
    });
  }

  it('adopts a hash that onRehash stored before it failed', async () => {
    const { user } = await signIn({ onRehash: (...args) => (onRehash(...args), JSON.parse('')) });
    expect(user.passwordHash).to.equal(calls[0].newHash);
  });

  it('logs in when the second look-up fails or hangs', async () => {
    for (const second of [() => Promise.reject(new Error('down')), () => timers.hang(3000)]) {
      const answers = [() => ({ id: 1, passwordHash: CHEAP_HASH }), second];
      const { code } = await signIn({ findUser: () => answers.shift()() });
      expect({ code, answers }).to.eql({ code: 'success', answers: [] });
    }
  });

  it('logs in when the hashing queue is full', async () => {
    const accounts = new Accounts({ findUser: () => ada, cost: 5, onRehash }, undefined, () => {});
    const claim = { username: 'ada', password: PASSWORD };
    const login = await accounts.check(claim, await accounts.find(claim));
    closing(await fillQueue());
    expect({ ...(await accounts.accept(login)), calls }).to.eql({ user: ada, info: {}, calls: [] });
  });
});
