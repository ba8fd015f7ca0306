import { execFileSync } from 'node:child_process';
import http from 'node:http';
import https from 'node:https';
import { createRequire } from 'node:module';
import { connect } from 'node:net';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { AuthTokenRefresh } from 'passport-oauth2-refresh';
import {
  Agent,
  buildConnector,
  getGlobalDispatcher,
  ProxyAgent,
  setGlobalDispatcher,
} from 'undici';
import { codeOf } from '../../support/app.js';
import { serve } from '../../support/http.js';
import { needProgram } from '../../support/programs.js';
import { classic, classicApps } from './classic-app.js';

const require = createRequire(import.meta.url);

/** All the arguments that a callback is given. */
const answerTo = (call) => new Promise((resolve) => call((...args) => resolve(args)));

describe('calls to the provider from /classic', () => {
  const suite = classicApps();
  const { same } = suite;
  const undo = [];
  afterEach(() =>
    undo
      .splice(0)
      .reverse()
      .forEach((step) => step()),
  );

  /** A proxy that leads only to the mock. `taken()` gives the paths since it was last called. */
  async function startProxy() {
    const { port } = new URL(suite.mock.url);
    const paths = [];
    const sockets = [];
    const server = http.createServer((req, res) => {
      const { pathname, search } = new URL(req.url);
      paths.push(pathname);
      const { method, headers } = req;
      const onward = new http.ClientRequest({
        ...{ host: '127.0.0.1', port, path: pathname + search, method, headers },
        createConnection: () => connect(port, '127.0.0.1'),
      });
      req
        .pipe(onward)
        .on('response', (reply) => reply.pipe(res.writeHead(reply.statusCode, reply.headers)));
    });
    server.on('connect', (_req, socket) => {
      const onward = connect(port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
      socket.on('data', (data) =>
        paths.push(...(/^(?:GET|POST) ([^?\s]+)/.exec(data)?.slice(1) ?? [])),
      );
      socket.pipe(onward).pipe(socket);
      sockets.push(...[socket, onward].map((it) => it.on('error', () => undefined)));
    });
    undo.push(() => sockets.forEach((socket) => socket.destroy()));
    const { url } = suite.closing(await serve(server));
    return { url, taken: () => paths.splice(0).map((path) => path.split('/').at(-1)) };
  }

  for (const [name, route, expected] of [
    ['google', { accessType: 'offline', prompt: 'consent' }, ['token', 'userinfo']],
    ['github', { scope: 'offline_access' }, ['access_token', 'user']],
    ['gitlab', {}, ['token', 'user']],
  ]) {
    describe(name, () => {
      it('go through the agent of _oauth2.setAgent', async () => {
        const proxy = await startProxy();
        const seen = await same(name, {}, async (app) => {
          app.strategy._oauth2.setAgent(new HttpsProxyAgent(proxy.url));
          return [(await app.signIn()).status, ...proxy.taken()];
        });
        expect(seen).to.deep.equal([200, ...expected]);
      });

      it('refresh a token for passport-oauth2-refresh, and report a dead one', async () => {
        const seen = await same(name, { route }, async (app) => {
          const refresh = new AuthTokenRefresh();
          refresh.use(app.strategy);
          await app.signIn();
          const [first, refreshToken, { id }] = app.calls[0];
          const renew = (token) =>
            answerTo((done) => refresh.requestNewAccessToken(name, token, done));
          const [error, accessToken, next, results] = await renew(refreshToken);
          const [, profile] = await answerTo((done) => app.strategy.userProfile(accessToken, done));
          const [refusal, , , refused] = await renew('a dead token');
          return {
            works: [error, accessToken !== first, profile.id === id],
            reply: [typeof next, Object.keys(results).sort()],
            dead: [refusal?.statusCode, refused?.error ?? JSON.parse(refusal.data).error],
          };
        });
        expect(seen.works).to.deep.equal([null, true, true]);
        expect(seen.dead[1]).to.be.oneOf(['invalid_grant', 'bad_refresh_token']);
      });

      it('read a profile for userProfile, even under skipUserProfile', async () => {
        const seen = await same(name, { options: { skipUserProfile: true } }, async (app) => {
          await app.signIn();
          const ask = (token) => answerTo((done) => app.strategy.userProfile(token, done));
          const [refusal, none] = await ask('a-dead-token');
          return [...(await ask(app.calls[0][0])), refusal instanceof Error, none];
        });
        expect(seen[1]).to.include({ provider: name, displayName: 'Ada Lovelace' });
        expect(seen.slice(2)).to.deep.equal([true, undefined]);
      });
    });
  }

  it("refresh through the agent that the app gives to the refresh's own client", async () => {
    const proxy = await startProxy();
    const seen = await same('gitlab', {}, async (app) => {
      const refresh = new AuthTokenRefresh();
      refresh.use(app.strategy, {
        setRefreshOAuth2({ refreshOAuth2 }) {
          refreshOAuth2.setAgent(new HttpsProxyAgent(proxy.url));
          return refreshOAuth2;
        },
      });
      await app.signIn();
      const [, token] = await answerTo((done) =>
        refresh.requestNewAccessToken('gitlab', app.calls[0][1], done),
      );
      return [typeof token, ...proxy.taken()];
    });
    expect(seen).to.deep.equal(['string', 'token']);
  });

  it("refresh through the strategy's agent too, even if that is set later", async () => {
    const [proxy, app] = [await startProxy(), await suite.start(classic, 'gitlab')];
    const refresh = new AuthTokenRefresh();
    refresh.use(app.strategy);
    app.strategy._oauth2.setAgent(new HttpsProxyAgent(proxy.url));
    await answerTo((done) => refresh.requestNewAccessToken('gitlab', 'a dead token', done));
    expect(proxy.taken()).to.deep.equal(['token']);
  });

  it('go through global-agent', async () => {
    const proxy = await startProxy();
    for (const module of [http, https]) {
      const { get, request, globalAgent } = module;
      undo.push(() => Object.assign(module, { get, request, globalAgent }));
    }
    require('global-agent').createGlobalProxyAgent().HTTP_PROXY = proxy.url;
    const seen = await same('gitlab', {}, async (app) => [
      (await app.signIn()).status,
      ...proxy.taken(),
    ]);
    expect(seen).to.deep.equal([200, 'token', 'user']);
  });

  for (const isFetchReplaced of [false, true]) {
    it(`are answered by nock 13${isFetchReplaced ? ', also if fetch is replaced' : ''}`, async () => {
      const nock = require('nock');
      if (!nock.isActive()) nock.activate();
      undo.push(nock.restore, nock.cleanAll);
      if (isFetchReplaced) recordFetch();
      // The mock speaks no TLS, so a call that slips past fails, and stays on this machine.
      const url = suite.mock.url.replace('http:', 'https:');
      const options = { tokenURL: `${url}/token`, userProfileURL: `${url}/user` };
      const id = await same('github', { options }, async (app) => {
        nock(url, { reqheaders: { 'content-type': /urlencoded/ } })
          .post('/token', ({ grant_type }) => grant_type === 'authorization_code')
          .reply(200, { access_token: 'from-nock' });
        nock(url, { reqheaders: { authorization: 'Bearer from-nock' } })
          .get('/user')
          .reply(200, { id: 7 });
        return (await app.signIn()).json.user?.id;
      });
      expect(id).to.equal('github-7');
    });
  }

  it("trust a private CA only by the app's agent", async function () {
    const args =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout -';
    const pem = execFileSync(needProgram(this, 'openssl'), args.split(' '), { stdio: 'pipe' });
    const server = https.createServer({ key: pem, cert: pem }, (_req, res) =>
      res.end('access_token=t'),
    );
    const { url } = suite.closing(await serve(server, { protocol: 'https' }));
    const seen = await same(
      'github',
      { options: { tokenURL: url, skipUserProfile: true } },
      async (app) => {
        const without = (await app.signIn()).status;
        app.strategy._oauth2.setAgent(new https.Agent({ ca: pem }));
        return [without >= 500, (await app.signIn()).status];
      },
    );
    expect(seen).to.deep.equal([true, 200]);
  });

  /** Gives the URLs that the global `fetch` is asked for from now on. */
  function recordFetch() {
    const { fetch } = globalThis;
    const urls = [];
    globalThis.fetch = (url, init) => (urls.push(String(url)), fetch(url, init));
    undo.push(() => (globalThis.fetch = fetch));
    return urls;
  }

  describe('for an app that has diverted fetch', () => {
    it('go to its replacement, unless the strategy has an agent', async () => {
      const app = await suite.start(classic, 'gitlab');
      const urls = recordFetch();
      const tokenCalls = () => urls.splice(0).filter((url) => url.endsWith('/token')).length;
      await app.signIn();
      expect(tokenCalls()).to.equal(1);
      app.strategy._oauth2.setAgent(new http.Agent());
      expect([(await app.signIn()).status, tokenCalls()]).to.deep.equal([200, 0]);
    });

    it("go through undici's global proxy", async () => {
      const [proxy, app] = [await startProxy(), await suite.start(classic, 'gitlab')];
      const usual = getGlobalDispatcher();
      setGlobalDispatcher(new ProxyAgent(proxy.url));
      undo.push(() => setGlobalDispatcher(usual));
      await answerTo((done) => app.strategy.userProfile('a-dead-token', done));
      expect(proxy.taken()).to.deep.equal(['user']);
    });

    it('use a global undici Agent with its own connection, as for a private CA', async () => {
      const app = await suite.start(classic, 'gitlab');
      const [usual, connector] = [getGlobalDispatcher(), buildConnector({})];
      let connections = 0;
      const connect = (...args) => (connections++, connector(...args));
      setGlobalDispatcher(new Agent({ connect }));
      undo.push(() => setGlobalDispatcher(usual));
      await answerTo((done) => app.strategy.userProfile('a-dead-token', done));
      expect(connections).to.equal(1);
    });

    it('go nowhere else if the option "fetch" gives nothing, and refuse an agent', async () => {
      const app = await suite.start(classic, 'gitlab', { options: { fetch: () => undefined } });
      expect(codeOf(await app.signIn())).to.equal('provider_unavailable');
      expect(() => app.strategy._oauth2.setAgent(new http.Agent())).to.throw('Use only one');
    });
  });

  describe('keep their limits', () => {
    for (const [fault, handler, code] of [
      [
        'a redirect',
        (_req, res) => res.writeHead(302, { location: '/again' }).end(),
        'provider_error',
      ],
      ['a reply over 1 MiB', (_req, res) => res.end('a'.repeat(2 ** 20 + 1)), 'provider_error'],
      ['a reply that stalls', (_req, res) => res.write('{'), 'provider_unavailable'],
      [
        'a reply that breaks off',
        (req, res) => res.write('{', () => req.socket.destroy()),
        'provider_unavailable',
      ],
    ]) {
      it(`on ${fault}, in a sign-in and in a refresh`, async () => {
        const { url } = suite.closing(await serve(handler));
        const timeout = fault.includes('stalls') ? 50 : undefined;
        const app = await suite.start(classic, 'github', { options: { tokenURL: url, timeout } });
        const [error] = await answerTo((done) =>
          app.strategy._oauth2.getOAuthAccessToken('t', {}, done),
        );
        expect([codeOf(await app.signIn()), error.code]).to.deep.equal([code, code]);
      });
    }

    it('and show no secret in an error or a logged _oauth2', async () => {
      const { url } = suite.closing(await serve((req, res) => req.pipe(res.writeHead(400))));
      const options = { tokenURL: url, clientSecret: 'hush' };
      const { _oauth2 } = (await suite.start(classic, 'github', { options })).strategy;
      const [error] = await answerTo((done) => _oauth2.getOAuthAccessToken('hush', {}, done));
      expect(error.data).to.include('hush');
      expect(inspect([error, _oauth2]) + JSON.stringify([error, _oauth2])).not.to.include('hush');
    });
  });
});
