import { createDecipheriv, hkdfSync } from 'node:crypto';
import { expect } from 'chai';
import fc from 'fast-check';
import { RecordFormat } from '../../../lib/factors/totp/record.js';
import { Sealer } from '../../../lib/core/seal.js';

const SECRET = 'a secret for tests, of 32 characters or more';
const format = new RecordFormat([SECRET]);
const ids = fc.oneof(fc.string({ unit: 'grapheme', minLength: 1 }), fc.integer());
const records = fc.record(
  {
    key: fc.uint8Array({ minLength: 10, maxLength: 128 }).map((bytes) => Buffer.from(bytes)),
    step: fc.integer({ min: -1 }),
    recovery: fc.array(fc.base64String({ minLength: 44, maxLength: 44 }), { maxLength: 10 }),
    tries: fc.nat(),
    triedAt: fc.maxSafeNat(),
  },
  { noNullPrototype: true },
);

const holds = (...args) => fc.assert(fc.property(...args));
const expectUnreadable = (id, text) =>
  void expect(() => format.read(id, text)).to.throw("A user's TOTP record");

describe('a TOTP record', () => {
  it('reads back as it was written, whether the ID comes as a number or as text', () => {
    holds(ids, records, (id, record) => {
      expect(format.read(String(id), format.write(id, record))).to.deep.equal(record);
    });
  });

  it('is never the same text twice', () => {
    holds(ids, records, (id, record) => format.write(id, record) !== format.write(id, record));
  });

  it('opens for no other user', () => {
    holds(ids, ids, records, (id, other, record) => {
      fc.pre(String(id) !== String(other));
      expectUnreadable(other, format.write(id, record));
    });
  });

  it('does not open after any change to its text', () => {
    holds(records, fc.nat(), fc.nat(3), fc.string({ maxLength: 3 }), (record, place, cut, put) => {
      const text = format.write('ada', record);
      const at = place % (text.length + 1);
      const changed = text.slice(0, at) + put + text.slice(at + cut);
      fc.pre(changed !== text);
      expectUnreadable('ada', changed);
      if (at < text.length) expectUnreadable('ada', text.slice(0, at));
    });
  });

  it('cannot be made from what the same secret seals for another purpose', () => {
    const fields = { key: 'a2V5', step: 1, recovery: [], tries: 0, triedAt: 0 };
    expectUnreadable('ada', `v1.${new Sealer([SECRET], 'pending').seal(fields, 'ada')}`);
  });

  it('does not open with a field missing or of another type', () => {
    const sealer = new Sealer([SECRET], 'totp-record-v1');
    const fields = { key: 'a2V5', step: 1, recovery: ['hash'], tries: 0, triedAt: 0 };
    const textFor = (value) => `v1.${sealer.seal(value, 'ada')}`;
    expect(format.read('ada', textFor(fields)).step).to.equal(1);
    for (const name of Object.keys(fields)) {
      for (const value of [undefined, null, '', 0.5, [1], {}]) {
        expectUnreadable('ada', textFor({ ...fields, [name]: value }));
      }
    }
  });

  it('has the form that the manual describes', () => {
    const fields = { step: 7, recovery: ['hash'], tries: 2, triedAt: 3 };
    const [version, body] = format.write(42, { key: Buffer.from('key'), ...fields }).split('.');
    const bytes = Buffer.from(body, 'base64url');
    const key = Buffer.from(hkdfSync('sha256', SECRET, 'passport-signin', 'totp-record-v1', 32));
    const aes = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, 12));
    aes.setAAD(Buffer.from('42')).setAuthTag(bytes.subarray(-16));
    const json = `${aes.update(bytes.subarray(12, -16))}${aes.final()}`;
    expect([version, JSON.parse(json)]).to.deep.equal(['v1', { key: 'a2V5', ...fields }]);
  });
});
