import { expect } from 'chai';
import { verifyPassword } from '../../lib/password/hash.js';
import { watchingWarnings } from '../support/warnings.js';
import { attempt, CHEAP_HASH, PASSWORD, repeat, strategyOver } from './support.js';

describe('what a hash column holds', () => {
  const warnings = watchingWarnings();
  const bytes = Buffer.from(CHEAP_HASH);

  for (const [what, passwordHash] of Object.entries({
    'a Buffer': bytes,
    'a Uint8Array': new Uint8Array(bytes),
    'a BINARY column, with its padding': Buffer.concat([bytes], 74),
  })) {
    it(`verifies ${what}`, async () => {
      const strategy = strategyOver({ ada: { passwordHash } });
      expect((await attempt(strategy, 'ada', PASSWORD)).code).to.equal('success');
      expect((await attempt(strategy, 'ada', 'wrong')).code).to.equal('bad_credentials');
      expect(await verifyPassword(PASSWORD, passwordHash)).to.equal(true);
      expect(await warnings()).to.eql([]);
    });
  }

  it('rehashes a Buffer, and logs in the stored user', async () => {
    const ada = { passwordHash: bytes };
    const onRehash = (_user, newHash, oldHash) => {
      if (oldHash === CHEAP_HASH) ada.passwordHash = Buffer.from(newHash);
    };
    const { user } = await attempt(strategyOver({ ada }, { cost: 5, onRehash }), 'ada', PASSWORD);
    expect(String(user.passwordHash)).to.match(/^\$2b\$05\$/);
  });

  const importing = { compareImported: () => false };
  for (const [what, ada, hint, options] of [
    ['is cut to 50 characters', { passwordHash: CHEAP_HASH.slice(0, 50) }, '74 characters'],
    ['is cut after an import', { passwordHash: CHEAP_HASH.slice(0, 50) }, '74 char', importing],
    ['costs too much', { passwordHash: CHEAP_HASH.replace('$04$', '$19$') }, 'above 18'],
    ['is PBKDF2', { passwordHash: 'pbkdf2_sha256$1000$s3cret$AAAA' }, '"compareImported"'],
    ['is in another field', { hash: CHEAP_HASH }, '"hashOf"'],
    ['was not selected', {}, 'selects it', { hashOf: (user) => user.hash }],
    ['is an object', { passwordHash: { buffer: bytes } }, 'neither a string nor a Buffer'],
  ]) {
    it(`fails as usual, and warns once, if the hash ${what}`, async () => {
      const strategy = strategyOver({ ada }, options);
      expect(await repeat(2, () => attempt(strategy, 'ada', PASSWORD))).to.eql({
        bad_credentials: 2,
      });
      const [warning, ...more] = await warnings();
      expect(more).to.eql([]);
      expect(warning).to.include(hint);
      expect(warning).not.to.match(/s3cret|\$2b/);
    });
  }

  it('does not warn about unknown names, users with no password, or hashes being imported', async () => {
    const table = { ada: { passwordHash: CHEAP_HASH }, bob: { passwordHash: null }, eve: {} };
    const strategy = strategyOver(table);
    for (const name of ['nobody', 'bob', 'ada', 'eve']) await attempt(strategy, name, 'wrong');
    const importer = strategyOver({ ada: { passwordHash: 'old' }, eve: {} }, importing);
    for (const name of ['ada', 'eve']) await attempt(importer, name, 'wrong');
    expect(await warnings()).to.eql([]);
  });
});
