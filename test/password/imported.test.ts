import { setImmediate } from 'node:timers/promises';
import bcrypt from 'bcrypt';
import { expect } from 'chai';
import { hashPassword, verifyPassword } from '../../lib/password/hash.js';
import { controlledTimers } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import {
  attempt,
  bcryptWork,
  CHEAP_HASH,
  holdSlots,
  PASSWORD,
  repeat,
  SLOTS,
  strategyOver,
  tally,
} from './support.js';

describe('compareImported', () => {
  const timers = controlledTimers();
  const closing = closingAfterEach();
  let ada, asked, oldHashes;
  beforeEach(() => ([ada, asked, oldHashes] = [{ id: 1, passwordHash: 'old' }, [], []]));

  const compareImported = (password, user) => (asked.push(user.id), password === PASSWORD);
  function onRehash(_user, newHash, oldHash) {
    oldHashes.push(oldHash);
    if ((ada.passwordHash ?? '') === oldHash) ada.passwordHash = newHash;
  }
  const strategy = (options) => strategyOver({ ada }, { compareImported, onRehash, ...options });
  const signIn = (options, password = PASSWORD) => attempt(strategy(options), 'ada', password);

  for (const [passwordHash, oldHash] of [
    ['old', 'old'],
    [null, ''],
    [undefined, ''],
  ]) {
    it(`moves a user whose hash is ${passwordHash} to bcrypt, and is not asked again`, async () => {
      ada.passwordHash = passwordHash;
      expect((await signIn()).user).to.eql(ada);
      expect(await verifyPassword(PASSWORD, ada.passwordHash)).to.equal(true);
      expect((await signIn()).code).to.equal('success');
      expect({ asked, oldHashes }).to.eql({ asked: [1], oldHashes: [oldHash] });
    });
  }

  it('is not asked about an unknown name, or a wrong password for a bcrypt hash', async () => {
    ada.passwordHash = await hashPassword('a new password', { cost: 4 });
    const outcomes = [await signIn(), await attempt(strategy(), 'nobody', PASSWORD)];
    expect({ ...tally(outcomes), asked }).to.eql({ bad_credentials: 2, asked: [] });
  });

  it('matches on true alone', async () => {
    for (const answer of [false, undefined, 1, 'true', {}, { user: false }, new Error('wrong')]) {
      const { code } = await signIn({ compareImported: async () => answer });
      expect(code).to.equal('bad_credentials');
    }
    expect(oldHashes).to.eql([]);
  });

  it('works without onRehash', async () => {
    expect((await signIn({ onRehash: undefined })).user).to.eql({ id: 1, passwordHash: 'old' });
  });

  it('salts at random, and keeps every byte of a long password', async () => {
    const long = 'a'.repeat(80);
    const hashes = [];
    const options = { compareImported: () => true, onRehash: (_user, hash) => hashes.push(hash) };
    await repeat(2, () => signIn(options, long));
    expect(hashes[0]).not.to.equal(hashes[1]);
    expect(await verifyPassword(long, hashes[0])).to.equal(true);
    expect(await verifyPassword(`${long}x`, hashes[0])).to.equal(false);
  });

  it('gives two logins at once the stored hash', async () => {
    const outcomes = await Promise.all([signIn(), signIn()]);
    expect(oldHashes).to.have.length(2);
    expect(outcomes.map(({ user }) => user)).to.eql([ada, ada]);
  });

  it('does not adopt a password that was changed meanwhile', async () => {
    const changed = await hashPassword('a new password', { cost: 4 });
    const { user } = await signIn({ onRehash: () => (ada.passwordHash = changed) });
    expect(user.passwordHash).to.equal('old');
  });

  it('runs under the throttle', async () => {
    const local = strategy();
    const outcomes = await repeat(12, () => attempt(local, 'ada', 'wrong'));
    expect(outcomes).to.eql({ bad_credentials: 10, throttled: 2 });
    expect(asked).to.have.length(10);
  });

  it('counts a throw as a guess, since some libraries throw for a wrong password', async () => {
    const wrong = new Error('wrong');
    const local = strategy({ compareImported: () => Promise.reject(wrong) });
    expect((await attempt(local, 'ada', 'wrong')).error).to.equal(wrong);
    expect(await repeat(10, () => attempt(local, 'ada', 'wrong'))).to.eql({
      error: 9,
      throttled: 1,
    });
  });

  it('waits for a hashing slot', async () => {
    const slots = closing(await holdSlots());
    const login = signIn();
    await setImmediate();
    expect(asked).to.eql([]);
    await slots.close();
    expect((await login).code).to.equal('success');
  });

  it('gives its slot back if it never answers', async () => {
    const hanging = () => signIn({ compareImported: () => timers.hang(30_000) });
    for (let count = 0; count < SLOTS; count++) {
      expect((await hanging()).error.message).to.include('compareImported gave no answer');
    }
    expect((await signIn()).code).to.equal('success');
  });

  it('may call verifyPassword while every slot is taken', async () => {
    ada.passwordHash = `{bcrypt}${CHEAP_HASH}`;
    const compareImported = async (password, { passwordHash }) => {
      await setImmediate();
      return verifyPassword(password, passwordHash.slice(8));
    };
    const logins = Array.from({ length: SLOTS + 2 }, () => signIn({ compareImported }));
    expect(tally(await Promise.all(logins))).to.eql({ success: SLOTS + 2 });
  });

  it('lends its slot only until it has answered', async () => {
    let hashLater, isHashed;
    const compareImported = () => {
      new Promise((resolve) => (hashLater = resolve))
        .then(() => hashPassword(PASSWORD, { cost: 4 }))
        .then(() => (isHashed = true));
      return false;
    };
    await signIn({ compareImported });
    let answer;
    const other = signIn({ compareImported: () => new Promise((resolve) => (answer = resolve)) });
    await setImmediate();
    const slots = closing(await holdSlots());
    const { rounds } = await bcryptWork(() => (hashLater(), setImmediate()));
    expect({ rounds, isHashed }).to.eql({ rounds: 0, isHashed: undefined });
    answer(false);
    await Promise.all([slots.close(), other]);
  });

  describe('on a clock where a round of bcrypt takes a millisecond', () => {
    const { compare } = bcrypt;
    let now;
    beforeEach(() => {
      now = 0;
      performance.now = () => now;
      bcrypt.compare = (key, hash) => ((now += 2 ** +hash.slice(4, 6)), compare(key, hash));
    });
    afterEach(() => {
      delete performance.now;
      bcrypt.compare = compare;
    });

    for (const [what, password, usual] of [
      ['a password', 'wrong', 256],
      ['a password with two forms', 'cafe\u0301', 512],
    ]) {
      it(`fails ${what} in the time of an unknown name, or at most a sixteenth more`, async () => {
        await attempt(strategy({ cost: 8 }), 'nobody', password);
        expect(now).to.equal(usual);
        for (const ms of [0, 1, 100, 250]) {
          for (const answer of [() => false, () => Promise.reject(new Error('wrong'))]) {
            now = 0;
            await signIn({ cost: 8, compareImported: () => ((now += ms), answer()) }, password);
            expect(now, `after ${ms} ms`).to.be.within(usual, usual + 16);
          }
        }
      });
    }
  });
});
