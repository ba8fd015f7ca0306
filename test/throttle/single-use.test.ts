import { expect } from 'chai';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import { SharedReplayCache, MemoryReplayCache, spendOn } from '../../lib/throttle/single-use.js';

const thing = (number) => ({ id: `id-${number}`, expires: 2e12 + number });

describe('single use', () => {
  const memories = {
    'in the process': () => new MemoryReplayCache(),
    'in a limiter': () =>
      new SharedReplayCache(new RateLimiterMemory({ points: 1, duration: 900 })),
  };

  for (const [where, make] of Object.entries(memories)) {
    it(`lets one of many callers through, ${where}`, async () => {
      const singleUse = make();
      const answers = await Promise.all([1, 1, 1, 2].map((it) => singleUse.spend(thing(it))));
      expect(answers).to.eql([true, false, false, true]);
      expect([await singleUse.isSpent(thing(1)), await singleUse.isSpent(thing(3))]).to.eql([
        true,
        false,
      ]);
    });

    it(`is given back when the work fails, ${where}`, async () => {
      const [singleUse, broken] = [make(), new Error('store down')];
      const use = (work) => spendOn(singleUse, thing(1), work).catch((error) => error);
      expect(await use(() => Promise.reject(broken))).to.equal(broken);
      expect([await use(async () => {}), await use(expect.fail)]).to.eql([true, false]);
    });
  }

  it('refuses what it had to forget, so that a flood revives nothing', () => {
    const singleUse = new MemoryReplayCache(10);
    for (let number = 0; number < 50; number++)
      expect(singleUse.spend(thing(number))).to.equal(true);
    for (let number = 0; number < 50; number++)
      expect(singleUse.spend(thing(number))).to.equal(false);
  });

  it('forgets instead where it is only a second line of defence', () => {
    const singleUse = new MemoryReplayCache(10, true);
    for (let number = 0; number < 50; number++) singleUse.spend(thing(number));
    expect([singleUse.isSpent(thing(0)), singleUse.isSpent(thing(49))]).to.eql([false, true]);
  });
});
