import { expect } from 'chai';
import fc from 'fast-check';
import jsQR from 'jsqr';
import { URI } from 'otpauth';
import { makeKey, presentKey } from '../../../lib/factors/totp/keys.js';

const SVG = new RegExp(
  '^<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 (\\d+) \\1">' +
    '<rect fill="white" width="\\1" height="\\1"/><path fill="black" d="([Mhvz\\d,-]+)"/></svg>$',
);

/** Paints the SVG's squares, at four pixels each, and reads them as a camera would. */
function scan(svg) {
  const [, units, path] = SVG.exec(svg);
  const size = units * 0.4;
  const pixels = new Uint32Array(size * size).fill(0xffffffff);
  for (const [, x, y] of path.matchAll(/M(\d+),(\d+)h10v10h-10z/g)) {
    for (let row = 0; row < 4; row++) {
      const start = ((y / 10) * 4 + row) * size + (x / 10) * 4;
      pixels.fill(0xff000000, start, start + 4);
    }
  }
  return jsQR(new Uint8ClampedArray(pixels.buffer), size, size)?.data;
}

describe('a key for an authenticator app', () => {
  it('has 20 random bytes, and a URI from which otpauth reads the usual settings', () => {
    const bytes = makeKey();
    expect(bytes).to.have.length(20).and.not.deep.equal(makeKey());
    const { key, uri } = presentKey(bytes, 'Notes & Co', 'ada+1@example.com');
    expect(uri).to.equal(
      `otpauth://totp/Notes%20%26%20Co:ada%2B1%40example.com?secret=${key}&issuer=Notes%20%26%20Co`,
    );
    const read = URI.parse(uri);
    expect(read).to.include({ issuer: 'Notes & Co', label: 'ada+1@example.com' });
    expect(read).to.include({ algorithm: 'SHA1', digits: 6, period: 30 });
    expect(Buffer.from(read.secret.bytes)).to.deep.equal(bytes);
  });

  it('has a QR code that a decoder reads back, with the quiet border that scanners need', () => {
    for (const [issuer, account] of [
      ['Notes', 'ada@example.com'],
      ['Notes', '"><script>alert(1)</script>'],
      ['é'.repeat(50), '😀'.repeat(10_000)],
    ]) {
      const { uri, qr } = presentKey(Buffer.from('12345678901234567890'), issuer, account);
      expect(scan(qr)).to.equal(uri);
      expect(qr).to.include('d="M40,40h');
    }
  });

  it("keeps any account's name inside the label", () => {
    const hostile = fc.constantFrom('a?secret=AAAA&issuer=Bank#', 'Bank:a', '../a', '\ud800');
    const names = fc.oneof(hostile, fc.string({ unit: 'binary', minLength: 1, maxLength: 64 }));
    const check = (account) => {
      const { key, uri } = presentKey(makeKey(), 'Notes', account);
      const { pathname, search } = new URL(uri);
      expect(search).to.equal(`?secret=${key}&issuer=Notes`);
      expect(decodeURIComponent(pathname).split(':')).to.deep.equal([
        '/Notes',
        account.toWellFormed().replaceAll(':', ' '),
      ]);
    };
    fc.assert(fc.property(names, check), { numRuns: 40 });
  });
});
