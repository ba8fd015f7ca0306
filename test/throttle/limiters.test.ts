import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import Database from 'better-sqlite3';
import { expect } from 'chai';
import { Passport } from 'passport';
import { setUpSignIn } from 'passport-signin';
import {
  RateLimiterMemcache,
  RateLimiterMemory,
  RateLimiterSQLite,
  RLWrapperBlackAndWhite,
  RLWrapperTimeouts,
} from 'rate-limiter-flexible';
import { attempt, PASSWORD, repeat, strategyOver } from '../password/support.js';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { watchingWarnings } from '../support/warnings.js';

const MINUTE = 60_000;
const guess = (strategy) => attempt(strategy, 'ada', 'wrong');
const signIn = async (strategy) => (await attempt(strategy, 'ada', PASSWORD)).code;
const throttledBy = (perName) => strategyOver(undefined, { throttle: { perName } });

describe("rate-limiter-flexible's limiters", () => {
  const closing = closingAfterEach();
  const warnings = watchingWarnings();
  const timed = (limiter) => new RLWrapperTimeouts({ limiter, timeoutMs: 1500 });

  for (const [kind, wrap] of Object.entries({
    RLWrapperTimeouts: timed,
    'two wrappers': (limiter) => new RLWrapperBlackAndWhite({ limiter: timed(limiter) }),
  })) {
    const wrapped = (options) => wrap(new RateLimiterMemory({ points: 2, ...options }));

    it(`do not restart a block at each try, in ${kind}`, async () => {
      const strategy = throttledBy(wrapped({ duration: 900, blockDuration: 1800 }));
      await repeat(3, () => guess(strategy));
      expect(await later(29 * MINUTE, () => signIn(strategy))).to.equal('throttled');
      expect(await later(31 * MINUTE, () => signIn(strategy))).to.equal('success');
    });

    it(`do not hide a duration that is too short, in ${kind}`, () => {
      const options = { findUser() {}, singleUse: wrapped({ duration: 60 }) };
      expect(() => setUpSignIn(new Passport(), options)).to.throw('at least 900');
    });
  }

  it('let a right password at the limit be forgiven, under inMemoryBlockOnConsumed', async () => {
    const storeClient = closing(new Database(':memory:'));
    const options = { storeClient, storeType: 'better-sqlite3', tableName: 'counts' };
    const limits = { points: 3, duration: 900, inMemoryBlockOnConsumed: 3 };
    let perName;
    await new Promise(
      (ready) => (perName = new RateLimiterSQLite({ ...options, ...limits }, ready)),
    );
    const strategy = throttledBy(perName);

    await repeat(2, () => guess(strategy));
    expect([await signIn(strategy), await signIn(strategy)]).to.eql(['success', 'success']);
    expect(await repeat(5, () => guess(strategy))).to.eql({ bad_credentials: 3, throttled: 2 });
  });

  it('are refused for passwords, and get a warning elsewhere, if they are on memcached', async () => {
    const onMemcached = new RateLimiterMemcache({ storeClient: {}, points: 1, duration: 900 });
    for (const name of ['perName', 'perNameAndAddress', 'perAddress']) {
      for (const limiter of [onMemcached, timed(onMemcached)]) {
        const throttle = { [name]: limiter };
        expect(() => strategyOver(undefined, { throttle })).to.throw('RateLimiterMemcache');
      }
    }
    setUpSignIn(new Passport(), { findUser() {}, singleUse: onMemcached });
    expect(await warnings(/RateLimiterMemcache/)).to.have.length(1);
  });

  it('count and reset in a cluster', async function () {
    this.timeout(90_000);
    const args = ['--import=tsx', join(import.meta.dirname, 'cluster.ts')];
    const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 80_000 });
    expect(JSON.parse(stdout)).to.eql(Array(3).fill({ bad_credentials: 2, throttled: 1 }));
  });
});
