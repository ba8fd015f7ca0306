import { createHash, createPrivateKey, generateKeyPairSync, X509Certificate } from 'node:crypto';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { decodeJwt, decodeProtectedHeader } from 'jose';
import { createClient, oidc } from 'passport-signin';
import { codeOf } from '../support/app.js';
import { keyWithCertificate } from '../support/certificate.js';
import { closingAfterEach } from '../support/http.js';
import { LAND, startSetUpApp } from '../support/set-up-app.js';
import { CLIENT, startSite } from '../support/stand-in.js';

const ec = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const pem = ec.privateKey.export({ type: 'pkcs8', format: 'pem' });
const jwk = ec.privateKey.export({ format: 'jwk' });

describe('a client with a private key', () => {
  const closing = closingAfterEach();
  let rsa;
  before(function () {
    rsa = keyWithCertificate(this);
  });

  async function assertionOf(options, metadata = {}) {
    const site = closing(await startSite({ options: { clientSecret: undefined, ...options } }));
    site.provider.metadata = metadata;
    expect(codeOf(await site.signIn())).to.equal(undefined);
    const { body, headers } = site.provider.calls.find(({ name }) => name === 'token');
    expect({ ...body, ...headers }).not.to.have.any.keys('client_secret', 'authorization');
    const jwt = body.client_assertion;
    return {
      header: decodeProtectedHeader(jwt),
      claims: decodeJwt(jwt),
      issuer: site.provider.url,
    };
  }

  it('signs for the issuer alone, for a minute', async () => {
    const { claims, issuer } = await assertionOf({ privateKey: pem });
    expect(claims).to.include({ iss: CLIENT.clientID, sub: CLIENT.clientID, aud: issuer });
    expect(claims.exp - claims.iat).to.equal(60);
  });

  it('signs for the endpoint if told to', async () => {
    const { claims, issuer } = await assertionOf({
      privateKey: pem,
      assertionAudience: 'endpoint',
    });
    expect(claims.aud).to.equal(`${issuer}/token`);
  });

  it("names its key by the option, a JWK's own ID or a certificate", async () => {
    const headerOf = async (options) => (await assertionOf(options)).header;
    const named = { ...jwk, kid: 'own' };
    expect(await headerOf({ privateKey: named })).to.eql({ alg: 'ES256', typ: 'JWT', kid: 'own' });
    expect(await headerOf({ privateKey: named, keyID: 'given' })).to.include({ kid: 'given' });

    const inOneLine = (text) => text.replaceAll('\n', '\\n');
    const { raw } = new X509Certificate(rsa.certificate);
    const digest = (name) => createHash(name).update(raw).digest('base64url');
    expect(
      await headerOf({
        privateKey: inOneLine(rsa.privateKey),
        certificate: inOneLine(rsa.certificate),
      }),
    ).to.eql({
      alg: 'RS256',
      typ: 'JWT',
      x5t: digest('sha1'),
      'x5t#S256': digest('sha256'),
    });
  });

  it("uses an algorithm that the provider lists, unless the key's JWK names one", async () => {
    const metadata = {
      token_endpoint_auth_signing_alg_values_supported: ['HS256', 'ES256', 'PS256'],
    };
    const pinned = { ...createPrivateKey(rsa.privateKey).export({ format: 'jwk' }), alg: 'RS384' };
    expect((await assertionOf({ privateKey: rsa.privateKey }, metadata)).header.alg).to.equal(
      'PS256',
    );
    expect((await assertionOf({ privateKey: pinned }, metadata)).header.alg).to.equal('RS384');
  });

  it('refuses a key that cannot work at construction, without quoting it', () => {
    const weak = generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey;
    for (const [options, words] of [
      [{ privateKey: ec.publicKey }, /must be a private key/],
      [{ privateKey: pem.slice(0, 120) }, /must be a private key/],
      [{ privateKey: 'a shared secret, of 32 characters or more' }, /must be a private key/],
      [{ privateKey: './key.pem' }, /must be a private key/],
      [{ privateKey: weak }, /2,048 bits/],
      [{ privateKey: { ...jwk, alg: 'HS256' } }, /"alg"/],
      [{ privateKey: pem, clientSecret: 'secret' }, /give only one/],
      [{ privateKey: pem, clientAuth: 'basic' }, /"clientAuth" needs/],
      [{ privateKey: pem, certificate: rsa.certificate }, /is not the certificate/],
      [{ privateKey: pem, certificate: pem }, /certificate's PEM file/],
      [{ keyID: 'key-1' }, /needs the option "privateKey"/],
    ]) {
      const all = {
        clientID: 'a',
        issuer: 'https://id.example',
        callbackURL: 'https://app.example',
        ...options,
      };
      expect(() => createClient(oidc, all))
        .to.throw(words)
        .and.satisfy(
          (error) =>
            error.code === 'misconfigured' &&
            !/[\w+/-]{40}/.test(inspect({ ...error }) + error.message),
        );
    }
  });

  it('seals a sign-in that has no session with that key', async () => {
    const app = closing(await startSetUpApp({ sessionMiddleware: null }));
    const { provider, begin } = await app.addProvider({
      client: { clientID: CLIENT.clientID, privateKey: jwk },
      route: { ...LAND, session: false, acr: 'mfa' },
    });
    provider.claims = { acr: 'mfa' };
    const ada = app.client();
    expect((await ada.get(await begin(ada))).location).to.equal('/home');
  });

  it('lets no key, assertion or token into an error, an event or a log of the strategy', async () => {
    const app = closing(await startSetUpApp());
    let breaksAt;
    const { provider, begin } = await app.addProvider({
      client: {
        ...{ clientID: CLIENT.clientID, privateKey: jwk, groups: ['Staff'] },
        // An HTTP client that quotes its request when it fails.
        fetch: (url, init) =>
          url.endsWith(breaksAt)
            ? Promise.reject(new Error(`Failed: ${init.body} ${init.headers.authorization}`))
            : fetch(url, init),
      },
    });
    const echo = (status) => (req, res) => {
      const sent = req.body?.client_assertion ?? req.headers.authorization;
      res.status(status).json({ error: sent, error_description: sent });
    };
    const shown = [];
    for (const arrange of [
      () => (breaksAt = '/token'),
      () => (breaksAt = '/userinfo'),
      () => (provider.on = { token: echo(401) }),
      () => (provider.on = { token: echo(400) }),
      () => (provider.on = { userinfo: echo(404) }),
      () =>
        (provider.on = {
          userinfo: (_req, res) => res.type('application/jwt').send('eyJhbGciOiJub25lIn0.e30.'),
        }),
    ]) {
      breaksAt = undefined;
      arrange();
      const ada = app.client();
      shown.push((await ada.get(await begin(ada))).text);
    }
    expect(app.events.map(({ type }) => type)).to.eql([
      'error',
      'error',
      'error',
      'failed',
      'error',
      'failed',
    ]);
    const logged = inspect([app.errors, app.events, shown, app.passport._strategy('oidc')], {
      depth: null,
    });
    for (const secret of [jwk.d, 'eyJ', 'access-ada', 'PRIVATE', 'KeyObject'])
      expect(logged).not.to.include(secret);
  });
});

describe('a pushed authorization request', () => {
  const closing = closingAfterEach();

  async function startWith({
    options = { par: true },
    url = 'https://id.example/par',
    reply,
  } = {}) {
    const pushed = [];
    const ownFetch = (to, init) => (to === url ? (pushed.push(init), reply()) : fetch(to, init));
    const site = closing(await startSite({ options: { ...options, fetch: ownFetch } }));
    site.provider.metadata = { pushed_authorization_request_endpoint: url };
    return { ...(await site.app.visitor().get('/auth/oidc')), pushed };
  }

  it('never falls back to the browser when it fails', async () => {
    for (const [status, body, code] of [
      [400, { error: 'invalid_request' }, 'misconfigured'],
      [401, {}, 'misconfigured'],
      [404, {}, 'provider_error'],
      [201, { request_uri: 7 }, 'provider_error'],
      [503, {}, 'provider_unavailable'],
    ]) {
      expect(codeOf(await startWith({ reply: () => Response.json(body, { status }) }))).to.equal(
        code,
      );
    }
    expect((await startWith({ url: null })).json.error.message).to.include(
      'does not support pushed',
    );
  });

  it('goes to no plain HTTP URL, which troubles only an app that pushes', async () => {
    const url = 'http://id.example/par';
    const refused = await startWith({ url });
    expect([codeOf(refused), refused.pushed]).to.eql(['misconfigured', []]);
    expect((await startWith({ url, options: {} })).location).to.include('code_challenge=');
  });
});
