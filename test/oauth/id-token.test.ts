import { expect } from 'chai';
import { UnsecuredJWT } from 'jose';
import { codeOf } from '../support/app.js';
import { closingAfterEach } from '../support/http.js';
import { later } from '../support/clock.js';
import { CLIENT, makeKey, startSite, withParams } from '../support/stand-in.js';

const now = () => Math.floor(Date.now() / 1000);

describe('OpenID Connect checks', () => {
  const closing = closingAfterEach();
  let site, provider;
  const open = async (options) => ({ provider } = site = closing(await startSite({ options })));
  const signInCode = async () => codeOf(await site.signIn());
  beforeEach(() => open());

  describe('the ID token', () => {
    const bad = {
      'another issuer': { iss: 'https://other.example' },
      'no issuer': { iss: undefined },
      'another audience': { aud: 'client-2', azp: CLIENT.clientID },
      'no audience': { aud: undefined, azp: CLIENT.clientID },
      'several audiences and no party': { aud: [CLIENT.clientID, 'client-2'] },
      'another party': { azp: 'client-2' },
      'another nonce': { nonce: 'replayed' },
      'no nonce': { nonce: undefined },
      'a past expiry': { exp: now() - 120 },
      'no expiry': { exp: undefined },
      'no time of issue': { iat: undefined },
      'a future time of issue': { iat: now() + 7200, exp: now() + 9000 },
      'a future start': { nbf: now() + 7200 },
      'no subject': { sub: undefined },
      'a subject that is no string': { sub: 7 },
    };
    for (const [name, claims] of Object.entries(bad)) {
      it(`is refused with ${name}`, async () => {
        provider.claims = claims;
        expect(await signInCode()).to.equal('token_invalid');
        expect(site.app.identities).to.eql([]);
      });
    }

    it('is accepted with a little clock skew, and with several audiences and this party', async () => {
      provider.claims = {
        iat: now() + 20,
        exp: now() - 5,
        aud: [CLIENT.clientID, 'api'],
        azp: CLIENT.clientID,
      };
      expect(await signInCode()).to.equal(undefined);
    });

    it('is refused when signed by another key under the same kid', async () => {
      provider.signer = await makeKey('key-1');
      expect(await signInCode()).to.equal('token_invalid');
    });

    it('is refused when signed with the client secret or the public key', async () => {
      for (const [secret, code] of [
        [CLIENT.clientSecret, 'misconfigured'],
        [JSON.stringify(provider.keys[0].jwk), 'token_invalid'],
      ]) {
        provider.signer = { alg: 'HS256', kid: 'key-1', privateKey: Buffer.from(secret) };
        expect(await signInCode()).to.equal(code);
      }
    });

    it('is refused when unsigned, malformed or missing', async () => {
      const unsigned = ({ sub, nonce }) =>
        new UnsecuredJWT({
          sub,
          nonce,
          iss: provider.url,
          aud: CLIENT.clientID,
          iat: now(),
          exp: now() + 99,
        }).encode();
      for (const idToken of [unsigned, () => 'a.b.c', () => undefined, () => false]) {
        provider.idToken = idToken;
        expect(await signInCode()).to.equal('token_invalid');
      }
    });
  });

  describe('signing keys', () => {
    const rotate = async (kid) => (provider.keys = [(provider.signer = await makeKey(kid))]);

    it('are fetched once for concurrent sign-ins, as is discovery', async () => {
      const codes = await Promise.all(Array.from({ length: 10 }, signInCode));
      expect(codes).to.eql(Array(10).fill(undefined));
      await signInCode();
      expect([provider.count('jwks'), provider.count('discovery')]).to.eql([1, 1]);
    });

    it('are fetched beside the code exchange, and only once even if they may not be kept', async () => {
      let keysAreAskedFor;
      const asked = new Promise((resolve) => (keysAreAskedFor = resolve));
      provider.on.jwks = (req, res, usual) => {
        keysAreAskedFor();
        usual(req, res.set('cache-control', 'max-age=0'));
      };
      provider.on.token = (req, res, usual) => asked.then(() => usual(req, res));
      expect(await signInCode()).to.equal(undefined);
      expect(provider.count('jwks')).to.equal(1);
    });

    it('are fetched once more if the provider makes a new key during the code exchange', async () => {
      let keysAreSent;
      const sent = new Promise((resolve) => (keysAreSent = resolve));
      provider.on.jwks = (req, res, usual) => keysAreSent(usual(req, res));
      provider.on.token = async (req, res, usual) => {
        await sent;
        await rotate('key-2');
        await usual(req, res);
      };
      expect(await signInCode()).to.equal(undefined);
      expect(provider.count('jwks')).to.equal(2);
    });

    it('do not hide a refused code behind their own failure', async () => {
      provider.on.jwks = (_req, res) => res.sendStatus(500);
      provider.on.token = (_req, res) => res.status(400).json({ error: 'invalid_grant' });
      expect(await signInCode()).to.equal('code_rejected');
    });

    it('follow rotations at once, under a new kid or the old one', async () => {
      await signInCode();
      for (const kid of ['key-2', 'key-3', 'key-3']) {
        await rotate(kid);
        expect(await Promise.all([signInCode(), signInCode()])).to.eql([undefined, undefined]);
      }
      expect(provider.count('jwks')).to.equal(4);
    });

    it('are not fetched again for every unknown key', async () => {
      await signInCode();
      for (const kid of ['a', 'b', 'c', 'd']) {
        provider.signer = await makeKey(kid);
        expect(await signInCode()).to.equal('token_invalid');
      }
      expect(provider.count('jwks')).to.equal(2);
      await rotate('key-2');
      expect(await later(30_000, signInCode)).to.equal(undefined);
    });

    it('are kept only as long as the provider says', async () => {
      provider.on.jwks = (req, res, usual) =>
        usual(req, res.set('cache-control', 'public, max-age=50'));
      await signInCode();
      provider.keys = [await makeKey('key-2')];
      expect(await signInCode()).to.equal(undefined);
      expect(await later(50_000, signInCode)).to.equal('token_invalid');
    });

    it('are each tried when the token names none', async () => {
      provider.keys = [await makeKey(), await makeKey()];
      provider.signer = provider.keys[1];
      expect(await signInCode()).to.equal(undefined);
    });

    it('are asked for again after a failure', async () => {
      provider.on.jwks = (_req, res) => res.sendStatus(500);
      expect(await signInCode()).to.equal('provider_unavailable');
      provider.on = {};
      expect(await signInCode()).to.equal(undefined);
    });
  });

  describe("the callback's iss", () => {
    async function codeWith(params) {
      const ada = site.app.visitor();
      return codeOf(await ada.get(withParams(await site.begin(ada), params)));
    }

    it('must be this provider, also on an error, before any code is sent', async () => {
      for (const iss of [
        'https://other.example',
        `${provider.url}/`,
        '',
        [provider.url, provider.url],
      ]) {
        expect(await codeWith({ iss })).to.equal('issuer_mismatch');
      }
      expect(await codeWith({ iss: 'https://other.example', error: 'access_denied' })).to.equal(
        'issuer_mismatch',
      );
      expect(provider.count('token')).to.equal(0);
      expect(await codeWith({ iss: provider.url })).to.equal(undefined);
    });

    it('must be there if the provider promises it', async () => {
      provider.metadata = { authorization_response_iss_parameter_supported: true };
      expect(await codeWith({})).to.equal('issuer_mismatch');
    });
  });

  describe('discovery', () => {
    const start = async () => site.app.visitor().get('/auth/oidc');

    it('waits for first use, and is tried again after a failure', async () => {
      expect(provider.calls).to.eql([]);
      provider.on.discovery = (_req, res) => res.sendStatus(503);
      expect(codeOf(await start())).to.equal('provider_unavailable');
      provider.on = {};
      expect(await signInCode()).to.equal(undefined);
    });

    it('refuses another issuer, plain HTTP off loopback, and a missing endpoint', async () => {
      const table = [
        [{ issuer: 'https://other.example' }, 'misconfigured'],
        [{ token_endpoint: 'http://other.invalid/token' }, 'provider_error'],
        [{ authorization_endpoint: 'javascript:alert(1)' }, 'provider_error'],
        [{ jwks_uri: undefined }, 'provider_error'],
      ];
      for (const [metadata, code] of table) {
        provider.metadata = metadata;
        expect(codeOf(await start())).to.equal(code);
      }
    });

    it("accepts an issuer that ends in a slash, and holds tokens to the provider's form", async () => {
      provider.metadata = { issuer: `${provider.url}/` };
      expect(await signInCode()).to.equal('token_invalid');
      provider.claims = { iss: `${provider.url}/` };
      expect(await signInCode()).to.equal(undefined);
    });

    it('sends the secret in one place, where the provider takes it', async () => {
      const sent = async () => {
        await signInCode();
        const { headers, body } = provider.calls.find(({ name }) => name === 'token');
        return [headers.authorization?.split(' ')[0], body.client_secret];
      };
      expect(await sent()).to.eql(['Basic', undefined]);
      await open();
      provider.metadata = { token_endpoint_auth_methods_supported: ['client_secret_post'] };
      expect(await sent()).to.eql([undefined, CLIENT.clientSecret]);
    });
  });

  describe('the profile', () => {
    beforeEach(() => open({ profile: true }));
    const profile = async () => (await site.signIn(), site.app.identities.at(-1).profile);

    it('needs no further call when the ID token has it', async () => {
      provider.claims = { name: 'Ada', email: 'ada@mail.example', email_verified: 'false' };
      expect(await profile()).to.include({ displayName: 'Ada', emailVerified: false });
      expect(provider.count('userinfo')).to.equal(0);
    });

    it('invents nothing, and has no entry that is undefined', async () => {
      provider.userinfo = {
        given_name: 'Sari',
        email: null,
        email_verified: true,
        picture: 'javascript:1',
      };
      const { raw, ...rest } = await profile();
      expect(rest).to.eql({ displayName: 'Sari', givenName: 'Sari', emailVerified: false });
      expect(raw.sub).to.equal('u-1');
    });

    it("does not let one address's flag vouch for another", async () => {
      provider.claims = { email: 'old@mail.example', email_verified: true };
      provider.userinfo = { email: 'new@mail.example' };
      expect(await profile()).to.include({ email: 'new@mail.example', emailVerified: false });
    });

    it("must be of the ID token's user", async () => {
      provider.userinfo = { sub: 'someone-else' };
      expect(await signInCode()).to.equal('token_invalid');
    });
  });
});
