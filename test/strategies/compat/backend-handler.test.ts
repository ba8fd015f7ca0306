import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { mock as spies } from 'node:test';
import { inspect } from 'node:util';
import { buildMockSSO as buildOriginalSSO } from 'authentication-backend/mock';
import { expect } from 'chai';
import express from 'express';
import express4 from 'express4';
import { SignInError, userTokens } from 'passport-signin';
import { buildAuthAPI } from 'passport-signin/backend';
import { buildMockSSO, startMockProvider } from 'passport-signin/mock';
import { closingAfterEach, serve, Visitor } from '../../support/http.js';
import { approved, configFor, REDIRECT_URI, VERIFIER } from './backend-support.js';

const answerOf = ({ status, json }) => [status, json.userToken ?? json.error];

describe('passport-signin/backend', () => {
  const closing = closingAfterEach();
  let mock, config;

  before(async () => {
    mock = await startMockProvider({ users: [{ username: 'ada', id: 42 }] });
    config = configFor(mock);
  });
  after(() => mock.close());
  afterEach(() => spies.restoreAll());

  async function start({
    configs = config,
    granter = (id) => id,
    mount = (router) => router(),
    ...options
  } = {}) {
    const errors = [];
    const { router } = buildAuthAPI(configs, granter, {
      onError: (it) => errors.push(it),
      ...options,
    });
    const server = closing(await serve(mount(router)));
    const client = new Visitor(server.url);
    const post = async (path, init) => answerOf(await client.post(path, init));
    const signIn = async (service = 'gitlab') =>
      post(`/${service}`, { json: await approved(config[service]) });
    return { ...server, errors, post, signIn };
  }

  /** A chunked post that the caller may never end. */
  function postInChunks(url, chunk) {
    const headers = { 'content-type': 'application/json' };
    const req = request(`${url}/gitlab`, { method: 'POST', headers, agent: false });
    req.on('error', () => {}).write(chunk);
    return req;
  }

  async function answerTo(req) {
    const [res] = await once(req, 'response');
    return answerOf({ status: res.statusCode, json: JSON.parse(await text(res)) });
  }

  for (const [version, framework] of [
    [4, express4],
    [5, express],
  ]) {
    for (const parser of ['json', 'text', 'raw', 'urlencoded', 'no']) {
      it(`works, with the same limit, behind Express ${version} and ${parser} parser`, async () => {
        const type = parser === 'urlencoded' ? undefined : '*/*';
        const parse =
          framework[parser]?.({ type, extended: false }) ?? ((_req, _res, next) => next());
        const api = await start({
          mount: (router) => framework().set('env', 'test').use(parse, router()),
        });
        expect(await api.signIn()).to.eql([200, 'gitlab-42']);
        const body = JSON.stringify(await approved(config.gitlab));
        expect(await api.post('/gitlab', { body: body.padEnd(4097) })).to.eql([
          400,
          'too much data',
        ]);
        expect(await api.post('/gitlab', { body: body.padEnd(4096) })).to.eql([200, 'gitlab-42']);
        expect((await api.post('/gitlab'))[0]).to.equal(400);

        const big = JSON.stringify({ externalToken: 'é'.repeat(2100) });
        expect(await answerTo(postInChunks(api.url, big).end())).to.eql([400, 'too much data']);
      });
    }
  }

  it('refuses a parsed body that is too deeply nested to measure', async () => {
    const api = await start({ mount: (router) => express().use(express.json(), router()) });
    const nested = '['.repeat(20_000) + ']'.repeat(20_000);
    expect(await answerTo(postInChunks(api.url, nested).end())).to.eql([400, 'too much data']);
  });

  it('takes no form, even behind a form parser', async () => {
    const api = await start({ mount: (router) => express().use(express.urlencoded(), router()) });
    const form = await approved(config.gitlab);
    expect(await api.post('/gitlab', { form })).to.eql([400, 'missing or invalid body']);
  });

  it('answers when other middleware has drained, paused or decoded the stream', async () => {
    for (const [middleware, expected] of [
      [(req, _res, next) => req.resume().on('end', next), [400, 'missing or invalid body']],
      [(req, _res, next) => req.pause() && setImmediate(next), [200, 'gitlab-42']],
      [(req, _res, next) => req.setEncoding('utf8') && next(), [200, 'gitlab-42']],
    ]) {
      const api = await start({ mount: (router) => express().use(middleware, router()) });
      expect(await api.signIn()).to.eql(expected);
    }
  });

  it('works when the router is mounted without being called', async () => {
    const api = await start({ mount: (router) => express().use(router) });
    expect(await api.signIn()).to.eql([200, 'gitlab-42']);
  });

  it('does not wait for the end of a body that is too long, or that stalls', async () => {
    expect(await answerTo(postInChunks((await start()).url, ' '.repeat(4097)))).to.eql([
      400,
      'too much data',
    ]);
    expect(await answerTo(postInChunks((await start({ timeout: 20 })).url, '{'))).to.eql([
      408,
      'request timed out',
    ]);
  });

  it('outlives a client that leaves, and an app that has answered already', async () => {
    const api = await start();
    const req = postInChunks(api.url, '{');
    const [, res] = await once(api.server, 'request');
    req.destroy();
    await once(res, 'close');
    expect(await api.signIn()).to.eql([200, 'gitlab-42']);

    const early = await start({
      mount: (router) => (req, res) =>
        router()(req, res.writeHead(503, { 'content-type': 'application/json' }).end('{}')),
    });
    expect(await early.post('/okta')).to.eql([503, undefined]);
    expect([...api.errors, ...early.errors]).to.eql([]);
  });

  it('answers 502 when a provider hangs', async () => {
    const api = await start({
      timeout: 20,
      fetch: () => new Promise(() => {}),
      mount: (router) => express().use(express.json(), router()),
    });
    expect(await api.signIn()).to.eql([502, 'provider unavailable']);
    expect(api.errors[0]).to.include({ code: 'provider_unavailable', provider: 'gitlab' });
  });

  it('tells the operator, and not the client, why a granter failed', async () => {
    const outage = new Error('postgres://app:password@db');
    const api = await start({ granter: () => Promise.reject(outage) });
    expect([await api.signIn(), api.errors]).to.eql([[500, 'internal error'], [outage]]);
    expect(await (await start({ granter: () => 1n })).signIn()).to.eql([500, 'internal error']);
  });

  it('logs by default, and answers even if onError fails', async () => {
    const log = spies.method(console, 'error', () => {});
    for (const onError of [undefined, () => Promise.reject(new Error('No log.'))]) {
      const api = await start({ granter: () => Promise.reject(new Error('No token.')), onError });
      expect(await api.signIn()).to.eql([500, 'internal error']);
    }
    expect(log.mock.calls.map((call) => call.arguments[0].message)).to.eql([
      'No token.',
      'No log.',
    ]);
  });

  it('lets a granter refuse a user in its own words', async () => {
    const api = await start({
      granter: () => Promise.reject(new SignInError('not_allowed', 'banned')),
    });
    expect([await api.signIn(), api.errors]).to.eql([[400, 'banned'], []]);
  });

  it('takes tokens.issue as the granter', async () => {
    const tokens = userTokens({ secret: 's'.repeat(32), issuer: 'app', audience: 'api', ttl: 600 });
    const [, token] = await (await start({ granter: tokens.issue })).signIn('github');
    expect(await tokens.verify(token)).to.equal('github-42');
  });

  it("passes on an app's own URI scheme, and asks for nothing but the ID", async () => {
    const calls = [];
    const reply = {
      access_token: 't',
      id: 1,
      resource_owner_id: 1,
      application: { uid: config.gitlab.clientId },
    };
    const api = await start({
      fetch: async (url, { body }) =>
        calls.push([url, new URLSearchParams(body).get('redirect_uri')]) && Response.json(reply),
    });
    const json = {
      externalToken: 'code',
      redirectUri: 'com.example.app:/callback',
      codeVerifier: VERIFIER,
    };
    await api.post('/gitlab', { json });
    await api.post('/github', { json });
    await api.post('/github', { json: { externalToken: 'code' } });
    const { github, gitlab } = config;
    expect(calls).to.eql([
      [gitlab.accessTokenUrl, json.redirectUri],
      [gitlab.tokenInfoUrl, null],
      [github.accessTokenUrl, json.redirectUri],
      [github.userUrl, null],
      [github.accessTokenUrl, null],
      [github.userUrl, null],
    ]);
  });

  it("takes tokens from both packages' buildMockSSO, whose key changes under one kid", async () => {
    let current;
    const { url } = closing(await serve((req, res) => current.emit('request', req, res)));
    const api = await start({
      configs: { google: { clientId: 'c', authUrl: '/auth', certsUrl: `${url}/certs` } },
    });
    let earlier;
    for (const build of [buildOriginalSSO, buildMockSSO, buildOriginalSSO]) {
      current = build();
      const form = { redirect_uri: REDIRECT_URI, client_id: 'c', identifier: 'Ada L.' };
      const { location } = await new Visitor(url).post('/auth', { form });
      const json = {
        externalToken: new URLSearchParams(new URL(location).hash.slice(1)).get('id_token'),
      };
      if (earlier)
        expect(await api.post('/google', { json: earlier })).to.eql([400, 'signature mismatch']);
      expect(await api.post('/google', { json })).to.eql([200, 'google-Ada L.']);
      earlier = json;
    }
  });

  it('warns of a half-configured service, calls no other server for it, and serves the rest', async () => {
    const warn = spies.method(process, 'emitWarning', () => {});
    const urls = [];
    const api = await start({
      configs: { ...config, github: { ...config.github, accessTokenUrl: undefined } },
      fetch: (url, init) =>
        urls.push(url) && url.startsWith(mock.url) ? fetch(url, init) : undefined,
    });
    expect(warn.mock.calls[0].arguments[0]).to.include(
      'github: option "accessTokenUrl" is missing',
    );
    expect([await api.signIn('github'), urls]).to.eql([[500, 'internal error'], []]);
    expect(await api.signIn('gitlab')).to.eql([200, 'gitlab-42']);
  });

  it('warns of plain HTTP beyond loopback, and goes on', async () => {
    const warn = spies.method(process, 'emitWarning', () => {});
    const api = await start({
      configs: { gitlab: { ...config.gitlab, tokenInfoUrl: 'http://gitlab.example/info' } },
      fetch: (url, init) =>
        fetch(url.includes('.example') ? config.gitlab.tokenInfoUrl : url, init),
    });
    expect(warn.mock.calls[0].arguments[0]).to.include('http://gitlab.example is plain HTTP');
    expect(await api.signIn()).to.eql([200, 'gitlab-42']);
  });

  it('checks its arguments, and shows no secret to a logger', () => {
    expect(() => buildAuthAPI(undefined, String)).to.throw('configuration');
    expect(() => buildAuthAPI(config)).to.throw('granter');
    expect(() => buildAuthAPI(config, String, { timout: 1 })).to.throw('"timout"');
    expect(inspect(buildAuthAPI(config, String), { depth: 9 })).not.to.include(
      config.github.clientSecret,
    );
  });
});
