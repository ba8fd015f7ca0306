// Whatever is posted, the answer is never a 500, and a refusal has a code.
import { request } from 'node:http';
import { json as readJSON } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import express from 'express';
import express4 from 'express4';
import fc from 'fast-check';
import { hashPassword } from 'passport-signin';
import { Authenticator } from '../support/authenticator.js';
import { NEW_PASSWORD, PASSWORD, resultOf, startAccountsApp, totpCode } from './app.js';
import {
  authorizePath,
  codeFor,
  OPTIONS as TOKEN_OPTIONS,
  REDIRECT_URI,
  VERIFIER,
} from './tokens/support.js';

const ORIGIN = 'https://notes.example';
const OPTIONS = {
  emailCodes: true,
  passkeys: { origins: [ORIGIN] },
  providers: ['work'],
  throttle: false,
  ...TOKEN_OPTIONS,
  fields: [
    { name: 'team', label: 'Team', required: true },
    { name: 'terms', label: 'I agree', type: 'checkbox', required: true },
  ],
};
const API_KEY = { name: 'CI', scopes: ['notes:read'] };
const DETAILS = { team: 'Blue', terms: true };

/** No field that is required may be any of these. */
const WRONG = {
  missing: undefined,
  null: null,
  empty: '',
  'a fraction': 1.5,
  false: false,
  'an empty list': [],
  'a list of objects': [{}, { a: 1 }],
  'an object': { $ne: null },
  'an object that has no text': { toString: 1, valueOf: 1, length: 1e9 },
  'far too long': 'x'.repeat(90_000),
};

/** The store refuses these, so they must not reach it. A password may have them. */
const UNSTORABLE = { 'with NUL': 'ada\0@example.com', 'half a character': 'ada\ud800@example.com' };

const WORST = {
  'a list': [{}, 'a'],
  'an object': { toString: 1 },
  'far too long': 'A'.repeat(60_000),
  unstorable: '/a\0\ud800',
};

let people = 0;
const address = () => `user${++people}@example.com`;

const stranger = (body) => (app) => ({ client: app.client(), body: body() });

async function member(app) {
  const client = app.client();
  const { id, email, username } = await app.accounts.add({
    email: address(),
    passwordHash: app.passwordHash,
    identities: [`work:${people}`],
  });
  await app.signIn(email ?? username, PASSWORD, client);
  return { id, email, client };
}

const signedIn = (bodyOf) => async (app) => {
  const { client } = await member(app);
  return { client, body: await bodyOf(client, app) };
};

async function withPasskey(client) {
  const device = new Authenticator(ORIGIN);
  const credential = device.register((await client.call('/account/passkeys/options')).json);
  return { device, credential };
}

async function afterCode(app, path, email) {
  const client = app.client();
  await client.call(path, { email });
  await app.enterCode(client);
  return client;
}

/** For each route with required fields: a client that may post to it, and a body that works. */
const ROUTES = {
  '/sign-up': stranger(() => ({ email: address(), password: PASSWORD, ...DETAILS })),
  '/email': stranger(() => ({ email: address() })),
  '/forgot-password': stranger(() => ({ email: address() })),
  '/sign-in': async (app) => ({
    client: app.client(),
    body: { username: (await member(app)).email, password: PASSWORD },
  }),
  async '/email-code'(app) {
    const client = app.client();
    await client.call('/email', { email: (await member(app)).email });
    return { client, body: { code: (await app.lastMail()).code } };
  },
  async '/second-factor'(app) {
    const { client, email } = await member(app);
    const { key } = await app.addTotp(client);
    return { client: await app.signIn(email), body: { code: totpCode(key) } };
  },
  '/new-password': async (app) => ({
    client: await afterCode(app, '/forgot-password', (await member(app)).email),
    body: { password: NEW_PASSWORD },
  }),
  '/details': async (app) => ({ client: await afterCode(app, '/email', address()), body: DETAILS }),
  async '/passkey'(app) {
    const [owner, client] = [(await member(app)).client, app.client()];
    const { device, credential } = await withPasskey(owner);
    await owner.call('/account/passkeys', { credential });
    const options = (await client.call('/passkey/options')).json;
    return { client, body: { credential: device.sign(options) } };
  },
  '/account/password': signedIn(() => ({ password: NEW_PASSWORD })),
  '/account/email': signedIn(() => ({ email: address() })),
  '/account/details': signedIn(() => DETAILS),
  '/account/identities': signedIn(() => ({ provider: 'work' })),
  '/account/identities/remove': signedIn(async (client) => ({
    id: (await client.account()).identities[0].id,
  })),
  '/account/totp': signedIn(async (client) => ({
    code: totpCode((await client.call('/account/totp/key')).json.key),
  })),
  '/account/passkeys': signedIn(async (client) => ({
    credential: (await withPasskey(client)).credential,
  })),
  '/account/passkeys/remove': signedIn(async (client) => {
    const { credential } = await withPasskey(client);
    await client.call('/account/passkeys', { credential });
    return { id: credential.id };
  }),
  '/account/api-keys': signedIn(() => API_KEY),
  '/account/api-keys/remove': signedIn(async (client) => ({
    id: (await client.call('/account/api-keys', API_KEY)).json.id,
  })),
  '/account/sessions/remove': signedIn(async (client) => ({
    id: (await client.account()).sessions[0].id,
  })),
};

const WITHOUT_FIELDS =
  `/email-code/resend /link/skip /passkey/options /work /work/callback /sign-out
  /account/totp/key /account/totp/remove /account/recovery-codes /account/passkeys/options
  /account/remove`.split(/\s+/);

const OPTIONAL =
  'remember returnTo trust user everywhere username days _drawn state code error iss'.split(' ');

function expectRefusal({ status, json }, label) {
  expect(status, label).to.be.within(400, 499);
  expect(json?.code, label).to.be.a('string');
}

function expectNoError(reply, label) {
  if (reply.status >= 400 && (reply.json || reply.status >= 500)) expectRefusal(reply, label);
}

/** Copies of an object, in each of which one value, however deep, is replaced. */
function* withEachPart(object, value) {
  for (const [name, part] of Object.entries(object)) {
    yield { ...object, [name]: value };
    if (part?.constructor !== Object) continue;
    for (const changed of withEachPart(part, value)) yield { ...object, [name]: changed };
  }
}

describe("the fields of accounts' routes", function () {
  this.timeout(60_000);
  let app;
  before(async () => {
    app = await startAccountsApp(OPTIONS);
    app.passwordHash = await hashPassword(PASSWORD, { cost: 4 });
  });
  after(() => app.close());
  afterEach(() => expect(app.errors.splice(0)).to.eql([]));

  for (const [path, prepare] of Object.entries(ROUTES)) {
    it(`are refused at ${path} if they are missing, of another type or too long`, async () => {
      const good = await prepare(app);
      expect((await good.client.call(path, good.body)).status).to.be.oneOf([200, 202]);
      for (const field of Object.keys(good.body)) {
        let ready;
        const values = { ...WRONG, ...(field !== 'password' && UNSTORABLE) };
        for (const [kind, value] of Object.entries(values)) {
          // A refusal can use up a code's tries or a passkey's challenge.
          if (!ready || ['code', 'credential'].includes(field)) ready = await prepare(app);
          const reply = await ready.client.call(path, { ...ready.body, [field]: value });
          expectRefusal(reply, `${field}: ${kind}`);
        }
      }
    });

    it(`may hold anything in a field that ${path} does not need`, async () => {
      for (const [kind, value] of Object.entries(WORST)) {
        const { client, body } = await prepare(app);
        const short = typeof value === 'string' ? value.slice(-9000) : value;
        const more = Object.fromEntries(OPTIONAL.map((name) => [name, short]));
        // A wrong `user` is refused before the route reads anything else.
        expectNoError(await client.call(path, { ...more, user: undefined, ...body }), kind);
        expectNoError(await client.call(path, { ...body, user: value }), kind);
      }
    });
  }

  for (const path of ['/passkey', '/account/passkeys']) {
    it(`may hold anything in any part of a credential at ${path}`, async () => {
      const parts = [...withEachPart((await ROUTES[path](app)).body, null)];
      for (const value of [null, ...Object.values(WORST)]) {
        for (const index of parts.keys()) {
          const { client, body } = await ROUTES[path](app);
          expectNoError(await client.call(path, [...withEachPart(body, value)][index]));
        }
      }
    });
  }

  it("get OAuth's own errors at the routes for apps", async () => {
    const { client } = await member(app);
    const grant = { client_id: 'cli', grant_type: 'authorization_code' };
    const exchange = { ...grant, redirect_uri: REDIRECT_URI, code_verifier: VERIFIER };
    const { refresh_token } = (
      await client.call('/token', { ...exchange, code: await codeFor(client) })
    ).json;
    const bodies = [
      ['/token', { ...exchange, code: await codeFor(client) }],
      ['/token', { ...grant, grant_type: 'refresh_token', refresh_token, scope: 'notes:read' }],
      ['/revoke', { client_id: 'cli', token: refresh_token }],
    ];
    for (const [kind, value] of Object.entries(WORST)) {
      for (const [path, body] of bodies) {
        for (const changed of withEachPart(body, value)) {
          const { status, json } = await client.call(path, changed);
          // RFC 7009 has an unknown token answered as a revoked one.
          if (path === '/revoke' && status === 200) continue;
          expectRefusal({ status, json: { code: json.error } }, `${path}: ${kind}`);
        }
      }
      const { location } = await client.post(authorizePath(), { json: { decision: value } });
      expect(location, kind).to.include('error=access_denied');
    }
  });

  it('are checked under "usernames" too', async () => {
    const named = await startAccountsApp({ usernames: true, providers: ['work'], throttle: false });
    try {
      const ada = named.client();
      await named.viaProvider(ada);
      for (const [kind, username] of Object.entries({ ...WRONG, a: 'a\0b', b: 'a\ud800' })) {
        const body = { username, password: PASSWORD };
        expectRefusal(await named.client().call('/sign-up', body), kind);
        expectRefusal(await ada.call('/account/password', body), kind);
      }
      // Each of these characters grows when it is normalised.
      const body = { username: '\ufdfa'.repeat(64), password: PASSWORD };
      expectNoError(await named.client().call('/sign-up', body));
    } finally {
      await named.close();
    }
  });

  it('may be made up at random, as JSON, a form or a query', async () => {
    const odd = fc.constantFrom('\0', '\ud800', '%', '%00', '@', '/', '\\', '\n', '\ufdfa', 'a');
    const text = fc.oneof(fc.string({ unit: odd }), fc.string({ unit: 'binary' }));
    const names = [...OPTIONAL, 'email', 'password', 'id', 'credential', 'team', '__proto__'];
    const fields = fc.dictionary(fc.constantFrom(...names), fc.oneof(text, fc.jsonValue()), {
      maxKeys: 3,
    });
    const paths = fc.constantFrom(...Object.keys(ROUTES), ...WITHOUT_FIELDS);
    const ways = fc.constantFrom('json', 'form', 'query', 'page');
    const property = fc.asyncProperty(paths, fields, ways, async (path, random, way) => {
      const { client, body } = await (ROUTES[path] ?? member)(app);
      const json = { ...body, ...random };
      const asText = (value) => (typeof value === 'string' ? value : JSON.stringify(value));
      const form = Object.entries(json).map(([name, value]) => [name, asText(value)]);
      const query = way === 'query' ? `?${new URLSearchParams(form)}` : '';
      const headers = way === 'page' ? { accept: 'text/html' } : {};
      const sent = way === 'json' ? { json } : { form, headers };
      expectNoError(await client.post(`/auth${path}${query}`, sent));
    });
    await fc.assert(property, { numRuns: 200, seed: 1 });
  });
});

const JSON_TYPE = { 'content-type': 'application/json' };
const FORM_TYPE = { 'content-type': 'application/x-www-form-urlencoded' };
const GOOD = JSON.stringify({ email: 'ada@example.com' });
const padded = (bytes) => JSON.stringify({ email: 'ada@example.com', more: 'x'.repeat(bytes) });
const nested = (levels) =>
  `${GOOD.slice(0, -1)},"more":${'['.repeat(levels)}${']'.repeat(levels)}}`;
const CHUNKED = { ...JSON_TYPE, 'transfer-encoding': 'chunked' };
const GZIP = { ...JSON_TYPE, 'content-encoding': 'gzip' };

const BAD_BODIES = {
  'too large': [JSON_TYPE, padded(200_000)],
  'too large, in chunks': [CHUNKED, padded(200_000)],
  'too large, once unpacked': [GZIP, gzipSync(padded(2_000_000))],
  'a form that is too large': [FORM_TYPE, `email=ada@example.com&more=${'x'.repeat(200_000)}`],
  'a form with too many fields': [FORM_TYPE, `${'a=1&'.repeat(5000)}email=ada@example.com`],
  'a form that is too deep': [FORM_TYPE, `email${'[a]'.repeat(100)}=1`],
  'a form with a field twice': [FORM_TYPE, 'email=ada@example.com&email=bob@example.com'],
  'a form with broken escapes': [FORM_TYPE, 'email=%ff%zz%'],
  'too deep': [JSON_TYPE, nested(20)],
  'far too deep': [JSON_TYPE, nested(45_000)],
  'cut short': [JSON_TYPE, `{"password":"${PASSWORD}`],
  'a list': [JSON_TYPE, `[${GOOD}]`],
  'a string': [JSON_TYPE, '"ada@example.com"'],
  null: [JSON_TYPE, 'null'],
  empty: [JSON_TYPE, ''],
  'not UTF-8': [JSON_TYPE, Buffer.from([0x7b, 0xff, 0xfe, 0x7d])],
  'in an unknown character set': [{ 'content-type': 'application/json; charset=x' }, '\0{\0}'],
  'in an unknown encoding': [{ ...JSON_TYPE, 'content-encoding': 'x' }, GOOD],
  'not what its encoding says': [GZIP, GOOD],
  'plain text': [{ 'content-type': 'text/plain' }, GOOD],
  bytes: [{ 'content-type': 'application/octet-stream' }, GOOD],
  multipart: [{ 'content-type': 'multipart/form-data; boundary=x' }, '--x--'],
  'of a broken type': [{ 'content-type': ';;/' }, GOOD],
  'of no type': [{}, GOOD],
};

const PARSERS = {
  'no parsers': () => [],
  'the usual parsers': (it) => [it.json(), it.urlencoded({ extended: true })],
  'generous parsers': (it) => [
    it.json({ limit: '10mb', strict: false }),
    it.urlencoded({ limit: '10mb', extended: false }),
    it.text(),
    it.raw(),
  ],
};

for (const [version, framework] of Object.entries({ 4: express4, 5: express })) {
  for (const [name, parsersOf] of Object.entries(PARSERS)) {
    describe(`the bodies of accounts' routes on Express ${version} with ${name}`, () => {
      let app;
      before(async () => {
        app = await startAccountsApp(OPTIONS, { framework, before: parsersOf(framework) });
      });
      after(() => app.close());

      const post = (headers, body) =>
        new Promise((resolve, reject) => {
          const url = `${app.url}/auth/forgot-password`;
          request(url, { method: 'POST', headers, agent: false }, (reply) =>
            readJSON(reply).then((json) => resolve({ status: reply.statusCode, json }), reject),
          )
            .on('error', reject)
            .end(body);
        });

      it('are read as JSON and as a form', async () => {
        expect(resultOf(await post(CHUNKED, GOOD))).to.equal('email_code');
        expect(resultOf(await post(FORM_TYPE, 'email=ada%40example.com'))).to.equal('email_code');
      });

      if (name === 'no parsers') {
        it('are refused if they are not UTF-8, since a password would lose letters', async () => {
          const latin1 = Buffer.from('{"email":"ada@example.com","password":"é"}', 'latin1');
          expect(resultOf(await post(JSON_TYPE, latin1))).to.equal('invalid_field');
          const form = 'email=ada@example.com&password=%E9';
          expect(resultOf(await post(FORM_TYPE, form))).to.equal('invalid_field');
        });
      }

      it('are refused with a code if they are too large, too deep or unreadable', async () => {
        const faults = [];
        for (const [kind, sent] of Object.entries(BAD_BODIES)) {
          const { status, json } = await post(...sent);
          // What the app's own parser refuses never reaches the router, so the app answers that.
          const hasCode = json.code === 'invalid_field' || app.errors.pop()?.expose;
          const isRefused = status >= 400 && status < 500 && hasCode;
          if (!isRefused) faults.push(`${kind}: ${status}`);
        }
        expect(faults).to.eql([]);
      });
    });
  }
}
