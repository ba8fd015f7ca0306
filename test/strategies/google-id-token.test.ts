import { inspect } from 'node:util';
import { expect } from 'chai';
import express from 'express';
import { GoogleIdTokenStrategy, GoogleStrategy } from 'passport-signin';
import { startMockProvider } from 'passport-signin/mock';
import { codeOf, startApp } from '../support/app.js';
import { closingAfterEach } from '../support/http.js';
import { makeKey, startStandIn } from '../support/stand-in.js';

const ROUTE = '/auth/google-id-token';
const COOKIE = { cookie: 'other=1; g_csrf_token=pair' };
const pseudonymSecret = 'a secret of more than thirty-two bytes';

describe('GoogleIdTokenStrategy', () => {
  const closing = closingAfterEach();
  let google, key;

  before(async () => {
    key = await makeKey('rsa-1', 'RS256');
    google = Object.assign(await startStandIn(), { keys: [key] });
  });
  after(() => google.close());

  function tokenWith(claims, signer = key) {
    google.claims = { iss: 'https://accounts.google.com', ...claims };
    return google.idToken({ sub: '108234567890123456789', client_id: 'web' }, signer);
  }

  async function start(options, verify) {
    const app = closing(await startApp());
    const endpoints = { jwks: `${google.url}/jwks` };
    app.use(
      GoogleIdTokenStrategy,
      'google-id-token',
      { clientID: 'web', endpoints, ...options },
      verify,
    );
    const client = app.visitor();
    const post = async (claims, signer) =>
      client.post(ROUTE, { json: { credential: await tokenWith(claims, signer) } });
    return Object.assign(app, { client, post });
  }

  it("signs in by One Tap's form or JSON post, and hands verify only the ID", async () => {
    const app = await start();
    const body = {
      credential: await tokenWith({ email: 'ada@mail.example' }),
      g_csrf_token: 'pair',
    };
    const headers = { ...COOKIE, 'sec-fetch-site': 'cross-site' };
    for (const encoding of ['form', 'json']) {
      const visitor = app.visitor();
      await visitor.post(ROUTE, { [encoding]: body, headers });
      expect((await visitor.get('/me')).json.user).to.eql({ id: 'google:108234567890123456789' });
    }
    expect({ ...app.identities[0] }).to.eql({
      provider: 'google-id-token',
      id: '108234567890123456789',
      key: 'google:108234567890123456789',
    });
    expect(app.identities[0].req.method).to.equal('POST');
  });

  it('takes JSON without the pair from an app, or from a page of this site', async () => {
    const app = await start();
    const token = await tokenWith();
    for (const [field, headers] of [
      ['credential', {}],
      ['id_token', { 'content-type': 'Application/JSON; charset=utf-8' }],
      ['idToken', { origin: app.url }],
      ['credential', { 'sec-fetch-site': 'same-origin', origin: 'https://before-a-proxy.example' }],
      ['credential', { 'sec-fetch-site': 'same-site' }],
      ['credential', { cookie: 'not_g_csrf_token=x' }],
    ]) {
      const reply = await app.visitor().post(ROUTE, { json: { [field]: token }, headers });
      expect(reply.status, inspect(headers)).to.equal(200);
    }
  });

  it('refuses, without the pair, whatever a foreign page could have sent', async () => {
    const app = await start();
    app.router.use(express.json({ type: () => true }));
    const fields = { credential: await tokenWith() };
    const body = Buffer.from(JSON.stringify(fields));
    for (const post of [
      { form: fields },
      { form: fields, headers: { 'sec-fetch-site': 'same-origin' } },
      { body },
      { body, headers: { 'content-type': 'text/plain' } },
      { body, headers: { 'content-type': 'text/plain; x=application/json' } },
      { body, headers: { 'content-type': 'multipart/form-data; boundary=x' } },
      { json: fields, headers: { 'sec-fetch-site': 'cross-site' } },
      { json: fields, headers: { origin: 'http://other.example' } },
      { json: fields, headers: { origin: 'null' } },
    ]) {
      expect(codeOf(await app.client.post(ROUTE, post)), inspect(post.headers)).to.equal(
        'state_mismatch',
      );
    }
    expect(app.identities).to.eql([]);
  });

  it('refuses a pair that differs, is empty, or lacks a half', async () => {
    const { client } = await start();
    const credential = await tokenWith();
    for (const encoding of ['form', 'json']) {
      for (const [field, headers] of [
        [{ g_csrf_token: 'other' }, COOKIE],
        [{ g_csrf_token: 'pair' }, {}],
        [{ g_csrf_token: 'pair' }, { cookie: 'not_g_csrf_token=pair' }],
        [{ g_csrf_token: '' }, { cookie: 'g_csrf_token=' }],
        [{}, COOKIE],
      ]) {
        const post = { [encoding]: { credential, ...field }, headers };
        expect(codeOf(await client.post(`${ROUTE}?g_csrf_token=pair`, post))).to.equal(
          'state_mismatch',
        );
      }
    }
  });

  it("takes a token only as a string in a POST's body", async () => {
    const { client } = await start();
    const credential = await tokenWith();
    for (const reply of [
      await client.get(`${ROUTE}?credential=${credential}`),
      await client.post(`${ROUTE}?credential=${credential}`, { json: {} }),
      await client.post(ROUTE, { json: { credential: [credential] } }),
      await client.request(ROUTE, { method: 'PUT', json: { credential } }),
    ]) {
      expect([reply.status, codeOf(reply)]).to.eql([400, 'missing_credentials']);
    }
    expect(client.cookies.size).to.equal(0);
  });

  it("accepts each of the app's client IDs, and both forms of the issuer", async () => {
    const app = await start({ clientID: ['web', ' ios\n'] });
    for (const claims of [{ aud: 'ios' }, { azp: 'android' }, { iss: 'accounts.google.com' }]) {
      expect((await app.post(claims)).status).to.equal(200);
    }
  });

  it('refuses a token that fails a check', async () => {
    const app = await start();
    for (const claims of [
      { aud: 'another-app' },
      { aud: undefined },
      { iss: 'https://other.example' },
      { exp: 1_700_000_000 },
      { exp: undefined },
      { sub: undefined },
    ]) {
      expect(codeOf(await app.post(claims))).to.equal('token_invalid');
    }
    expect(codeOf(await app.post({}, await makeKey('rsa-1', 'RS256')))).to.equal('token_invalid');
    expect(app.identities).to.eql([]);
  });

  it('admits only the hosted domains, by the hd claim', async () => {
    const app = await start({ hostedDomains: ['Acme.example'] });
    expect((await app.post({ hd: 'acme.example' })).status).to.equal(200);
    for (const claims of [{ hd: 'other.example' }, { email: 'ada@acme.example' }]) {
      expect(codeOf(await app.post(claims))).to.equal('not_allowed');
    }
  });

  it('checks the nonce, and refuses when the app expects none', async () => {
    let expected = 'n-1';
    const app = await start({ nonce: async (req) => req.session && expected });
    expect((await app.post({ nonce: 'n-1' })).status).to.equal(200);
    for (const nonce of ['n-2', undefined]) {
      expect(codeOf(await app.post({ nonce }))).to.equal('token_invalid');
    }
    for (expected of [undefined, null, '']) {
      expect(codeOf(await app.post({ nonce: expected }))).to.equal('token_invalid');
    }
  });

  it('fills the profile on request', async () => {
    const app = await start({ profile: true });
    await app.post({ name: 'Ada', email: 'ada@mail.example', email_verified: true });
    const expected = { displayName: 'Ada', email: 'ada@mail.example', emailVerified: true };
    expect(app.identities[0].profile).to.include(expected);
  });

  it('gives the keys that GoogleStrategy gives', async () => {
    const mock = closing(await startMockProvider());
    for (const options of [{ keyPrefix: undefined }, { name: 'renamed' }, { pseudonymSecret }]) {
      const app = closing(await startApp());
      const shared = { ...mock.google, ...options };
      app.routeOptions = { loginHint: 'ada' };
      app.use(GoogleStrategy, 'google', { ...shared, tokens: true });
      app.use(GoogleIdTokenStrategy, 'google-id-token', shared);
      await app.visitor().follow('/auth/google');
      await app.visitor().post(ROUTE, { json: { credential: app.identities[0].tokens.idToken } });
      const [{ id, key }, byIdToken] = app.identities;
      expect(byIdToken).to.include({ id, key });
    }
  });

  it('returns to a path on this site only', async () => {
    const app = await start();
    app.router.post(
      '/tap',
      app.passport.authenticate('google-id-token', { successReturnToOrRedirect: '/' }),
    );
    const form = { credential: await tokenWith(), g_csrf_token: 'pair' };
    const landing = async (path, more) =>
      (await app.client.post(path, { form: { ...form, ...more }, headers: COOKIE })).location;
    expect(await landing('/tap?returnTo=/notes')).to.equal('/notes');
    expect(await landing('/tap', { returnTo: '/notes/1' })).to.equal('/notes/1');
    expect(await landing('/tap?returnTo=//other.example')).to.equal('/');
  });

  it('links an account, for a signed-in user only', async () => {
    const app = await start();
    app.router.post('/link', app.passport.authorize('google-id-token'), (req, res) =>
      res.json(req.user),
    );
    const json = { credential: await tokenWith({ sub: 'second' }) };
    expect((await app.client.post('/link', { json })).status).to.equal(401);
    await app.post({ sub: 'first' });
    expect((await app.client.post('/link', { json })).json).to.eql({ id: 'google:first' });
    expect(app.identities.map(({ linkTo }) => linkTo?.id)).to.eql([undefined, 'google:first']);
  });

  it("fetches Google's keys once, through the app's fetch, and reports an outage", async () => {
    const urls = [];
    const replies = [new Response('', { status: 503 }), Response.json({ keys: [key.jwk] })];
    const app = await start({
      endpoints: undefined,
      fetch: async (url) => replies[urls.push(url) - 1],
    });
    const outage = { code: 'provider_unavailable', provider: 'google-id-token' };
    expect((await app.post()).json.error).to.include(outage);
    expect([(await app.post()).status, (await app.post()).status]).to.eql([200, 200]);
    expect(urls).to.eql(Array(2).fill('https://www.googleapis.com/oauth2/v3/certs'));
  });

  it('checks its options, and shows no secret to a logger', () => {
    const make = (options) =>
      new GoogleIdTokenStrategy({ clientID: 'web', ...options }, (it) => it);
    for (const clientID of [undefined, '', [], ['web', undefined]]) {
      expect(() => make({ clientID })).to.throw('"clientID"');
    }
    for (const name of ['nonce', 'hostedDomains', 'pseudonymSecret']) {
      expect(() => make({ [name]: undefined })).to.throw(`"${name}" is undefined`);
    }
    expect(() => make({ hostedDomain: 'acme.example' })).to.throw('"hostedDomains"');
    expect(() => make({ endpoints: { jwks: 'http://keys.example' } })).to.throw('HTTPS');
    const logged = inspect(make({ pseudonymSecret, clientSecret: 'hidden' }), { depth: 9 });
    expect(logged).not.to.match(/Buffer|thirty|hidden/);
  });
});
