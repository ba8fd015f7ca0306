import { createPublicKey, createSecretKey, generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import * as jose from 'jose';
import { userTokens } from 'passport-signin';
import { digestOf } from '../../lib/core/crypto.js';

const secret = 'a secret of more than thirty-two bytes';
const otherSecret = 'another secret, of thirty-two bytes or more';
const basics = { issuer: 'https://app.example', audience: 'api', ttl: 600 };
const make = (options) => userTokens({ ...basics, ...(!options?.keys && { secret }), ...options });
const rejection = (promise) =>
  promise.then(
    () => expect.fail('It resolved.'),
    (error) => error,
  );
const ecKey = (namedCurve = 'P-256') => generateKeyPairSync('ec', { namedCurve }).privateKey;
const pemOf = (key) =>
  key.export({ format: 'pem', type: key.type === 'public' ? 'spki' : 'pkcs8' });
const jwkOf = (key) => key.export({ format: 'jwk' });

async function expectRefused(tokens, token) {
  expect(await rejection(tokens.verify(token))).to.include({ code: 'token_invalid', status: 401 });
}

/** The token with some changes, signed anew. */
function resigned(token, { header, claims, key = Buffer.from(secret) }) {
  return new jose.SignJWT({ ...jose.decodeJwt(token), ...claims })
    .setProtectedHeader({ ...jose.decodeProtectedHeader(token), ...header })
    .sign(key);
}

describe('userTokens', () => {
  it('gives an ID back with its type', async () => {
    const { issue, verify } = make();
    const ids = fc.oneof(fc.string({ minLength: 1, unit: 'binary' }), fc.maxSafeInteger());
    const keepsID = async (id) => (await verify(await issue(id, 'github', 7))) === id;
    const examples = [[0], ['0'], ['42'], [42], ['__proto__'], ['\ud800']];
    await fc.assert(fc.asyncProperty(ids, keepsID), { examples });
  });

  it('issues standard JWTs', async () => {
    const { payload } = await jose.jwtVerify(await make().issue(42), Buffer.from(secret), {
      ...basics,
      algorithms: ['HS256'],
    });
    expect(payload).to.have.all.keys('iss', 'aud', 'sub', 'num', 'iat', 'exp', 'jti');
    expect([payload.sub, payload.exp - payload.iat]).to.eql(['42', 600]);
  });

  it('issues nothing for what is no ID, or for an ID too long to verify', async () => {
    for (const id of [undefined, null, '', 1.5, 2 ** 53, NaN, { id: 1 }, 1n, 'x'.repeat(7000)]) {
      expect(await rejection(make().issue(id))).to.include({ code: 'misconfigured' });
    }
  });

  it('refuses junk, and a token with any one character changed', async () => {
    const tokens = make();
    const token = await tokens.issue('ada');
    const junk = [undefined, null, 7, [token], '', '..', `${token}.`, `${token}=`, ` ${token}`];
    const changed = [...token].map((sign, at) =>
      [...token].with(at, sign === 'A' ? 'B' : 'A').join(''),
    );
    for (const bad of [...junk, ...changed, token.replace(/[^.]+$/, '')]) {
      await expectRefused(tokens, bad);
    }
  });

  it('refuses a token that fails any one check', async () => {
    const tokens = make();
    const token = await tokens.issue('ada');
    const now = Math.floor(Date.now() / 1000);
    expect(await tokens.verify(await resigned(token, {}))).to.equal('ada');
    for (const change of [
      { key: Buffer.from(otherSecret) },
      { header: { alg: 'HS512' } },
      { header: { typ: 'JWT' } },
      { header: { typ: 'at+jwt' } },
      { header: { typ: undefined } },
      { claims: { iss: 'https://other.example' } },
      { claims: { aud: 'password-reset' } },
      { claims: { exp: now } },
      { claims: { exp: undefined } },
      { claims: { iat: now + 3600 } },
      { claims: { iat: undefined } },
      { claims: { sub: undefined } },
      { claims: { sub: { $ne: null } } },
      { claims: { num: true } },
      { claims: { padding: 'x'.repeat(8192) } },
    ]) {
      await expectRefused(tokens, await resigned(token, change));
    }
    await expectRefused(tokens, new jose.UnsecuredJWT(jose.decodeJwt(token)).encode());
  });

  it('shows its secret to no logger', () => {
    expect(inspect(make(), { depth: 9, showHidden: true })).not.to.include('thirty');
  });

  describe('keys', () => {
    const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey;
    const ec = ecKey();

    for (const [alg, key] of Object.entries({
      RS256: rsa,
      ES256: ec,
      ES384: ecKey('P-384'),
      ES512: ecKey('P-521'),
      EdDSA: generateKeyPairSync('ed25519').privateKey,
    })) {
      it(`signs by ${alg}, with a key in any form, and publishes its public half`, async () => {
        const tokens = make({ keys: [key], stampOf: () => 1 });
        const token = await tokens.issue(7);
        const [pem, jwk] = [pemOf(key), jwkOf(key)];
        const forms = [
          pem,
          Buffer.from(pem),
          pem.replaceAll('\n', '\\n'),
          jwk,
          JSON.stringify(jwk),
        ];
        for (const form of [...forms, await jose.importPKCS8(pem, alg)]) {
          const same = make({ keys: [form], stampOf: () => 1 });
          expect([await same.verify(token), await tokens.verify(await same.issue(7))]).to.eql([
            7, 7,
          ]);
        }

        const kid = await jose.calculateJwkThumbprint(jwk);
        const published = { ...jwkOf(createPublicKey(key)), kid, alg, use: 'sig' };
        expect(tokens.jwks()).to.eql({ keys: [published] });
        await jose.jwtVerify(token, jose.createLocalJWKSet(tokens.jwks()), basics);
        const altered = (await tokens.issue(8)).replace(/[^.]+$/, token.split('.')[2]);
        await expectRefused(make({ keys: [key] }), altered);
      });
    }

    it('takes a secret in any form, and never publishes one', async () => {
      const token = await make().issue(1);
      const key = createSecretKey(Buffer.from(secret));
      for (const form of [`${secret}\r\n`, Buffer.from(secret), key, jwkOf(key)]) {
        const tokens = make({ keys: [form] });
        expect([await tokens.verify(token), tokens.jwks()]).to.eql([1, { keys: [] }]);
      }
    });

    it("follows a JWK's alg and kid", async () => {
      const oct = jwkOf(createSecretKey(Buffer.alloc(64, 1)));
      for (const [jwk, alg] of [
        [jwkOf(rsa), 'PS384'],
        [oct, 'HS512'],
      ]) {
        const tokens = make({ keys: [{ ...jwk, alg, kid: '2027' }] });
        const token = await tokens.issue(1);
        expect(jose.decodeProtectedHeader(token)).to.include({ alg, kid: '2027' });
        expect(await tokens.verify(token)).to.equal(1);
      }
    });

    it('signs with the first key and verifies with all, until one is dropped', async () => {
      const stampOf = () => 'hash';
      const old = await make({ stampOf }).issue('ada');
      const [during, after] = [[ec, secret], [ec]].map((keys) => make({ keys, stampOf }));
      expect(await during.verify(old)).to.equal('ada');
      expect(await after.verify(await during.issue('ada'))).to.equal('ada');
      await expectRefused(after, old);
    });

    it('verifies, but does not issue, with public keys', async () => {
      const issuer = make({ keys: [ec] });
      const checker = make({ keys: issuer.jwks().keys });
      expect(await checker.verify(await issuer.issue(0))).to.equal(0);
      expect(await rejection(checker.issue(0))).to.include({ code: 'misconfigured' });
    });

    it('refuses a public key in a form that it does not read', () => {
      const publicKey = createPublicKey(rsa);
      const der = publicKey.export({ type: 'spki', format: 'der' });
      const path = '/etc/the-app/keys/the-previous-key.pem';
      for (const key of [der, der.toString('base64'), btoa(pemOf(publicKey)), path]) {
        expect(() => make({ keys: [rsa, key] })).to.throw('looks like a key');
      }
    });

    it('never takes a public key for a secret', async () => {
      const token = await make({ keys: [rsa] }).issue('ada');
      const publicKey = createPublicKey(rsa);
      for (const written of [pemOf(publicKey), JSON.stringify(jwkOf(publicKey))]) {
        const tokens = make({ keys: [written] });
        const key = Buffer.from(written.trim());
        expect(await tokens.verify(token)).to.equal('ada');
        await expectRefused(tokens, await resigned(token, { header: { alg: 'HS256' }, key }));
        expect(() => make({ secret: written })).to.throw('give it as "keys');
      }
    });

    it('names the option that is wrong', () => {
      const weak = generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey;
      for (const [options, complaint] of [
        [{ secret: undefined }, '"secret" is missing'],
        [{ secret: 'x'.repeat(31) }, '"secret" must have at least 32 bytes'],
        [{ secret, keys: [secret] }, 'not both'],
        [{ keys: [] }, '"keys" must be a list'],
        [{ keys: secret }, '"keys" must be a list'],
        [{ keys: [secret, undefined] }, '[1] that is missing'],
        [{ keys: [createSecretKey(Buffer.alloc(31))] }, '32 bytes'],
        [{ keys: [{ kty: 'oct', k: 'c2hvcnQ' }] }, '32 bytes'],
        [{ keys: [weak] }, '2,048 bits'],
        [{ keys: [ecKey('secp256k1')] }, 'P-256'],
        [{ keys: [generateKeyPairSync('x25519').privateKey] }, 'Ed25519'],
        [{ keys: [pemOf(ec).slice(0, 80)] }, 'cannot be read'],
        [{ keys: [{ secret }] }, 'cannot be read'],
        [{ keys: [{ ...jwkOf(rsa), alg: 'HS256' }] }, '"alg"'],
        [{ keys: [{ ...jwkOf(rsa), use: 'enc' }] }, 'not for signatures'],
        [{ keys: [ec, pemOf(ec)] }, 'twice'],
        [{ keys: [ec, createPublicKey(rsa)], stampOf: () => 1 }, 'secrets or private keys'],
        [{ ttl: '1h' }, '"ttl"'],
        [{ ttl: undefined }, '"ttl"'],
        [{ issuer: '' }, '"issuer"'],
        [{ audience: undefined }, '"audience"'],
        [{ expiresIn: 60 }, 'no option "expiresIn"'],
      ]) {
        expect(() => make(options)).to.throw(complaint);
      }
    });
  });

  describe('stampOf', () => {
    it("ends one user's tokens when the stamp changes", async () => {
      const stamps = new Map([
        [0, 0],
        ['0', 0],
      ]);
      const tokens = make({ stampOf: async (id) => stamps.get(id) });
      const [ended, kept] = [await tokens.issue(0), await tokens.issue('0')];
      stamps.set(0, 1);
      await expectRefused(tokens, ended);
      expect([await tokens.verify(kept), await tokens.verify(await tokens.issue(0))]).to.eql([
        '0',
        0,
      ]);
    });

    it('refuses a token without a stamp', async () => {
      await expectRefused(make({ stampOf: () => undefined }), await make().issue(1));
    });

    it('is not asked about a token that fails another check', async () => {
      const tokens = make({ audience: 'other', stampOf: () => expect.fail('It was asked.') });
      await expectRefused(tokens, await make().issue(1));
    });

    it('fails with its own error, which is no refusal', async () => {
      const outage = new Error('The database is down.');
      const broken = make({ stampOf: () => Promise.reject(outage) });
      expect(await rejection(broken.issue(1))).to.equal(outage);
      expect(await rejection(broken.verify(await make({ stampOf: () => 1 }).issue(1)))).to.equal(
        outage,
      );
    });

    it('cannot be read, guessed or compared from tokens', async () => {
      const { issue } = make({ stampOf: () => 3 });
      const [one, two] = [jose.decodeJwt(await issue(1)), jose.decodeJwt(await issue(1))];
      expect(one.stamp).not.to.be.oneOf([3, '3', digestOf(3), digestOf([one.jti, 3]), two.stamp]);

      // Under another key the same stamp has another digest, so a guess needs the key.
      const other = make({ secret: otherSecret, stampOf: () => 3 });
      const key = Buffer.from(otherSecret);
      await expectRefused(other, await resigned(await other.issue(1), { claims: one, key }));
    });
  });

  it('verifies the tokens that earlier releases issued', async () => {
    const path = new URL('../fixtures/user-tokens.json', import.meta.url);
    for (const { options, stamp, userId, token } of JSON.parse(readFileSync(path, 'utf8'))) {
      const tokens = userTokens({ ...options, ...(stamp && { stampOf: () => stamp }) });
      expect(await tokens.verify(token)).to.equal(userId);
    }
  });
});
