import { expect } from 'chai';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import { networkOf } from '../../lib/throttle/address.js';
import { BoundedLimiter } from '../../lib/throttle/bounded-limiter.js';
import { closingAfterEach } from '../support/http.js';
import { controlledTimers, later } from '../support/clock.js';
import {
  attempt,
  bcryptWork,
  CHEAP_HASH,
  fillQueue,
  outcomeOf,
  PASSWORD,
  rejectionOf,
  repeat,
  strategyOver,
  tally,
} from '../password/support.js';

const MINUTE = 60_000;
const guess = (strategy, ip, name = 'ada') => attempt(strategy, name, 'wrong', ip);
const signIn = (strategy, ip, name = 'ada') => attempt(strategy, name, PASSWORD, ip);
const limiter = (points, more) => new RateLimiterMemory({ points, duration: 900, ...more });
const throttledBy = (throttle, options) => strategyOver(undefined, { throttle, ...options });
const pointsIn = (it) => it.dump().storage.reduce((sum, { value }) => sum + Math.abs(value), 0);

/** How many more wrong passwords are tried before the throttle steps in. */
async function guessesLeft(strategy, ipOf = () => undefined) {
  let count = 0;
  while (count < 500 && (await guess(strategy, ipOf(count))).code === 'bad_credentials') count++;
  return count;
}
const everywhere = (index) => `2001:db8:${index}::1`;

describe('the password throttle', () => {
  const timers = controlledTimers();
  const closing = closingAfterEach();

  for (const [kind, throttleOf] of Object.entries({
    'its own counts': () => undefined,
    "the app's limiters": () => ({
      perNameAndAddress: limiter(10),
      perName: limiter(100, { duration: 3600 }),
    }),
  })) {
    describe(`with ${kind}`, () => {
      let strategy;
      beforeEach(() => (strategy = throttledBy(throttleOf())));

      it('refuses even the right password after 10 failures, without hashing', async () => {
        expect(await guessesLeft(strategy)).to.equal(10);
        const { rounds } = await bcryptWork(async () => {
          const outcome = await signIn(strategy);
          expect(outcome).to.include({ code: 'throttled', status: 429 });
          expect(outcome.retryAfter).to.be.within(840, 900);
        });
        expect(rounds).to.equal(0);
      });

      it('allows 100 failures for a name from all addresses, for an hour', async () => {
        expect(await guessesLeft(strategy, everywhere)).to.equal(100);
        expect((await later(59 * MINUTE, () => signIn(strategy))).code).to.equal('throttled');
        expect((await later(61 * MINUTE, () => signIn(strategy))).code).to.equal('success');
      });

      it('starts again after 15 minutes', async () => {
        await guessesLeft(strategy);
        expect(await later(14 * MINUTE, () => guessesLeft(strategy))).to.equal(0);
        expect(await later(16 * MINUTE, () => guessesLeft(strategy))).to.equal(10);
      });

      it('holds against parallel guesses, and lets no one address lock a name', async () => {
        const outcomes = await Promise.all(Array.from({ length: 200 }, () => guess(strategy)));
        expect(tally(outcomes)).to.eql({ bad_credentials: 10, throttled: 190 });
        expect(await guessesLeft(strategy, everywhere)).to.equal(90);
      });

      it('counts an unknown name like a known one, and apart from it', async () => {
        const outcomes = await repeat(11, () => guess(strategy, undefined, 'nobody'));
        expect(outcomes).to.eql({ bad_credentials: 10, throttled: 1 });
        expect((await signIn(strategy)).code).to.equal('success');
      });

      it('counts the spellings of a name together', async () => {
        const names = ['ADA', ' ada\t', 'ａｄａ', 'Ada\u00a0'];
        await repeat(8, (index) => guess(strategy, undefined, names[index % 4]));
        expect(await guessesLeft(strategy)).to.equal(2);
      });

      it('counts together names that differ in spacing, invisible marks or apostrophes', async () => {
        const names = ["Ann O'Neil", "Ann \t O'Neil", "An\u200cn O'Neil", 'Ann O’Neil'];
        const outcomes = await repeat(12, (index) => guess(strategy, undefined, names[index % 4]));
        expect(outcomes).to.eql({ bad_credentials: 10, throttled: 2 });
        expect((await guess(strategy, undefined, "AnnO'Neil")).code).to.equal('bad_credentials');
      });

      it("forgives an address's failures in both counts on success", async () => {
        await repeat(9, () => guess(strategy));
        await signIn(strategy);
        expect(await guessesLeft(strategy)).to.equal(10);
        expect(await guessesLeft(strategy, everywhere)).to.equal(90);
      });

      it("forgives no other address's failures, however many logins there are", async () => {
        await repeat(60, (index) => guess(strategy, everywhere(index % 6)));
        await repeat(5, () => signIn(strategy));
        await Promise.all(Array.from({ length: 10 }, () => signIn(strategy)));
        expect((await guess(strategy, everywhere(0))).code).to.equal('throttled');
        expect(await guessesLeft(strategy, (index) => everywhere(index + 6))).to.equal(40);
      });

      it("does not let the owner of 'Ada' guess at 'ada' for ever", async () => {
        const both = strategyOver(
          { Ada: { passwordHash: CHEAP_HASH } },
          { throttle: throttleOf() },
        );
        const outcomes = await repeat(250, (index) =>
          index % 2 ? signIn(both, undefined, 'Ada') : guess(both),
        );
        expect(outcomes.bad_credentials).to.equal(10);
      });

      it('spends nothing on a busy attempt', async () => {
        const queue = closing(await fillQueue());
        expect(await signIn(strategy)).to.include({ code: 'busy', status: 503 });
        await Promise.all(Array.from({ length: 30 }, () => guess(strategy)));
        await queue.close();
        expect(await guessesLeft(strategy)).to.equal(10);
        expect(await guessesLeft(strategy, everywhere)).to.equal(90);
      });

      it('spends nothing on a failed look-up', async () => {
        let isDown = true;
        const findUser = async () => isDown && Promise.reject(new Error('down'));
        strategy = throttledBy(throttleOf(), { findUser });
        expect(await repeat(12, () => guess(strategy))).to.eql({ error: 12 });
        isDown = false;
        expect(await guessesLeft(strategy)).to.equal(10);
      });

      it('clears both counts for every address at each reset, for that name alone', async () => {
        await repeat(10, () => guess(strategy, undefined, 'bob'));
        for (let resets = 0; resets < 3; resets++) {
          expect(await guessesLeft(strategy, (index) => everywhere(index % 10))).to.equal(100);
          await strategy.resetThrottle(' ADA');
        }
        expect((await guess(strategy, undefined, 'bob')).code).to.equal('throttled');
      });
    });
  }

  it('can be turned off', async () => {
    const strategy = throttledBy(false);
    await strategy.resetThrottle('ada');
    expect(await repeat(12, () => guess(strategy))).to.eql({ bad_credentials: 12 });
  });

  describe('addresses', () => {
    it('counts IPv6 by /64, and IPv4 by address however it is written', () => {
      const clients = [
        ['192.0.2.1', '::ffff:192.0.2.1', '::FFFF:c000:201', '192.0.2.1:4711'],
        ['192.0.2.2', '0:0:0:0:0:ffff:192.0.2.2', '[::ffff:192.0.2.2]:80'],
        ['2001:db8::1', '2001:DB8:0:0:ffff::', '[2001:0db8::2]:443', '2001:db8::ffff:1.2.3.4'],
        ['2001:db8:0:1::1', '2001:db8::1:2:3:4:5'],
        ['fe80::1%eth0', 'fe80::2'],
        ['::1', '::'],
        ['unknown'],
      ].map((spellings) => new Set(spellings.map(networkOf)));
      expect(clients.map(({ size }) => size)).to.eql([1, 1, 1, 1, 1, 1, 1]);
      expect(new Set(clients.flatMap((client) => [...client])).size).to.equal(7);
    });

    it('gives one /64 one budget', async () => {
      expect(await guessesLeft(throttledBy(), (index) => `2001:db8::${index}`)).to.equal(10);
    });

    it('uses the socket on a host without req.ip', async () => {
      const strategy = throttledBy();
      await guessesLeft(strategy, () => '192.0.2.9');
      const body = { username: 'ada', password: PASSWORD };
      const from = (remoteAddress) => outcomeOf(strategy, { body, socket: { remoteAddress } });
      expect((await from('192.0.2.9')).code).to.equal('throttled');
      expect((await from('192.0.2.8')).code).to.equal('success');
    });

    it('asks addressOf, and counts all requests without an address together', async () => {
      const addressOf = (req) => (req.ip === 'known' ? '192.0.2.7' : undefined);
      const strategy = throttledBy({ addressOf });
      expect(await guessesLeft(strategy, everywhere)).to.equal(10);
      expect((await signIn(strategy, 'known')).code).to.equal('success');
    });
  });

  describe('shared limiters', () => {
    for (const shared of [['perNameAndAddress', 'perName'], ['perNameAndAddress'], ['perName']]) {
      it(`shares counts and resets through ${shared.join(' and ')}`, async () => {
        const throttle = Object.fromEntries(shared.map((name) => [name, limiter(10)]));
        const [one, other] = [throttledBy(throttle), throttledBy(throttle)];
        await guessesLeft(one);
        expect((await signIn(other)).code).to.equal('throttled');
        await other.resetThrottle('ada');
        expect(await guessesLeft(one)).to.equal(10);
      });
    }

    it('keeps a reset for as long as the counts that it hides', async () => {
      for (const duration of [0, 7 * 86_400]) {
        const strategy = throttledBy({ perName: limiter(2, { duration }) });
        await guessesLeft(strategy);
        await strategy.resetThrottle('ada');
        expect((await later(6 * 1440 * MINUTE, () => signIn(strategy))).code).to.equal('success');
      }
    });

    it('stores only digests of a fixed length', async () => {
      const store = limiter(10, { keyPrefix: '' });
      const strategy = throttledBy({ perNameAndAddress: store, perName: store });
      await guess(strategy, '192.0.2.1', `ada@example.com${'x'.repeat(1000)}`);
      await strategy.resetThrottle('ada@example.com');
      const { storage } = store.dump();
      expect(storage).to.have.length(4);
      for (const { key } of storage) expect(key).to.match(/^[\w-]{43}$/);
    });

    it("refunds the address's count when the name's count refuses", async () => {
      const perNameAndAddress = limiter(10);
      const strategy = throttledBy({ perNameAndAddress, perName: limiter(0) });
      expect(await repeat(3, () => guess(strategy))).to.eql({ throttled: 3 });
      expect(pointsIn(perNameAndAddress)).to.equal(0);
    });

    it('gives no free guess for a refund after the window has ended', async () => {
      const perName = limiter(3);
      const findUser = async () => {
        await Promise.all(perName.dump().storage.map(({ key }) => perName.delete(key)));
        throw new Error('down');
      };
      await guess(throttledBy({ perName }, { findUser }));
      expect(await guessesLeft(throttledBy({ perName }))).to.equal(3);
    });

    it('honours blockDuration, which further attempts do not prolong', async () => {
      const strategy = throttledBy({ perNameAndAddress: limiter(2, { blockDuration: 1800 }) });
      await guessesLeft(strategy);
      expect((await later(29 * MINUTE, () => signIn(strategy))).code).to.equal('throttled');
      expect((await later(31 * MINUTE, () => signIn(strategy))).code).to.equal('success');
    });

    it("refunds nothing for a refusal from the limiter's own cache", async () => {
      const perName = limiter(3);
      const strategy = throttledBy({ perName });
      await guessesLeft(strategy);
      perName.consume = () => Promise.reject({ consumedPoints: 0, msBeforeNext: 1500 });
      expect(await guess(strategy)).to.include({ code: 'throttled', retryAfter: 2 });
      expect(pointsIn(perName)).to.equal(3);
    });

    it('takes any object of the right shape', async () => {
      const real = limiter(2);
      const methods = ['consume', 'penalty', 'reward', 'get', 'set'].map((name) => [
        name,
        (...args) => real[name](...args).catch((count) => Promise.reject(count.toJSON())),
      ]);
      expect(await guessesLeft(throttledBy({ perName: Object.fromEntries(methods) }))).to.equal(2);
    });

    for (const [how, broken] of Object.entries({
      fails: () => Promise.reject(new Error('down')),
      throws: () => JSON.parse(''),
      hangs: () => timers.hang(2000),
    })) {
      it(`gives an error, never a login, while a limiter ${how}, and recovers`, async () => {
        for (const method of ['get', 'consume', 'penalty', 'reward']) {
          const perNameAndAddress = limiter(10);
          const strategy = throttledBy({ perNameAndAddress });
          perNameAndAddress[method] = broken;
          const { error } = await signIn(strategy);
          expect(error, method).to.include({ code: 'misconfigured', provider: 'local' });
          expect(error.cause).to.be.an.instanceOf(Error);
          delete perNameAndAddress[method];
          expect((await signIn(strategy)).code).to.equal('success');
        }
      });

      it(`rejects a reset while a limiter ${how}`, async () => {
        const strategy = throttledBy({ perName: Object.assign(limiter(1), { set: broken }) });
        const error = await rejectionOf(strategy.resetThrottle('ada'));
        expect(error.message).to.include('limiter failed');
      });
    }

    it('refunds what a limiter counts after its deadline', async () => {
      const perName = limiter(1);
      const strategy = throttledBy({ perName });
      let reconnect;
      const reconnected = new Promise((resolve) => (reconnect = resolve));
      perName.consume = (...args) => {
        void timers.advance(2000);
        return reconnected.then(() => perName.consume(...args));
      };
      expect((await signIn(strategy)).code).to.equal('error');
      delete perName.consume;
      reconnect();
      await new Promise(setImmediate);
      expect((await signIn(strategy)).code).to.equal('success');
    });
  });

  describe('the default counts', () => {
    it('stay bounded under a million names, and keep a name under attack', () => {
      const counts = new BoundedLimiter(10, 900);
      counts.penalty('under attack', 2);
      let most = 0;
      for (let index = 0; index < 1_000_000; index++) {
        counts.penalty(`name ${index}`, 1);
        most = Math.max(most, counts.entries.size);
      }
      expect(most).to.equal(50_000);
      expect(counts.get('under attack').consumedPoints).to.equal(2);
      expect(counts.get('name 999999').consumedPoints).to.equal(1);
    });

    it('drop ended windows before live ones', async () => {
      const counts = new BoundedLimiter(10, 900);
      for (let index = 0; index < 49_999; index++) counts.penalty(`name ${index}`, 10);
      await later(16 * MINUTE, () => {
        for (const name of ['ada', 'bob']) counts.penalty(name, 1);
        expect(counts.get('ada').consumedPoints).to.equal(1);
      });
    });

    it('keep nothing of a forgiven attempt', () => {
      const counts = new BoundedLimiter(10, 900);
      counts.penalty('ada', 1);
      counts.reward('ada', 1);
      expect(counts.entries.size).to.equal(0);
    });
  });
});
