import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { AppleStrategy } from 'passport-signin';
import { codeOf } from '../../support/app.js';
import { closingAfterEach } from '../../support/http.js';
import { apple, makeP8 } from './dialects/apple.js';
import { startSite } from './support/site.js';

describe('AppleStrategy', () => {
  const closing = closingAfterEach();
  const open = async (options, dialect) => closing(await startSite(apple, options, { dialect }));
  const { privateKey } = apple.dialect.options;
  const claiming = (changes) => ({
    claims: (grant) => ({ ...apple.dialect.claims(grant), ...changes }),
  });

  it('asks for a POST only with the name or address', async () => {
    for (const [options, mode] of [
      [{}, undefined],
      [{ scope: 'email' }, 'form_post'],
      [{ profile: true, params: { response_mode: 'query' } }, 'form_post'],
    ]) {
      const site = await open(options);
      expect((await site.signIn()).status).to.equal(200);
      expect(site.asked.response_mode).to.equal(mode);
    }
  });

  it('gives the name that comes with the first consent, and the same key without it', async () => {
    const site = await open({ profile: true });
    await site.signIn();
    const answer = await site.consent();
    delete answer.params.user;
    await site.deliver(answer);
    const [first, later] = site.app.identities;
    expect(first.profile.displayName).to.equal('Ada Park');
    expect(later.profile).to.have.keys('email', 'emailVerified', 'raw');
    expect(later.key).to.equal(first.key);
  });

  it('takes nothing but the name from the unsigned `user`', async () => {
    const user = JSON.stringify({
      name: { firstName: 'Zoë' },
      email: 'boss@example.com',
      sub: '1',
    });
    const site = await open({ profile: true }, { callbackExtras: () => ({ user }) });
    await site.signIn({ sparse: true });
    const { raw, ...profile } = site.identity.profile;
    expect(profile).to.eql({ displayName: 'Zoë', givenName: 'Zoë', emailVerified: false });
    expect(JSON.stringify(raw)).not.to.include('boss');
    expect(site.identity.key).to.equal(apple.expected.key);
  });

  for (const user of ['{"name":', 'null', '{"name":{"firstName":["Ada"]}}']) {
    it(`signs in without a name when \`user\` is ${user}`, async () => {
      const site = await open({ profile: true }, { callbackExtras: () => ({ user }) });
      await site.signIn();
      expect(site.identity.profile).to.have.keys('email', 'emailVerified', 'raw');
    });
  }

  it('reads `email_verified` as a boolean or as text', async () => {
    for (const email_verified of [true, 'true', false, 'false']) {
      const site = await open({ profile: true }, claiming({ email_verified }));
      await site.signIn();
      expect(site.identity.profile.emailVerified).to.equal(String(email_verified) === 'true');
    }
  });

  for (const changes of [{ nonce: 'another' }, { iss: 'https://account.apple.com' }]) {
    it(`refuses an ID token with another ${Object.keys(changes)}`, async () => {
      const site = await open({}, claiming(changes));
      expect(codeOf(await site.signIn())).to.equal('token_invalid');
    });
  }

  for (const [form, key] of Object.entries({
    'text whose line ends are \\n': privateKey.replaceAll('\n', '\\n'),
    'text whose line ends are \\r\\n': privateKey.replaceAll('\n', '\\r\\n'),
    bytes: Buffer.from(privateKey),
    'a KeyObject': createPrivateKey(privateKey),
  })) {
    it(`takes the key as ${form}`, async () => {
      const site = await open({ privateKey: key });
      expect((await site.signIn()).status).to.equal(200);
      expect(inspect(site.strategy, { depth: null })).not.to.include(privateKey.split('\n')[1]);
    });
  }

  for (const [fault, options, message] of [
    ['a path for the key', { privateKey: './AuthKey.p8' }, /"privateKey" must be the contents/],
    ['a public key', { privateKey: makeP8().publicKey }, /"privateKey" must be the contents/],
    ['a key of another type', generateKeyPairSync('ed25519'), /"privateKey" must be the contents/],
    ['a key on another curve', { privateKey: makeP8('P-384').privateKey }, /P-256/],
    ['no team', { teamID: undefined }, /"teamID" is missing/],
    ['no key ID', { keyID: '' }, /"keyID" is empty/],
    ['a client secret', { clientSecret: 'made-elsewhere' }, /"clientSecret" is not used/],
  ]) {
    it(`refuses ${fault} at construction`, () => {
      const { publicKey, ...changes } = options;
      const all = { ...apple.dialect.options, callbackURL: 'https://app.example/cb', ...changes };
      expect(() => new AppleStrategy(all, (identity) => identity)).to.throw(message);
    });
  }
});
