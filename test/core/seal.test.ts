import { expect } from 'chai';
import fc from 'fast-check';
import { Sealer } from '../../lib/core/seal.js';
import { SECRET } from '../support/set-up-app.js';

describe('a sealed value', () => {
  const sealer = new Sealer([SECRET], 'pending');

  it('opens as it was, and looks different each time', () => {
    const property = fc.property(fc.jsonValue(), fc.string(), (value, boundTo) => {
      const sealed = sealer.seal(value, boundTo);
      expect(JSON.stringify(sealer.open(sealed, boundTo))).to.equal(JSON.stringify(value));
      expect(sealer.seal(value, boundTo)).not.to.equal(sealed);
    });
    fc.assert(property);
  });

  it('does not open under another secret, purpose or binding', () => {
    const sealed = sealer.seal('value', 'ada');
    expect(new Sealer([`${SECRET}!`], 'pending').open(sealed, 'ada')).to.equal(undefined);
    expect(new Sealer([SECRET], 'other').open(sealed, 'ada')).to.equal(undefined);
    expect(sealer.open(sealed, 'bob')).to.equal(undefined);
  });

  it('does not open with any bit changed, cut at any length, or written in another way', () => {
    const sealed = sealer.seal({ id: 1 });
    const bytes = Buffer.from(sealed, 'base64url');
    const flipped = (bit) =>
      bytes.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
    const damaged = [
      ...Array.from({ length: bytes.length * 8 }, (_, bit) => flipped(bit).toString('base64url')),
      ...Array.from(sealed, (_, length) => sealed.slice(0, length)),
      ...[`${sealed}=`, ` ${sealed}`, `${sealed}!`],
    ];
    expect(damaged.filter((text) => sealer.open(text) !== undefined)).to.eql([]);
  });

  it('is never made out of anything else', () => {
    const junk = fc.oneof(fc.anything(), fc.base64String({ maxLength: 200 }));
    fc.assert(fc.property(junk, (value) => sealer.open(value) === undefined));
  });
});
