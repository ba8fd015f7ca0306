// One table of requests, put to this package and to the real authentication-backend.
import { once } from 'node:events';
import { request as send } from 'node:http';
import { mock as spies } from 'node:test';
import * as original from 'authentication-backend/backend';
import { expect } from 'chai';
import express from 'express';
import * as ours from 'passport-signin/backend';
import { startMockProvider } from 'passport-signin/mock';
import { closingAfterEach, serve, Visitor } from '../../support/http.js';
import { makeKey, startStandIn } from '../../support/stand-in.js';
import { approved, configFor, REDIRECT_URI, VERIFIER } from './backend-support.js';

const HEADERS = ['content-type', 'x-content-type-options', 'cache-control', 'expires', 'pragma'];
const now = () => Math.floor(Date.now() / 1000);
let mock, config, standIn, keys;

// A row's request is made anew for each package, since a code is spent by its first use.
const call = (method, path) => () => ({ method, path });
const post = (path, body) => () => ({
  path,
  body: typeof body === 'string' ? body : JSON.stringify(body),
});
const code =
  (service, { pkce = service === 'gitlab', fail, ...changes } = {}) =>
  async () => {
    const json = { ...(await approved(config[service], { pkce })), ...changes };
    if (fail) mock.failNext(...fail);
    return { path: `/${service}`, json };
  };
const idToken =
  (claims = {}, key = 'good') =>
  async () => {
    standIn.claims = {
      iss: 'https://accounts.google.com',
      ...(typeof claims === 'function' ? claims() : claims),
    };
    const token = await standIn.idToken(
      { sub: '1082', client_id: config.google.clientId },
      keys[key],
    );
    return { path: '/google', json: { externalToken: token } };
  };
/** The settings by which one URL of a service gives a fixed reply. */
const answering = (service, url, status, body) => () => ({
  [service]: {
    ...config[service],
    [url]: `${standIn.url}/userinfo?${new URLSearchParams({ status, body: JSON.stringify(body) })}`,
  },
});
const changed = (service, changes) => () => ({ [service]: { ...config[service], ...changes } });
const padded = (bytes) => '{"externalToken":"x"}'.padEnd(bytes);

const granted = (service, id) => [
  200,
  { userToken: JSON.stringify([`${service}-${id}`, service, id]) },
];
const refused = (error) => [400, { error }];
const [NOT_FOUND, NOT_ALLOWED] = [
  [404, {}],
  [405, {}],
];
const INTERNAL = [500, { error: 'internal error' }];
const OUTAGE = [502, { error: 'provider unavailable' }];
const SOME_TEXT = [400]; // The message of whatever was thrown.
const NO_ID = refused('failed to get user ID');
const [GOOGLE, GITHUB, GITLAB] = [
  granted('google', '1082'),
  granted('github', 42),
  granted('gitlab', 42),
];
const listing =
  (...names) =>
  () => [
    200,
    Object.fromEntries(
      names.map((name) => [
        name,
        { authUrl: config[name].authUrl, clientId: config[name].clientId },
      ]),
    ),
  ];

/** [what, request, both packages' reply, settings] */
// prettier-ignore
const AGREEMENTS = [
  ['the public configuration', call('GET', '/'), listing('google', 'github', 'gitlab')],
  ['the same, with no slash and a query', call('GET', '?x=/github'), listing('google', 'github', 'gitlab')],
  ['disabled services', call('GET', '/'), listing('gitlab'), { config: () => ({ google: null, github: { clientId: '' } }) }],
  ['a post to a disabled service', post('/github', {}), NOT_FOUND, { config: () => ({ github: undefined }) }],
  ['a service that is not known', call('GET', '/'), listing('google', 'github', 'gitlab'), { config: () => ({ okta: { clientId: 'x' } }) }],
  ['extra keys', code('gitlab'), GITLAB, { config: changed('gitlab', { label: 'Work', clientSecret: 'unused', groups: ['x'] }) }],
  ['POST /', call('POST', '/'), NOT_ALLOWED],
  ['HEAD /', call('HEAD', '/'), [405]],
  ['OPTIONS on a service', call('OPTIONS', '/google'), NOT_ALLOWED],
  ['GET on a service', call('GET', '/google/'), NOT_ALLOWED],
  ['GET on no service', call('GET', '/okta'), NOT_ALLOWED],
  ...['okta', 'constructor', '__proto__', 'Google', 'google/x', 'google//', '%67oogle'].map(
    (name) => [`POST /${name}`, post(`/${name}`, { externalToken: 'x' }), NOT_FOUND]),

  ['a body at the limit', post('/google/?x', padded(4096)), refused('invalid JWT')],
  ['a body past the limit', post('/google', padded(4097)), refused('too much data')],
  ['a body of null', post('/google', 'null'), refused('missing or invalid body')],
  ['a body of text', post('/google', '"x"'), refused('missing or invalid body')],
  ['a list', post('/google', []), refused('no externalToken')],
  ['an empty token', post('/google', { externalToken: '' }), refused('no externalToken')],
  ['a token that is a number', post('/google', { externalToken: 1 }), refused('no externalToken')],
  ['a null redirectUri', post('/gitlab', { externalToken: 'x', redirectUri: null }), refused('invalid redirectUri')],
  ['a codeVerifier that is a list', post('/gitlab', { externalToken: 'x', codeVerifier: [] }), refused('invalid codeVerifier')],

  ['Google: a token', idToken({ email: 'ada@mail.example' }), GOOGLE],
  ['Google: the short issuer', idToken({ iss: 'accounts.google.com' }), GOOGLE],
  ['Google: several audiences', idToken(() => ({ aud: ['x', config.google.clientId] })), GOOGLE],
  ['Google: a long life', idToken({ exp: 7_000_000_000 }), GOOGLE],
  ['Google: RS512', idToken({}, 'rs512'), GOOGLE],
  ['Google: a header that is a list', post('/google', { externalToken: 'W10.W10.' }), refused('unexpected JWT content')],
  ['Google: no algorithm', post('/google', { externalToken: 'eyJhbGciOiJub25lIn0.e30.' }), refused('unknown key or algorithm')],
  ['Google: an unknown key', idToken({}, 'unknown'), refused('unknown key or algorithm')],
  ['Google: a wrong signature', idToken({}, 'wrong'), refused('signature mismatch')],
  ['Google: another issuer', idToken({ iss: 'https://other.example' }), refused('issuer mismatch')],
  ['Google: another app', idToken({ aud: 'other' }), refused('audience mismatch')],
  ['Google: too early', idToken({ nbf: 7_000_000_000 }), refused('not yet valid')],
  ['Google: expired', idToken({ exp: 1_700_000_000 }), refused('expired')],
  ['Google: just expired', idToken(() => ({ exp: now() - 1 })), refused('expired')],
  ['Google: no sub', idToken({ sub: undefined }), NO_ID],

  ['GitHub: a code alone', code('github'), GITHUB],
  ['GitHub: a redirectUri without PKCE', code('github', { redirectUri: 'app://other', codeVerifier: '' }), GITHUB],
  ['GitHub: a wrong code', code('github', { externalToken: 'wrong' }), refused('validation error: bad_verification_code')],
  ['GitHub: a refused access token', code('github', { fail: ['refused', 'user'] }), NO_ID],
  ['GitHub: no ID', code('github'), NO_ID, { config: answering('github', 'userUrl', 200, {}) }],
  ['GitHub: an ID that is text', code('github'), granted('github', '42'), { config: answering('github', 'userUrl', 200, { id: '42' }) }],

  ['GitLab: a code', code('gitlab'), GITLAB],
  ['GitLab: no verifier', code('gitlab', { codeVerifier: undefined }), refused('validation error: missing redirect_uri or code_verifier')],
  ['GitLab: no redirectUri', code('gitlab', { redirectUri: '' }), refused('validation error: missing redirect_uri or code_verifier')],
  ['GitLab: a refused access token', code('gitlab', { fail: ['refused', 'user'] }), refused('validation error: invalid_token')],
  ['GitLab: an unknown client', code('gitlab'), INTERNAL, { config: changed('gitlab', { clientId: 'other' }) }],
  ['GitLab: token info refused with 400', code('gitlab'), refused('validation error: invalid_request'),
    { config: answering('gitlab', 'tokenInfoUrl', 400, { error: 'invalid_request' }) }],
  ["GitLab: another app's token", code('gitlab'), refused('audience mismatch'),
    { config: answering('gitlab', 'tokenInfoUrl', 200, { resource_owner_id: 42, application: { uid: 'other' } }) }],
  ['GitLab: a token of no user', code('gitlab'), NO_ID,
    { config: answering('gitlab', 'tokenInfoUrl', 200, { resource_owner_id: null, application: { uid: 'mock-gitlab-client' } }) }],

  ['a granter that throws no Error', idToken(), INTERNAL, { granter() { throw 'private'; } }],
];

/** [what, request, the original's reply, ours, settings]. docs/backend.md sums them up. */
// prettier-ignore
const DIFFERENCES = [
  ['an async granter', idToken(), [200, { userToken: {} }], [200, { userToken: 't' }], { granter: async () => 't' }],
  ['a granter that throws', idToken(), refused('private'), INTERNAL, { granter() { throw new Error('private'); } }],
  ['a body that is no JSON', post('/google', 'externalToken=x'), SOME_TEXT, refused('missing or invalid body')],
  ['a parser that ran first', idToken(), SOME_TEXT, GOOGLE, { mount: (router) => express().use('/auth', express.json(), router()) }],
  ['no body', call('POST', '/google'), SOME_TEXT, refused('missing or invalid body')],

  ['Google: parts that are no JSON', post('/google', { externalToken: 'abc.abc.abc' }), SOME_TEXT, refused('unexpected JWT content')],
  ['Google: no aud', idToken({ aud: undefined }), GOOGLE, refused('audience mismatch')],
  ['Google: no exp', idToken({ exp: undefined }), GOOGLE, refused('unexpected JWT content')],
  ['Google: no iat', idToken({ iat: undefined }), GOOGLE, refused('unexpected JWT content')],
  ['Google: issued in the future', idToken({ iat: 7_000_000_000 }), GOOGLE, refused('not yet valid')],
  ['Google: valid within a minute', idToken(() => ({ nbf: now() + 55 })), refused('not yet valid'), GOOGLE],
  ['Google: a sub with a line end', idToken({ sub: 'a\nb' }), granted('google', 'a\nb'), NO_ID],
  ['Google: a key with no stated use', idToken({}, 'bare'), refused('unknown key or algorithm'), GOOGLE],
  ['Google: keys are down', idToken(), refused('validation internal error: failed to fetch jwks'), OUTAGE, { config: answering('google', 'certsUrl', 503, {}) }],
  ['Google: keys make no sense', idToken(), refused('validation internal error: unexpected jwks structure'), OUTAGE, { config: answering('google', 'certsUrl', 200, []) }],

  ['GitHub: PKCE', code('github', { pkce: true }), refused('validation error: invalid_grant'), GITHUB],
  ['GitHub: PKCE, with no redirectUri', code('github', { pkce: true, redirectUri: undefined }), refused('validation error: invalid_grant'), GITHUB],
  ['GitHub: PKCE, with another redirectUri', code('github', { pkce: true, redirectUri: `${REDIRECT_URI}/x` }), refused('validation error: invalid_grant'), refused('validation error: redirect_uri_mismatch')],
  ['GitHub: a wrong client secret', code('github'), refused('validation error: incorrect_client_credentials'), INTERNAL, { config: changed('github', { clientSecret: 'wrong' }) }],
  ['GitHub: an ID that was rounded', code('github'), granted('github', 2 ** 53), NO_ID, { config: answering('github', 'userUrl', 200, { id: 2 ** 53 }) }],
  ['GitHub: down', code('github', { fail: ['unavailable'] }), INTERNAL, OUTAGE],
  ['GitHub: a rate limit', code('github', { fail: ['rate_limited', 'user'] }), NO_ID, OUTAGE],
  ['GitHub: a lost connection', code('github', { fail: ['disconnect'] }), SOME_TEXT, OUTAGE],
  ['GitHub: a redirect', code('github'), granted('github', 7), OUTAGE, { config: answering('github', 'userUrl', 302, { id: 7 }) }],
  ['GitHub: a reply over 1 MiB', code('github'), granted('github', 7), OUTAGE, { config: answering('github', 'userUrl', 200, { id: 7, padding: 2 ** 20 }) }],

  ['GitLab: a wrong code', code('gitlab', { externalToken: 'wrong' }), INTERNAL, refused('validation error: invalid_grant')],
  ['GitLab: a wrong verifier', code('gitlab', { codeVerifier: `${VERIFIER}x` }), INTERNAL, refused('validation error: invalid_grant')],
  ['GitLab: down', code('gitlab', { fail: ['unavailable', 'user'] }), INTERNAL, OUTAGE],
  ['GitLab: a reply that makes no sense', code('gitlab', { fail: ['malformed'] }), SOME_TEXT, OUTAGE],
  ['GitLab: a missing setting', code('gitlab'), SOME_TEXT, INTERNAL, { config: changed('gitlab', { tokenInfoUrl: '' }) }],
  ['GitLab: no accessTokenUrl', code('gitlab'), SOME_TEXT, GITLAB, { config: changed('gitlab', { accessTokenUrl: undefined }) }],
];

describe('passport-signin/backend beside authentication-backend', () => {
  const closing = closingAfterEach();

  before(async () => {
    mock = await startMockProvider({ users: [{ username: 'ada', id: 42 }] });
    standIn = await startStandIn();
    const [good, wrong, rs512] = await Promise.all([
      makeKey('k', 'RS256'),
      makeKey('k', 'RS256'),
      makeKey('big', 'RS512'),
    ]);
    const bare = { ...good, kid: 'bare', jwk: { ...good.jwk, kid: 'bare', use: undefined } };
    keys = { good, wrong, rs512, bare, unknown: { ...wrong, kid: 'unknown' } };
    standIn.keys = [good, rs512, bare];
    standIn.on.userinfo = ({ query: { status, body }, url }, res) => {
      if (status === '302') return res.redirect(url.replace('302', '200'));
      res.status(Number(status)).send(body.padEnd(JSON.parse(body).padding + 1));
    };
    config = configFor(mock);
    config.google.certsUrl = `${standIn.url}/jwks`;
  });
  after(() => Promise.all([mock.close(), standIn.close()]));

  beforeEach(() => spies.method(process, 'emitWarning', () => {}));
  afterEach(() => spies.restoreAll());

  const HOSTS = {
    'node:http': (router) => router('/auth'),
    Express: (router) => express().use('/auth', router()),
  };

  async function replyOf({ buildAuthAPI }, mount, request, settings = {}) {
    const { granter = (...given) => JSON.stringify(given) } = settings;
    const configs = { ...config, ...settings.config?.() };
    const { router } = buildAuthAPI(configs, granter, { onError() {} });
    const { url } = closing(await serve((settings.mount ?? mount)(router)));
    const { path, ...init } = await request();
    const { status, json, headers } = await new Visitor(url).post(`/auth${path}`, init);
    return { status, json, headers: HEADERS.map((name) => headers.get(name)) };
  }

  function expectReply(reply, expected) {
    const [status, json] = typeof expected === 'function' ? expected() : expected;
    expect([reply.status, json && reply.json]).to.eql([status, json]);
  }

  for (const [host, mount] of Object.entries(HOSTS)) {
    const rows = [
      ...AGREEMENTS.map(([what, request, reply, settings]) => [
        `agrees on ${what}`,
        request,
        reply,
        reply,
        settings,
      ]),
      ...DIFFERENCES.map(([what, ...rest]) => [`differs on ${what}`, ...rest]),
    ];
    describe(`on ${host}`, () => {
      for (const [title, request, theirReply, ourReply, settings] of rows) {
        it(title, async () => {
          const theirs = await replyOf(original, mount, request, settings);
          const mine = await replyOf(ours, mount, request, settings);
          expectReply(theirs, theirReply);
          expectReply(mine, ourReply);
          expect(mine.headers).to.eql(theirs.headers).and.not.include(null);
        });
      }
    });
  }

  it('differs on how long keys are kept', async () => {
    const outcomes = [];
    for (const { AuthenticationService } of [original, ours]) {
      for (const headers of [{}, { 'cache-control': 'max-age=3600' }]) {
        let [fetches, published] = [0, keys.good];
        const certs = express().use((_req, res) => {
          fetches += 1;
          res.set(headers).json({ keys: [published.jwk] });
        });
        const certsUrl = `${closing(await serve(certs)).url}/rotating`;
        const service = new AuthenticationService({ google: { ...config.google, certsUrl } });
        const idBy = async (key) =>
          service
            .extractId('google', (await idToken({}, key)()).json)
            .catch((error) => error.message);
        await idBy('good');
        await idBy('good');
        published = keys.rs512;
        outcomes.push([fetches, await idBy('rs512')]);
      }
    }
    const [theirs, mine] = [outcomes.slice(0, 2), outcomes.slice(2)];
    expect(theirs).to.eql([
      [2, '1082'],
      [1, 'unknown key or algorithm'],
    ]);
    expect(mine).to.eql([
      [1, '1082'],
      [1, '1082'],
    ]);
  });

  for (const [what, status, mount, write] of [
    ['a router that is not called', 400, (router) => express().use(router), (req) => req.end()],
    ['a body that stalls', 408, (router) => router(), (req) => req.write('{')],
    ['a provider that hangs', 502, (router) => router(), (req) => req.end('{"externalToken":"x"}')],
  ]) {
    it(`differs on ${what}, where the original keeps the client waiting`, async () => {
      const { url: accessTokenUrl } = closing(await serve(() => {}));
      const configs = { github: { ...config.github, accessTokenUrl } };
      const replies = [];
      for (const { buildAuthAPI } of [original, ours]) {
        const { router } = buildAuthAPI(configs, String, {
          timeout: status === 408 ? 50 : 500,
          onError() {},
        });
        const { url } = closing(await serve(mount(router)));
        const req = send(`${url}/github`, { method: 'POST', agent: false });
        write(req);
        replies.push(
          once(req, 'response').then(
            ([res]) => res.statusCode,
            () => 'closed',
          ),
        );
      }
      expect(await Promise.race(replies)).to.equal(status);
    });
  }

  it('agrees on what lies below a base path', async () => {
    for (const basePath of ['/auth', '/auth/', '/auth/x', '/au', '/', '']) {
      for (const path of ['', '/', '//', '/google', 'google', '/x', '/x/google']) {
        const mount = (router) => router(basePath);
        const request = call('POST', path);
        const [theirs, mine] = await Promise.all(
          [original, ours].map((it) => replyOf(it, mount, request)),
        );
        expect(mine.status, `${basePath} ${path}`).to.equal(theirs.status);
      }
    }
  });

  it('has the same exports, and the same AuthenticationService', async () => {
    expect(Object.keys(ours)).to.have.members(Object.keys(original));
    for (const { AuthenticationService, requestHandler } of [original, ours]) {
      const service = new AuthenticationService({ gitlab: config.gitlab, google: config.google });
      expect(service.supportedServices()).to.eql(['google', 'gitlab']);
      expect(
        ['gitlab', 'github', 'constructor', '__proto__'].filter((name) =>
          service.supportsService(name),
        ),
      ).to.eql(['gitlab']);
      expect(await service.extractId('gitlab', await approved(config.gitlab))).to.equal(42);
      const refusal = await service.extractId('google', { externalToken: 'x' }).catch((it) => it);
      expect(refusal.message).to.equal('invalid JWT');
      expect(() => service.extractId('github', {})).to.throw(
        'Login integration with github is not supported',
      );

      const { url } = closing(await serve(requestHandler(service, (id) => id)()));
      const reply = await new Visitor(url).post('/gitlab', { json: await approved(config.gitlab) });
      expect(reply.json).to.eql({ userToken: 'gitlab-42' });
    }
  });
});
