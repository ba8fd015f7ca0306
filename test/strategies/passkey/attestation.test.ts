import { createHash, KeyObject, webcrypto } from 'node:crypto';
import { createRequire } from 'node:module';
import { expect } from 'chai';
import { Authenticator } from '../../support/authenticator.js';
import { closingAfterEach, serve } from '../../support/http.js';
import {
  ORIGIN,
  outcomeOf,
  postNewKey,
  registrationOptions,
  signIn,
  startPasskeyApp,
} from './app.js';

const ES256 = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const KEY_DESCRIPTION = '1.3.6.1.4.1.11129.2.1.17';

/** A registration with an Android attestation, whose certificates name a revocation list at `url`. */
async function attested(device, options, url) {
  const { x509 } = peer();
  const newKeys = () => webcrypto.subtle.generateKey(ES256, true, ['sign', 'verify']);
  const [rootKeys, keys] = [await newKeys(), await newKeys()];
  const { clientDataJSON } = new Authenticator(ORIGIN).register(options).response;
  const description = Buffer.concat([
    Buffer.from('30350202012c0a01000201000a01000420', 'hex'),
    createHash('sha256').update(clientDataJSON, 'base64url').digest(),
    Buffer.from('040030003000', 'hex'),
  ]);
  async function certificate(subject, publicKey, ...more) {
    const extensions = [new x509.CRLDistributionPointsExtension([url]), ...more];
    const signer = { issuer: 'CN=Root', signingKey: rootKeys.privateKey, signingAlgorithm: ES256 };
    const fields = { ...signer, subject, publicKey, extensions };
    return Buffer.from((await x509.X509CertificateGenerator.create(fields, webcrypto)).rawData);
  }
  const x5c = [
    await certificate(
      'CN=Key',
      keys.publicKey,
      new x509.Extension(KEY_DESCRIPTION, false, description),
    ),
    await certificate('CN=Root', rootKeys.publicKey),
  ];
  return device.register(options, {
    keyPair: {
      publicKey: KeyObject.from(keys.publicKey),
      privateKey: KeyObject.from(keys.privateKey),
    },
    fmt: 'android-key',
    attStmt: { alg: -7, sig: Buffer.alloc(70), x5c },
  });
}

/** The peer, and the library that it reads certificates with. */
function peer() {
  const path = createRequire(import.meta.url).resolve('@simplewebauthn/server');
  const require = createRequire(path);
  return { server: require(path), x509: require('@peculiar/x509') };
}

describe('an attestation that nobody asked for', () => {
  const closing = closingAfterEach();

  it('is dropped, so the revocation list that it names is never fetched', async () => {
    const fetched = [];
    const lists = closing(await serve((req, res) => res.end(void fetched.push(req.url))));
    const app = closing(await startPasskeyApp());
    const [ada, device] = [await app.after('ada'), new Authenticator(ORIGIN)];
    const options = await registrationOptions(ada);
    const response = await attested(device, options, `${lists.url}/list.crl`);

    const added = await postNewKey(ada, response);
    expect(fetched).to.eql([]);
    expect(outcomeOf(added)).to.equal('ada');
    expect(outcomeOf(await signIn(app.client(), device))).to.equal('ada');
    expect(fetched).to.eql([]);

    // The same answer does make the peer fetch it, when nothing stands in between.
    const asked = { response, expectedChallenge: options.challenge, expectedOrigin: ORIGIN };
    await peer()
      .server.verifyRegistrationResponse(asked)
      .catch(() => {});
    expect(fetched).to.include('/list.crl');
  });
});
