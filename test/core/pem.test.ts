import { createPrivateKey, generateKeyPairSync, X509Certificate } from 'node:crypto';
import { expect } from 'chai';
import { AppleStrategy, OidcStrategy } from '../../index.js';
import { keyMaterialOf } from '../../lib/core/key-material.js';
import { tidyPEM } from '../../lib/core/pem.js';
import { privateKey } from '../../lib/oauth/settings.js';
import { keyWithCertificate } from '../support/certificate.js';

const oneLine = (pem, gap) => pem.trim().replaceAll('\n', gap);

const FORMS = {
  'with \\n for its line ends': (pem) => oneLine(pem, '\\n'),
  'with \\r\\n for its line ends': (pem) => oneLine(pem, '\\r\\n'),
  'escaped twice': (pem) => oneLine(pem, '\\\\n'),
  'in the double quotes that docker --env-file keeps': (pem) => `"${oneLine(pem, '\\n')}"`,
  'in single quotes': (pem) => `'${pem}'`,
  "as PHP's JSON": (pem) => JSON.stringify(pem).replaceAll('/', '\\/'),
  'on one line with spaces': (pem) => oneLine(pem, ' '),
  'on one line with nothing between': (pem) => oneLine(pem, ''),
  'with the line ends of an old Mac': (pem) => oneLine(pem, '\r'),
  indented: (pem) => oneLine(pem, '\r\n\r\n    '),
  'copied from a page': (pem) => pem.replaceAll(' ', '\u00a0'),
  'as the bytes of a file with a byte order mark': (pem) => Buffer.from(`\ufeff${pem}`),
};

describe('a PEM file', () => {
  const pair = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const key = pair.privateKey.export({ type: 'pkcs8', format: 'pem' });
  let rsa, cert;
  before(function () {
    ({ privateKey: rsa, certificate: cert } = keyWithCertificate(this));
  });
  const common = { clientID: 'notes', callbackURL: 'https://app.example/callback' };
  const withApple = (privateKey) =>
    new AppleStrategy({ ...common, teamID: 'T', keyID: 'K', privateKey }, () => false);
  const withOidc = (options) =>
    new OidcStrategy({ ...common, issuer: 'https://id.example', ...options }, () => false);

  for (const [form, write] of Object.entries(FORMS)) {
    it(`is read ${form}`, () => {
      const expected = createPrivateKey(key);
      expect(privateKey('ec')(write(key)).equals(expected)).to.equal(true);
      expect(keyMaterialOf(write(key)).key.equals(expected)).to.equal(true);
      expect(withApple(write(key)).name).to.equal('apple');
      expect(withOidc({ privateKey: write(rsa), certificate: write(cert) }).name).to.equal('oidc');
    });
  }

  it('is read as Windows PowerShell saves it, in UTF-16', () => {
    expect(withApple(Buffer.from(`\ufeff${key}`, 'utf16le')).name).to.equal('apple');
  });

  it('is not needed for a certificate, which may be DER', () => {
    const certificate = new X509Certificate(cert).raw;
    expect(withOidc({ privateKey: rsa, certificate }).name).to.equal('oidc');
  });

  it('may hold both a certificate and its key', () => {
    const both = tidyPEM(oneLine(cert + rsa, ' '));
    expect(new X509Certificate(both).checkPrivateKey(createPrivateKey(both))).to.equal(true);
  });

  it('that was cut off after its first line is named as such', () => {
    const [cut, cause] = [`"${key.split('\n')[0]}`, /It has no END line/];
    expect(() => withApple(cut)).to.throw(cause);
    expect(() => keyMaterialOf(cut)).to.throw(cause);
    expect(() => withOidc({ privateKey: cut })).to.throw(cause);
    expect(() => withOidc({ privateKey: rsa, certificate: cut })).to.throw(cause);
  });

  it('is asked for, without quoting what came in its place', () => {
    for (const given of ['./AuthKey_ABC.p8', key.split('\n').slice(1, -2).join('')]) {
      expect(() => withApple(given)).to.throw(/EC key\. It has no BEGIN line/);
      expect(() => withApple(given))
        .to.throw()
        .with.property('message')
        .not.include(given);
    }
  });
});
