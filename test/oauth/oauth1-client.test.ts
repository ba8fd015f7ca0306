import { generateKeyPairSync } from 'node:crypto';
import { expect } from 'chai';
import { OAuth1Strategy, OAuth2Strategy } from 'passport-signin';
import { customOAuth1, customOAuth2 } from '../strategies/providers/dialects/custom.js';
import { CONSUMER } from '../strategies/providers/support/oauth1.js';
import { startSite } from '../strategies/providers/support/site.js';
import { codeOf } from '../support/app.js';
import { closingAfterEach } from '../support/http.js';

const API = 'https://photos.example/albums';
const AWKWARD = "a+b c&d=e!*'()~é😀%20";

describe('the OAuth 1.0a client', () => {
  const closing = closingAfterEach();
  const echo = ({ query, body }) => [200, { query, body }];
  const api = ['GET', 'POST', 'PUT'].map((method) => [method, API, echo]);
  const open = async (options, dialect) =>
    closing(await startSite(customOAuth1, options, { dialect: { api, ...dialect } }));
  const rsaKeys = () =>
    generateKeyPairSync('rsa', {
      modulusLength: 2048,
      privateKeyEncoding: { type: 'pkcs1', format: 'pem' },
      publicKeyEncoding: { type: 'spki', format: 'pem' },
    });

  async function signedIn(options) {
    const site = await open({ tokens: true, ...options });
    await site.signIn();
    return { site, client: site.client, tokens: site.identity.tokens };
  }

  it('signs in with RSA-SHA1, which takes a private key in place of the secret', async () => {
    const { publicKey, privateKey } = rsaKeys();
    const dialect = { signatureMethod: 'RSA-SHA1', publicKey };
    const options = { signatureMethod: 'RSA-SHA1', clientSecret: undefined };
    const site = await open({ ...options, privateKey }, dialect);
    expect((await site.signIn()).json.user).to.eql({ id: 'photos:42' });
    const stranger = await open({ ...options, privateKey: rsaKeys().privateKey }, dialect);
    expect(codeOf(await stranger.signIn())).to.equal('misconfigured');
  });

  it('signs in with PLAINTEXT, named by the description', async () => {
    const provider = { ...customOAuth1.options.provider, signatureMethod: 'PLAINTEXT' };
    const site = await open({ provider }, { signatureMethod: 'PLAINTEXT' });
    expect((await site.signIn()).json.user).to.eql({ id: 'photos:42' });
  });

  it('refuses a provider that does not confirm the callback URL', async () => {
    const site = await open({}, { confirmation: {} });
    expect(codeOf(await site.signIn())).to.equal('provider_error');
  });

  it("refuses another browser's request token", async () => {
    const site = await open();
    const answer = await site.consent();
    const other = site.app.visitor();
    await other.get('/auth/photos');
    expect(codeOf(await site.deliver(answer, other))).to.equal('state_mismatch');
  });

  for (const [fault, Strategy, options, message] of [
    ['RSA-SHA1 without a key', OAuth1Strategy, { signatureMethod: 'RSA-SHA1' }, /"privateKey"/],
    ['a key for HMAC-SHA1', OAuth1Strategy, { privateKey: 'a key' }, /"privateKey" is for RSA/],
    ['an unknown method', OAuth1Strategy, { signatureMethod: 'MD5' }, /"signatureMethod"/],
    ['an OAuth 2 description', OAuth1Strategy, customOAuth2.options, /protocol: 'oauth1'/],
    ['its description in OAuth2Strategy', OAuth2Strategy, {}, /Use OAuth1Strategy/],
  ]) {
    it(`refuses ${fault} at construction`, () => {
      const all = { ...CONSUMER, ...customOAuth1.options, callbackURL: API, ...options };
      expect(() => new Strategy(all, (identity) => identity)).to.throw(message);
    });
  }

  describe('sign', () => {
    it('gives a fresh header for one call, its query and its form', async () => {
      const { site, client, tokens } = await signedIn();
      const url = `${API}?tag=b&tag=a&empty=`;
      const form = { title: AWKWARD };
      async function statusFor(sent) {
        const authorization = client.sign({ url, method: 'POST', form }, tokens);
        const headers = { authorization, 'user-agent': 'passport-signin' };
        const init = { method: 'POST', headers, body: new URLSearchParams(sent) };
        return (await site.provider.fetch(url, init)).status;
      }
      expect(await statusFor(form)).to.equal(200);
      expect(await statusFor({ title: 'another' })).to.equal(401);
    });

    it("needs the token's secret", async () => {
      const { client } = await open();
      expect(() => client.sign({ url: API }, { accessToken: 'token' })).to.throw(/tokenSecret/);
    });
  });

  describe('signedFetch', () => {
    const form = new URLSearchParams({ title: AWKWARD });
    const typed = (type) => ({ 'Content-Type': `application/${type}` });

    for (const [kind, init] of Object.entries({
      'a GET': {},
      'a form': { method: 'POST', body: form },
      'a form given as text': {
        method: 'POST',
        headers: typed('x-www-form-urlencoded'),
        body: String(form),
      },
      'JSON, whose body is not signed': {
        method: 'PUT',
        headers: typed('json'),
        body: '{"a":"=&"}',
      },
    })) {
      it(`sends ${kind}`, async () => {
        const { client, tokens } = await signedIn();
        const response = await client.signedFetch(new URL(`${API}?${form}`), init, tokens);
        expect(response.status).to.equal(200);
        const body = String(init.body ?? '');
        expect(await response.json()).to.eql({ query: { title: AWKWARD }, body });
      });
    }

    it('gives up at the deadline, even if fetch does not', async () => {
      const { tokens } = await signedIn();
      const site = await open({ timeout: 1 });
      site.beforeCall = () => new Promise(() => {});
      const error = await site.errorOf(site.client.signedFetch(API, {}, tokens));
      expect(error).to.include({ code: 'provider_unavailable', status: 504, provider: 'photos' });
    });

    it('keeps the signature out of its errors', async () => {
      const site = await open({ signatureMethod: 'PLAINTEXT' });
      site.beforeCall = (_url, { headers }) => Promise.reject(new Error(headers.authorization));
      const tokens = { accessToken: 'the-access-token', tokenSecret: 'the-token-secret' };
      const { cause } = await site.errorOf(site.client.signedFetch(API, {}, tokens));
      expect(cause.message)
        .to.include('[redacted]')
        .and.not.to.match(/the-(access|token)|chars/);
    });

    it('sends nothing over plain HTTP, and follows no redirect', async () => {
      const { site, client, tokens } = await signedIn();
      await client.signedFetch(API, { redirect: 'follow' }, tokens);
      const error = await site.errorOf(client.signedFetch('http://photos.example/', {}, tokens));
      expect(error.code).to.equal('misconfigured');
      expect(site.calls.at(-1)).to.include({ redirect: 'manual' });
      expect(site.calls.at(-1).url.href).to.equal(API);
    });
  });
});
