import bcrypt from 'bcrypt';
import { expect } from 'chai';
import { hashPassword } from '../../lib/password/hash.js';
import { inHashingSlot } from '../../lib/password/slots.js';
import { attempt, bcryptWork, CHEAP_HASH, PASSWORD, strategyOver } from './support.js';

describe('a failed password sign-in', () => {
  const cost = 7;
  const table = {};
  const strategy = strategyOver(table, { cost, throttle: false });

  before(async () => {
    const hashes = {
      current: await hashPassword(PASSWORD, { cost }),
      digested: await hashPassword('b'.repeat(80), { cost }),
      cheap: CHEAP_HASH,
      cheapDigested: await hashPassword('b'.repeat(80), { cost: 5 }),
      fromPHP: bcrypt.hashSync(PASSWORD, 6).replace('2b', '2y'),
      none: undefined,
      empty: '',
      malformed: CHEAP_HASH.slice(0, 40),
      absurd: CHEAP_HASH.replace('$04$', '$19$'),
    };
    for (const [id, passwordHash] of Object.entries(hashes)) table[id] = { id, passwordHash };
  });

  for (const [kind, password, comparisons] of [
    ['short', 'wrong', 1],
    ['long', 'a'.repeat(300), 1],
    ['NUL-bearing', 'a\0a', 1],
    ['ill-formed', 'a\ud800', 1],
    ['unnormalised', 'cafe\u0301', 2],
    ['long, unnormalised', 'e\u0301'.repeat(100), 2],
    ['unnormalised, NUL-bearing', `${'e\u0301'.repeat(30)}\0`, 2],
  ]) {
    it(`gives every account the same answer after the same work: ${kind} password`, async () => {
      for (const name of ['unknown', 'nul\0', ...Object.keys(table)]) {
        const { rounds } = await bcryptWork(async () => {
          expect(await attempt(strategy, name, password), name).to.eql({
            code: 'bad_credentials',
            message: 'Wrong username or password.',
            status: 401,
          });
        });
        expect(rounds, name).to.equal(comparisons * 2 ** cost);
      }
    });
  }

  it('never matches the padding', async () => {
    expect((await attempt(strategy, 'none', 'padding')).code).to.equal('bad_credentials');
  });

  it('pads without queueing again', async () => {
    let release;
    const held = new Promise((resolve) => (release = resolve));
    const jobs = [];
    const { compare } = bcrypt;
    bcrypt.compare = (...args) => {
      // From the first comparison on, any slot that comes free is taken and kept.
      while (jobs.length < 200) jobs.push(inHashingSlot(() => held));
      return compare(...args);
    };
    try {
      expect((await attempt(strategy, 'cheap', 'cafe\u0301')).code).to.equal('bad_credentials');
    } finally {
      bcrypt.compare = compare;
      release();
      await Promise.all(jobs);
    }
  });
});
