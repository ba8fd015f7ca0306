import { expect } from 'chai';
import fc from 'fast-check';
import { foldName, typedCode, typedName } from '../../lib/core/typed.js';

const AWKWARD = [...' \u00a0\u3000\t\u200b\u200d\u202a\ufeff\u3164\ufe0f\u0301\u0323\u212aeÉΣ’ａ'];
const names = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom(...AWKWARD) }),
);

describe('a typed name', () => {
  it('loses the spaces and invisible marks around it', () => {
    for (const blank of [' ', '\u00a0', '\u3000', '\r\n', '\u200b', '\u202a \u200e', '\ufeff']) {
      expect(typedName(`${blank}Wanjiru${blank}`)).to.equal('Wanjiru');
    }
  });

  it('has its accents composed', () => {
    expect(typedName('Zoe\u0308')).to.equal('Zo\u00eb');
  });

  it('keeps its case, what is inside it, and the form of a last emoji', () => {
    const scotland = '🏴\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}\u{e007f}';
    for (const name of ['Ann  O’Neil', 'علی\u200cرضا', 'Ａda', 'Ada❤\ufe0f', scotland]) {
      expect(typedName(`${name} `)).to.equal(name);
    }
  });

  it('does not change when it is tidied again', () => {
    fc.assert(fc.property(names, (name) => typedName(typedName(name)) === typedName(name)));
  });
});

describe('a folded name', () => {
  it('ignores case, width, invisible marks, extra spaces and the kind of apostrophe', () => {
    expect(foldName(' Ａn\u200bn\u00a0 O’NEIL ')).to.equal("ann o'neil");
  });

  it('keeps accents', () => {
    expect(foldName('ZOE\u0308')).to.equal('zo\u00eb');
  });

  it('is the same before and after tidying, so both spellings share one limit on guesses', () => {
    fc.assert(fc.property(names, (name) => foldName(typedName(name)) === foldName(name)));
  });
});

describe('a typed code', () => {
  it('loses spaces, invisible marks and every kind of dash', () => {
    for (const gap of [' ', '\u00a0', '-', '–', '\u2212', 'ー', '\u200b', '\u202c', '\ufe0f']) {
      expect(typedCode(`${gap}bcdf${gap}ＧＨjk${gap}`)).to.equal('BCDFGHJK');
    }
  });

  it('may have the digits of any keyboard', () => {
    for (const numberingSystem of ['arab', 'arabext', 'deva', 'beng', 'thai', 'mymr', 'fullwide']) {
      const typed = (9876543210).toLocaleString('en', { numberingSystem, useGrouping: false });
      expect(typed).not.to.match(/\d/);
      expect(typedCode(typed)).to.equal('9876543210');
    }
  });

  it('is nothing if only blanks were typed', () => {
    expect(typedCode(' -\u200b')).to.equal(undefined);
  });
});
