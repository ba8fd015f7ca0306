import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { expect } from 'chai';
import { buildMockSSO, startMockProvider } from 'passport-signin/mock';
import { Store } from '../../lib/mock/store.js';
import { closingAfterEach } from '../support/http.js';
import { ADA, appOf, paramsOf } from './support.js';

const rejection = (promise) =>
  promise.then(
    () => expect.fail('It should have been rejected.'),
    (error) => error,
  );

describe('startMockProvider', () => {
  const closing = closingAfterEach();
  const start = async (options) => closing(await startMockProvider(options));
  const idAt = async (mock, name, as) => {
    const app = appOf(mock, name);
    return app.idOf(await app.tokens({ as }));
  };

  it('offers nothing but strategy options', async () => {
    const mock = await start();
    const app = ['clientID', 'clientSecret', 'keyPrefix'];
    expect(mock.url).to.match(/^http:\/\/127\.0\.0\.1:\d+$/);
    expect(mock.google).to.have.all.keys(...app, 'endpoints');
    expect(mock.github).to.have.all.keys(...app, 'baseURL');
    expect(mock.gitlab).to.have.all.keys('clientID', 'keyPrefix', 'baseURL');
    expect(mock.gitlabConfidential).to.have.all.keys(...app, 'baseURL');
    expect(mock.oidc).to.have.all.keys(...app, 'issuer');
    for (const name of ['google', 'github', 'gitlab', 'oidc']) {
      expect(mock[name].keyPrefix).to.equal(`mock-${name}`);
    }
  });

  it('derives the same ID from a name in every release', async () => {
    const mock = await start();
    expect(await idAt(mock, 'google', 'grace')).to.equal('227480640663297870266');
    expect(await idAt(mock, 'github', 'grace')).to.equal(240663297870266);
    expect(await idAt(mock, 'gitlab', 'grace')).to.equal(240663297870266);
  });

  it('makes a user of any name', async () => {
    const mock = await start();
    const names = ['grace', 'Grace', '__proto__', '李 <b>', 'a@b.example', 'x'.repeat(255)];
    const ids = await Promise.all(names.map((name) => idAt(mock, 'github', name)));
    expect(new Set(ids.filter(Number.isSafeInteger)).size).to.equal(names.length);
  });

  it('finds a configured user by address, and never rounds an ID', async () => {
    const mock = await start({ users: [ADA, { username: 'big', id: '9007199254740993' }] });
    expect(await idAt(mock, 'github', ADA.email)).to.equal(1815);
    const github = appOf(mock, 'github');
    const { text } = await github.user(await github.tokens({ as: 'big' }));
    expect(text).to.include('"id":9007199254740993,');
  });

  it('names a bad option', async () => {
    for (const [options, words] of [
      [{ prot: 1 }, '"prot"'],
      [{ port: '80' }, '"port"'],
      [{ users: {} }, '"users" must be a list'],
      [{ users: [ADA, ADA] }, 'same username'],
      [{ users: [ADA, {}] }, 'users[1]: option "username" is missing'],
      [{ users: [{ username: 'a', team: [] }] }, 'Did you mean "teams"'],
      [{ users: [{ username: 'a', teams: ['staff'] }] }, 'acme/staff'],
      [{ users: [{ username: 'a', id: 2 ** 53 }] }, 'safe integer'],
    ]) {
      expect((await rejection(start(options))).message).to.include(words);
    }
  });

  it('rejects when its port is taken, and frees the port when closed', async () => {
    const mock = await start();
    const port = Number(new URL(mock.url).port);
    expect((await rejection(start({ port }))).code).to.equal('EADDRINUSE');
    await mock.close();
    expect((await start({ port })).url).to.equal(mock.url);
  });

  it('refuses to run in production, as buildMockSSO does', async () => {
    const { NODE_ENV } = process.env;
    process.env.NODE_ENV = 'production';
    try {
      expect(() => buildMockSSO()).to.throw('NODE_ENV');
      expect((await rejection(start())).code).to.equal('misconfigured');
    } finally {
      if (NODE_ENV === undefined) delete process.env.NODE_ENV;
      else process.env.NODE_ENV = NODE_ENV;
    }
  });

  it('refuses unknown paths, long bodies and bodies that are no form', async () => {
    const mock = await start();
    const { http, post } = appOf(mock, 'oidc');
    for (const path of ['/', '//', '/%', '/oidc/token', '/github/api/v3/user/']) {
      expect((await http.get(mock.url + path)).status).to.equal(404);
    }
    expect((await post('/token', { code: 'x'.repeat(66_000) })).status).to.equal(413);
    expect((await http.post('/oidc/token', { json: {} })).json.error).to.equal('invalid_request');
  });

  it('forgets the oldest of more than 10,000 codes or tokens', () => {
    const store = new Store();
    for (let n = 0; n <= 10_000; n++) store.set(`key ${n}`, n);
    expect([0, 1, 10_000].map((n) => store.get(`key ${n}`))).to.eql([undefined, 1, 10_000]);
  });

  describe('failNext', () => {
    let mock, google, github, gitlab;
    beforeEach(async () => {
      mock = await start();
      [google, github, gitlab] = ['google', 'github', 'gitlab'].map((name) => appOf(mock, name));
    });

    it('fails the next server-to-server call, once, and spends nothing', async () => {
      mock.failNext();
      const code = await gitlab.code();
      expect((await gitlab.exchange(code)).status).to.equal(503);
      expect((await gitlab.exchange(code)).status).to.equal(200);
    });

    it('waits for the named endpoint', async () => {
      for (const endpoint of ['discovery', 'jwks', 'user']) mock.failNext('unavailable', endpoint);
      const tokens = await gitlab.tokens();
      expect(tokens).to.have.property('access_token');
      const paths = [
        '/oauth/token/info',
        '/oauth/discovery/keys',
        '/.well-known/openid-configuration',
      ];
      for (const path of paths) expect((await gitlab.get(path, tokens)).status).to.equal(503);
    });

    it('limits the rate in each dialect', async () => {
      const limited = (app) => (mock.failNext('rate_limited'), app.exchange('code'));
      expect((await limited(google)).json.error).to.include({ code: 429 });
      expect(await limited(gitlab)).to.include({ status: 429, text: 'Retry later\n' });
      const { status, headers } = await limited(github);
      expect([status, headers.get('x-ratelimit-remaining')]).to.eql([403, '0']);
    });

    it('refuses in each endpoint’s way', async () => {
      const tokens = await github.tokens();
      mock.failNext('refused', 'authorization');
      expect(paramsOf(await github.authorize()).error).to.equal('access_denied');
      mock.failNext('refused');
      mock.failNext('refused');
      mock.failNext('refused');
      expect((await github.tokens()).error).to.equal('bad_verification_code');
      expect((await gitlab.tokens()).error).to.equal('invalid_grant');
      expect((await github.user(tokens)).status).to.equal(401);
    });

    it('gives broken JSON, or a callback without a code', async () => {
      mock.failNext('malformed');
      const reply = await fetch(mock.google.endpoints.jwks);
      expect(await rejection(reply.json())).to.be.instanceOf(SyntaxError);
      mock.failNext('malformed', 'authorization');
      expect(paramsOf(await gitlab.authorize())).to.eql({ state: 'the state' });
    });

    it('drops the connection', async () => {
      mock.failNext('disconnect');
      expect((await rejection(gitlab.exchange('code'))).cause.code).to.equal('UND_ERR_SOCKET');
    });

    it('hangs until the mock is closed', async () => {
      mock.failNext('hang');
      const hanging = rejection(gitlab.exchange('code'));
      await new Promise((resolve) => {
        subscribe('http.server.request.start', function arrived({ request }) {
          unsubscribe('http.server.request.start', arrived);
          request.on('end', resolve);
        });
      });
      expect((await gitlab.exchange('code')).status).to.equal(400);
      await mock.close();
      expect((await hanging).message).to.equal('fetch failed');
    });

    it('refuses unknown arguments, and an endless queue', () => {
      expect(() => mock.failNext('slow')).to.throw('must be one of: unavailable');
      expect(() => mock.failNext('hang', 'userinfo')).to.throw('must be one of: authorization');
      for (let n = 0; n < 1000; n++) mock.failNext();
      expect(() => mock.failNext()).to.throw('1000 failures');
    });
  });
});
