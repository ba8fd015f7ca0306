import { expect } from 'chai';
import fc from 'fast-check';
import { createTransport } from 'nodemailer';
import { normalizeAddress } from '../../../index.js';

const longDomain = (length) => `${'d'.repeat(60)}.`.repeat(4).padEnd(length, 'e');

/** Good addresses, with one piece put in somewhere that mailers or parsers give a meaning to. */
const nearlyAddresses = fc
  .tuple(
    fc.emailAddress(),
    fc.nat(),
    fc.oneof(
      fc.constantFrom(...' \t\r\n\0,;:<>()[]"\\@.%!/?#-_üßİ。＠，\u00ad\u212a\u200d\ud800'),
      fc.string({ unit: 'binary', maxLength: 2 }),
    ),
  )
  .map(([address, at, piece]) => {
    const cut = at % (address.length + 1);
    return address.slice(0, cut) + piece + address.slice(cut);
  });

describe('an e-mail address', () => {
  it('is trimmed and in lower case, with its domain in punycode', () => {
    expect(normalizeAddress('\t Ada.L+Tag@BÜCHER.Example \n')).to.equal(
      'ada.l+tag@xn--bcher-kva.example',
    );
    expect(normalizeAddress('ada@bu\u0308cher.example')).to.equal('ada@xn--bcher-kva.example');
  });

  it('loses the invisible marks that a paste from a contact puts around it', () => {
    expect(normalizeAddress('\u202aAda@example.com\u202c \u200e')).to.equal('ada@example.com');
  });

  it('keeps a joiner that is part of its domain', () => {
    const [joined, plain] = ['\u200d', ''].map((end) => normalizeAddress(`a@x.അവന്${end}`));
    expect(joined).to.be.a('string').and.not.equal(plain);
  });

  it('may be as long as SMTP allows', () => {
    for (const address of [`${'a'.repeat(64)}@example.com`, `a@${longDomain(252)}`]) {
      expect(normalizeAddress(address)).to.equal(address);
    }
  });

  for (const [kind, texts] of Object.entries({
    'a list': [
      'a@x.example,b@y.example',
      'a,b@y.example',
      'a@x.example@y.example',
      'a b@x.example',
    ],
    'a name, a comment or quotes': ['Ada <a@x.example>', 'a(b)@x.example', '"a"@x.example'],
    'a second header': ['a@x.example\r\nBcc: b', 'a\n@x.example', 'a@x.\nexample'],
    'a route or an encoded word': [
      'a%y.example@x.example',
      'y.example!a@x.example',
      '=?utf-8?q?a=40y.example?=@x.example',
    ],
    'a local part that is not ASCII': ['adé@x.example', '\u212aate@x.example', 'ａ@x.example'],
    'a missing part or a stray dot': [
      '',
      '@x.example',
      'a@',
      '.a@x.example',
      'a..b@x.example',
      'a@x..example',
      'a@x.example.',
    ],
    'what only a URL would take for a host': [
      'a@x.example/y',
      'a@x.example?y',
      'a@%78.example',
      'a@x.ex\tample',
    ],
    'a domain that is no public name': [
      'a@localhost',
      'a@192.0.2.1',
      'a@0x7f.1',
      'a@[192.0.2.1]',
      'a@-x.example',
      'a@x，y.example',
      'a@xn--a.example',
    ],
    'too much': [
      `${'a'.repeat(65)}@x.example`,
      `a@${'d'.repeat(64)}.example`,
      `a@${longDomain(253)}`,
      `a@x${'\u00ad'.repeat(2000)}.example`,
    ],
  })) {
    it(`is refused with ${kind}`, () => {
      expect(texts.filter((text) => normalizeAddress(text) !== undefined)).to.deep.equal([]);
    });
  }

  it('is kept, whatever its case, if it is an ordinary one', () => {
    const ordinary = fc
      .emailAddress()
      .filter((it) => !/[%!]|=\?|xn--/.test(it) && it.length <= 254);
    fc.assert(
      fc.property(ordinary, (address) => normalizeAddress(address.toUpperCase()) === address),
      { numRuns: 300 },
    );
  });

  it('never makes the parser throw, whatever the value', () => {
    fc.assert(
      fc.property(fc.anything(), (value) => normalizeAddress(value)?.includes('@') ?? true),
    );
  });

  it('once accepted, stays as it is, and is the one recipient that a mailer sees', async () => {
    const mailer = createTransport({ jsonTransport: true });
    await fc.assert(
      fc.asyncProperty(nearlyAddresses, async (typed) => {
        const to = normalizeAddress(typed);
        if (to === undefined) return;
        expect(to)
          .to.match(/^[!-~]+$/)
          .and.equal(to.toLowerCase())
          .and.equal(normalizeAddress(to));
        expect((await mailer.sendMail({ to, text: '' })).envelope.to).to.deep.equal([to]);
      }),
      { numRuns: 1000 },
    );
  });
});
