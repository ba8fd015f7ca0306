import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import bcrypt from 'bcrypt';
import { expect } from 'chai';
import fc from 'fast-check';
import { hashPassword, verifyPassword } from '../../lib/password/hash.js';
import { slotCount } from '../../lib/password/slots.js';
import { closingAfterEach } from '../support/http.js';
import { bcryptWork, CHEAP_HASH, fillQueue, PASSWORD, rejectionOf, SLOTS } from './support.js';

const fixtures = JSON.parse(
  readFileSync(new URL('../fixtures/password-hashes.json', import.meta.url), 'utf8'),
);
const hash = (password) => hashPassword(password, { cost: 4 });
const hexOf = (text) => createHash('sha256').update(text).digest('hex');

describe('hashPassword and verifyPassword', () => {
  for (const { format, password, hash } of fixtures) {
    it(`opens a stored hash: ${format}`, async () => {
      expect(await verifyPassword(password, hash)).to.equal(true);
      expect(await verifyPassword(`x${password}`, hash)).to.equal(false);
    });
  }

  it('makes a plain $2b$ hash of the NFC form, at cost 12', async () => {
    const made = await hashPassword('cafe\u0301');
    expect(made).to.match(/^\$2b\$12\$.{53}$/);
    expect(await bcrypt.compare('caf\u00e9', made)).to.equal(true);
  });

  it('salts each hash', async () => {
    expect(await hash(PASSWORD)).not.to.equal(await hash(PASSWORD));
  });

  it('accepts either way to type an accent', async () => {
    expect(await verifyPassword('cafe\u0301', await hash('caf\u00e9'))).to.equal(true);
    expect(await verifyPassword('cafe', await hash('caf\u00e9'))).to.equal(false);
  });

  it("uses Django's format from 72 bytes of NFC on, and for a NUL", async () => {
    for (const password of ['a'.repeat(72), '€'.repeat(24), 'a\0b']) {
      const [, rest] = /^bcrypt_sha256\$(.{60})$/.exec(await hash(password));
      expect(await bcrypt.compare(hexOf(password), rest)).to.equal(true);
    }
    for (const password of ['a'.repeat(71), 'e\u0301'.repeat(30)]) {
      expect(await hash(password)).to.match(/^\$2b\$/);
    }
  });

  const LONG = 'a'.repeat(100);
  for (const [what, stored, tried] of [
    ['a 73rd byte', 'a'.repeat(72), `${'a'.repeat(72)}x`],
    ['the 19th emoji', '😀'.repeat(19), `${'😀'.repeat(18)}😁`],
    ['the 1,024th byte', 'a'.repeat(1024), `${'a'.repeat(1023)}b`],
    ['a repeat after a NUL', 'a', 'a\0a'],
    ['a NUL as the 72nd byte', 'a'.repeat(71), `${'a'.repeat(71)}\0`],
    ['what follows a NUL', 'a\0b', 'a\0c'],
    ['one lone surrogate for another', 'a\ud800', 'a\ud801'],
    ['a lone surrogate for U+FFFD', 'a\ufffd', 'a\ud800'],
    ['a lone surrogate in a long password', `${LONG}\ufffd`, `${LONG}\udc00`],
    ['a long password from its digest', LONG, hexOf(LONG)],
  ]) {
    it(`tells apart ${what}`, async () => {
      for (const [one, other] of [
        [stored, tried],
        [tried, stored],
      ]) {
        const made = await hash(one);
        expect(await verifyPassword(one, made)).to.equal(true);
        expect(await verifyPassword(other, made)).to.equal(false);
      }
    });
  }

  it('verifies a password against its own hash, and no different one', async () => {
    const unit = fc.constantFrom(...'ae\0 \u0301é€😀\ufffd', '\ud800', '\udc00');
    const tail = fc.oneof(
      fc.string({ unit, minLength: 1, maxLength: 3 }),
      fc.string({ unit: 'binary', minLength: 1, maxLength: 30 }),
    );
    const head = fc.constantFrom(0, 0, 68, 70, 71, 72, 254, 800).map((n) => 'a'.repeat(n));
    const property = fc.asyncProperty(head, tail, tail, async (start, one, other) => {
      const [stored, tried] = [start + one, start + other];
      const made = await hash(stored);
      expect(await verifyPassword(stored, made)).to.equal(true);
      expect(await verifyPassword(tried, made)).to.equal(stored.normalize() === tried.normalize());
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it('refuses to hash what could never sign in', async () => {
    for (const password of ['', 'a'.repeat(1025), '€'.repeat(342), 4711, undefined]) {
      expect(await rejectionOf(hash(password))).to.include({ code: 'missing_credentials' });
    }
  });

  it('refuses a cost that bcrypt would change or never finish', async () => {
    for (const cost of [0, 3, 19, 31, 4.5, '12', NaN]) {
      const error = await rejectionOf(hashPassword(PASSWORD, { cost }));
      expect(error.message).to.include('"cost" must be a whole number from 4 to 18');
    }
    expect((await rejectionOf(hashPassword(PASSWORD, 10))).code).to.equal('misconfigured');
  });

  it('gives false for an unusable hash or password, and does no work', async () => {
    const costly = ['$03$', '$19$', '$99$'].map((cost) => CHEAP_HASH.replace('$04$', cost));
    const malformed = [PASSWORD, CHEAP_HASH.slice(0, -1), CHEAP_HASH.replace('2b', '2x')];
    const [ofEmpty, ofLong] = ['', LONG].map((password) => bcrypt.hashSync(password, 4));
    const { rounds } = await bcryptWork(async () => {
      for (const stored of [undefined, null, '', 7, {}, ...malformed, ...costly]) {
        expect(await verifyPassword(PASSWORD, stored)).to.equal(false);
      }
      expect(await verifyPassword('', ofEmpty)).to.equal(false);
      expect(await verifyPassword('a'.repeat(1025), ofLong)).to.equal(false);
      expect(await verifyPassword(4711, CHEAP_HASH)).to.equal(false);
    });
    expect(rounds).to.equal(0);
  });

  it('ignores the spaces that a CHAR column adds', async () => {
    expect(await verifyPassword(PASSWORD, CHEAP_HASH.padEnd(100))).to.equal(true);
  });
});

describe('the cap on concurrent hashes', () => {
  const closing = closingAfterEach();

  it('is the lesser of the cores and the thread pool less one, and at least one', () => {
    expect([1, 2, 16].map((cores) => slotCount(cores))).to.eql([1, 2, 3]);
    const settings = ['64', '8', '2', '1', '0', 'many'];
    expect(settings.map((pool) => slotCount(16, pool))).to.eql([16, 7, 1, 1, 1, 1]);
  });

  it('holds in a burst, and uses every slot', async () => {
    const pair = () => [hash(PASSWORD), verifyPassword(PASSWORD, CHEAP_HASH)];
    const burst = () => Promise.all(Array.from({ length: SLOTS + 24 }, pair).flat());
    expect((await bcryptWork(burst)).mostAtOnce).to.equal(SLOTS);
  });

  it('lets 256 wait, answers more with busy, and recovers', async () => {
    const queue = closing(await fillQueue());
    expect(queue).to.include({ running: SLOTS, waiting: 256 });
    expect(await rejectionOf(hash(PASSWORD))).to.include({ code: 'busy', status: 503 });
    await queue.close();
    expect(await verifyPassword(PASSWORD, CHEAP_HASH)).to.equal(true);
  });
});
