import bcrypt from 'bcrypt';
import { expect } from 'chai';
import { attempt, CHEAP_HASH, PASSWORD, repeat, strategyOver } from './support.js';

const user = (id, passwordHash = CHEAP_HASH) => ({ id, passwordHash });
const idOf = async (strategy, name, password = PASSWORD) => {
  const outcome = await attempt(strategy, name, password);
  return outcome.user?.id ?? outcome.code;
};

describe('a name that a phone or a paste has altered', () => {
  it('signs its user in', async () => {
    const strategy = strategyOver({ Wanjiru: user(1), 'Zo\u00eb': user(2) });
    for (const name of ['Wanjiru ', '\u00a0Wanjiru', '\u202aWanjiru\u202c', 'Wanjiru\u200b']) {
      expect(await idOf(strategy, name)).to.equal(1);
    }
    expect(await idOf(strategy, 'Zoe\u0308 ')).to.equal(2);
  });

  it('finds the user who was stored with exactly that name, and tries no other', async () => {
    const other = bcrypt.hashSync('another', 4);
    const table = { ada: user(1, other), 'ada ': user(2), 'Zoe\u0308': user(3) };
    const strategy = strategyOver(table);
    expect([await idOf(strategy, 'ada '), await idOf(strategy, 'Zoe\u0308')]).to.eql([2, 3]);
    expect(await idOf(strategy, 'ada ', 'another')).to.equal('bad_credentials');
  });

  it('does not find a user whose name is empty', async () => {
    expect(await idOf(strategyOver({ '': user(1) }), ' ')).to.equal('bad_credentials');
  });

  it('costs the same look-ups, whoever has an account', async () => {
    for (const stored of ['ada ', 'ada', 'bob']) {
      const asked = [];
      const findUser = (name) => (asked.push(name), name === stored && user(1));
      await attempt(strategyOver({}, { findUser }), 'ada ', 'wrong');
      expect(asked).to.eql(['ada ', 'ada']);
    }
  });

  it("shares the plain name's limit, whether or not that has an account", async () => {
    for (const table of [{ ada: user(1) }, {}]) {
      const strategy = strategyOver(table);
      const outcomes = await repeat(12, (index) => attempt(strategy, 'ada'.padEnd(3 + index), 'x'));
      expect(outcomes).to.eql({ bad_credentials: 10, throttled: 2 });
    }
  });

  it('wins no guesses back when someone registers it and signs in', async () => {
    const table = { ada: user(1) };
    const strategy = strategyOver(table);
    await repeat(9, () => attempt(strategy, 'ada ', 'wrong'));
    table['ada '] = user(2);
    expect(await idOf(strategy, 'ada ')).to.equal(2);
    const outcomes = await repeat(3, () => attempt(strategy, 'ada', 'wrong'));
    expect(outcomes).to.eql({ bad_credentials: 1, throttled: 2 });
  });
});

describe('a password', () => {
  it('is never trimmed', async () => {
    const strategy = strategyOver({ ada: user(1), bob: user(2, bcrypt.hashSync(' spaced ', 4)) });
    expect(await idOf(strategy, 'ada', `${PASSWORD} `)).to.equal('bad_credentials');
    expect(await idOf(strategy, 'bob', 'spaced')).to.equal('bad_credentials');
    expect(await idOf(strategy, 'bob', ' spaced ')).to.equal(2);
  });
});
