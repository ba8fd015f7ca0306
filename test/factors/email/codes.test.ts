import { expect } from 'chai';
import fc from 'fast-check';
import { Codes, takeTry } from '../../../lib/factors/email/codes.js';
import { MemoryReplayCache } from '../../../lib/throttle/single-use.js';

const LETTERS = 'BCDFGHJKLMNPQRSTVWXZ';

describe('the codes for mails', () => {
  const codes = new Codes(['a secret for tests, of 32 characters or more']);

  it('have 8 letters, each of which can be any consonant', () => {
    const issued = Array.from({ length: 1000 }, () => codes.issue('ada').code);
    expect(issued.filter((code) => code.length !== 8)).to.deep.equal([]);
    for (let place = 0; place < 8; place++) {
      const seen = new Set(issued.map((code) => code[place]));
      expect([...seen].sort().join('')).to.equal(LETTERS);
    }
  });

  it('match when pasted with invisible marks, or typed in wide letters', () => {
    const { code, record } = codes.issue('ada');
    const wide = code.replace(/./g, (it) => String.fromCharCode(it.charCodeAt(0) + 0xfee0));
    for (const typed of [`\u202a${code}\u200b`, wide]) {
      expect(codes.matches(typed, record, 'ada')).to.equal(true);
    }
  });

  it('match in any letter case, with any spaces and dashes', () => {
    const gap = fc.string({ unit: fc.constantFrom(...' -\t\n\u00a0\u2011\u2013'), maxLength: 3 });
    const ways = fc.array(fc.tuple(gap, fc.boolean()), { minLength: 8, maxLength: 8 });
    fc.assert(
      fc.property(ways, gap, (way, end) => {
        const { code, record } = codes.issue('ada');
        const letters = way.map(
          ([before, isSmall], at) => before + (isSmall ? code.toLowerCase() : code)[at],
        );
        return codes.matches(letters.join('') + end, record, 'ada');
      }),
    );
  });

  it('do not match with a letter changed, added or left out', () => {
    const piece = fc.constantFrom('', ...LETTERS, '0', 'ß', '\0');
    fc.assert(
      fc.property(fc.nat(8), fc.nat(1), piece, (at, dropped, added) => {
        const { code, record } = codes.issue('ada');
        const typed = code.slice(0, at) + added + code.slice(at + dropped);
        return codes.matches(typed, record, 'ada') === (typed === code);
      }),
      { numRuns: 500 },
    );
  });

  it('match no other text, and no other subject', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'binary' }), fc.jsonValue(), (text, subject) => {
        const { code, record } = codes.issue([subject]);
        return !codes.matches(text, record, [subject]) && !codes.matches(code, record, subject);
      }),
    );
  });

  it('give five tries to any number of requests at once', async () => {
    const [spent, { record }] = [new MemoryReplayCache(), codes.issue('ada')];
    const taken = await Promise.all(Array.from({ length: 50 }, () => takeTry(spent, record)));
    expect(taken.filter(Boolean)).to.have.length(5);
  });
});
