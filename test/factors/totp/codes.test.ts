import { expect } from 'chai';
import fc from 'fast-check';
import { Secret, TOTP } from 'otpauth';
import { typedCode } from '../../../lib/core/typed.js';
import { fromBase32, toBase32 } from '../../../lib/factors/totp/base32.js';
import { codeAt, stepAt, stepOfCode } from '../../../lib/factors/totp/codes.js';
import {
  isRecoveryCode,
  makeRecoveryCodes,
  recoveryHashOf,
} from '../../../lib/factors/totp/recovery-codes.js';
import { secondsToWait } from '../../../lib/factors/totp/waits.js';

const RFC_KEY = Buffer.from('12345678901234567890');
const keys = fc.uint8Array({ minLength: 10, maxLength: 128, size: 'max' });
const times = fc.integer({ min: 1e6, max: 2 ** 50 });
const holds = (...args) => fc.assert(fc.property(...args));
const secretOf = (bytes) => new Secret({ buffer: Uint8Array.from(bytes).buffer });

describe('TOTP codes', () => {
  it('are the last six digits of the SHA-1 vectors of RFC 6238', () => {
    for (const [seconds, digits] of [
      [59, '94287082'],
      [1111111109, '07081804'],
      [1111111111, '14050471'],
      [1234567890, '89005924'],
      [2000000000, '69279037'],
      [20000000000, '65353130'],
    ]) {
      expect(codeAt(RFC_KEY, stepAt(seconds * 1000))).to.equal(digits.slice(2));
    }
  });

  it("agree with otpauth's for any key and time, also past 32 bits of steps", () => {
    holds(keys, times, (key, timestamp) => {
      const theirs = TOTP.generate({ secret: secretOf(key), timestamp });
      expect(codeAt(key, stepAt(timestamp))).to.equal(theirs);
    });
  });

  it('are accepted in the same window as by otpauth', () => {
    holds(keys, times, fc.nat(10), fc.nat(24), (key, timestamp, window, shift) => {
      const token = codeAt(key, stepAt(timestamp) + shift - 12);
      const theirs = TOTP.validate({ token, secret: secretOf(key), timestamp, window });
      expect(stepOfCode(key, token, timestamp, window) === undefined).to.equal(theirs === null);
    });
  });

  it('are matched by no other text, and no text throws', () => {
    const near = fc.constantFrom('28708', '2870820', '0287082', '28708２', '2870é', '287083', '');
    holds(fc.oneof(near, fc.string({ unit: 'binary' })), (text) => {
      fc.pre(text !== '287082');
      expect(stepOfCode(RFC_KEY, text, 59_000, 0)).to.equal(undefined);
    });
    expect(stepOfCode(RFC_KEY, '287082', 0, 1)).to.equal(1);
  });

  it('spend the later of two steps that have the same code', () => {
    const [first, second] = [910737, 910738];
    expect(codeAt(RFC_KEY, first)).to.equal(codeAt(RFC_KEY, second));
    expect(stepOfCode(RFC_KEY, codeAt(RFC_KEY, first), first * 30_000, 1)).to.equal(second);
  });
});

describe('base32', () => {
  it('gives the vectors of RFC 4648', () => {
    const encoded = ['', 'MY', 'MZXQ', 'MZXW6', 'MZXW6YQ', 'MZXW6YTB', 'MZXW6YTBOI'];
    for (const [length, text] of encoded.entries()) {
      expect(toBase32(Buffer.from('foobar'.slice(0, length)))).to.equal(text);
    }
  });

  it('agrees with otpauth both ways', () => {
    holds(keys, (key) => {
      const { base32 } = secretOf(key);
      expect(toBase32(key)).to.equal(base32);
      expect(fromBase32(`${base32.toLowerCase()}==`)).to.deep.equal(Buffer.from(key));
    });
  });

  it('refuses other characters, even those whose upper case is a letter of its own', () => {
    for (const text of ['MZXW0', 'MZ=XW', 'MZ-XW', 'MZXWß', 'MZXWı']) {
      expect(fromBase32(text)).to.equal(undefined);
    }
  });
});

describe('a typed code', () => {
  it('is the same whatever separators and letter case it has', () => {
    const gap = fc.constantFrom('', ' ', '-', '\t', '\r\n', '\u00a0', '\u2013', '\u200b', '\u202a');
    const letter = fc.tuple(fc.constantFrom(...'AZaz0279'), gap);
    holds(fc.array(letter, { minLength: 1, maxLength: 24 }), (parts) => {
      const plain = parts.map(([it]) => it.toUpperCase()).join('');
      expect(typedCode(parts.flat().join(''))).to.equal(plain);
    });
    expect(typedCode('０１２　３４５')).to.equal('012345');
  });

  it('is nothing unless it is text of at most 100 characters', () => {
    holds(fc.anything(), (value) => typeof value === 'string' || typedCode(value) === undefined);
    expect(typedCode('1'.padEnd(100))).to.equal('1');
    expect(typedCode('1'.padEnd(101))).to.equal(undefined);
  });
});

describe('recovery codes', () => {
  const sets = Array.from({ length: 100 }, makeRecoveryCodes);

  it('have 120 bits, of which none is fixed', () => {
    const codes = sets.flatMap((set) => set.codes);
    expect(new Set(codes).size).to.equal(1000);
    for (const code of codes) expect(code).to.match(/^([A-Z2-7]{4}-){5}[A-Z2-7]{4}$/);
    for (let at = 0; at < 24; at++) {
      expect(new Set(codes.map((code) => typedCode(code)[at])).size).to.equal(32);
    }
  });

  it('are stored as hashes, which a code still matches if O, I or B is misread as a digit', () => {
    for (const { codes, hashes } of sets) {
      const misread = typedCode(codes[3]).replace(/[OIB]/g, (it) => ({ O: 0, I: 1, B: 8 })[it]);
      expect(isRecoveryCode(misread)).to.equal(true);
      expect(hashes.indexOf(recoveryHashOf(misread))).to.equal(3);
      expect(hashes.join()).not.to.include(typedCode(codes[3]));
    }
  });
});

describe('the wait after wrong codes', () => {
  const DAY = 86_400;

  it('begins at the fifth, and doubles from a minute up to a day', () => {
    const waits = [0, 4, 5, 6, 15, 16, 5000].map((tries) =>
      secondsToWait({ tries, triedAt: 0 }, 0),
    );
    expect(waits).to.deep.equal([0, 0, 60, 120, 61_440, DAY, DAY]);
  });

  it('allows 44 guesses in 30 days', () => {
    let [tries, now] = [0, 0];
    while (now < 30 * DAY * 1000)
      now += 1000 * secondsToWait({ tries: ++tries, triedAt: now }, now);
    expect(tries).to.equal(44);
  });

  it('is whole seconds, at most a day and never longer as time passes, whatever the clocks say', () => {
    holds(fc.nat(2000), fc.nat(), fc.nat(), fc.nat(), (tries, triedAt, now, ms) => {
      const [wait, later] = [now, now + ms].map((time) => secondsToWait({ tries, triedAt }, time));
      return Number.isInteger(wait) && wait <= DAY && later <= wait && later >= 0;
    });
  });
});
