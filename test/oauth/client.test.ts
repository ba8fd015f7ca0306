import { createServer } from 'node:http';
import { expect } from 'chai';
import { createClient, github, GitHubStrategy, gitlab, google, SignInError } from 'passport-signin';
import { startMockProvider } from 'passport-signin/mock';
import { startApp } from '../support/app.js';
import { closingAfterEach, serve, Visitor } from '../support/http.js';
import { later } from '../support/clock.js';

describe('createClient', () => {
  const closing = closingAfterEach();
  const callbackURL = 'http://127.0.0.1/cb';
  let mock;
  before(async () => (mock = await startMockProvider()));
  after(() => mock.close());

  const errorOf = (promise) =>
    promise.then(
      () => expect.fail('It did not reject.'),
      (error) => error,
    );
  async function begin(client) {
    const { url, attempt } = await client.start({ loginHint: 'ada' });
    const { location } = await new Visitor(url).get(url);
    return [attempt, new URL(location).searchParams];
  }

  it('signs in on plain node:http', async () => {
    const site = closing(await serve(createServer()));
    const client = createClient(gitlab, {
      ...mock.gitlab,
      callbackURL: `${site.url}/cb`,
      profile: true,
    });
    const attempts = new Map();
    site.server.on('request', async (req, res) => {
      const { pathname, searchParams } = new URL(req.url, site.url);
      if (pathname === '/cb') {
        const { profile } = await client.finish(attempts.get(req.headers.cookie), searchParams);
        return res.end(profile.username);
      }
      const { url, attempt } = await client.start({ loginHint: 'ada' });
      attempts.set('browser=1', attempt);
      res.writeHead(302, { location: url, 'set-cookie': 'browser=1' }).end();
    });
    expect((await new Visitor(site.url).follow('/')).text).to.equal('ada');
  });

  it("refuses a missing, expired or other client's attempt, and another state", async () => {
    const client = createClient(gitlab, { ...mock.gitlab, callbackURL });
    const [attempt, params] = await begin(client);
    const repeated = new URLSearchParams(`${params}&state=${attempt.state}`);
    const errors = [
      await errorOf(client.finish(undefined, params)),
      await errorOf(client.finish({}, {})),
      await errorOf(client.finish(attempt, { code: params.get('code'), state: 'other' })),
      await errorOf(client.finish(attempt, repeated)),
      await errorOf(createClient(github, { ...mock.github, callbackURL }).finish(attempt, params)),
      await later(15 * 60_000, () => errorOf(client.finish(attempt, params))),
    ];
    for (const error of errors)
      expect(error).to.be.instanceOf(SignInError).and.include({ code: 'state_mismatch' });
    expect(await client.finish(attempt, params)).to.have.all.keys('provider', 'id', 'key');
  });

  it('keeps the old refresh token when no new one comes', async () => {
    const params = { access_type: 'offline' };
    const client = createClient(google, { ...mock.google, callbackURL, tokens: true, params });
    const { tokens } = await client.finish(...(await begin(client)));
    const renewed = await client.refresh(tokens.refreshToken);
    expect(renewed.refreshToken).to.be.a('string').and.equal(tokens.refreshToken);
    expect(renewed.accessToken).not.to.equal(tokens.accessToken);
  });

  it('does not remember a failed refresh', async () => {
    const client = createClient(gitlab, { ...mock.gitlab, callbackURL, tokens: true });
    const { tokens } = await client.finish(...(await begin(client)));
    mock.failNext();
    expect((await errorOf(client.refresh(tokens.refreshToken))).code).to.equal(
      'provider_unavailable',
    );
    expect(await client.refresh(tokens.refreshToken)).to.have.property('accessToken');
  });

  it('says what a provider lacks, and what a call lacks', async () => {
    const client = createClient(github, { ...mock.github, callbackURL });
    expect((await errorOf(client.signOutURL())).message).to.equal(
      'github does not support a sign-out URL.',
    );
    for (const call of [client.refresh(), client.revoke(''), client.fetchProfile()]) {
      expect(await errorOf(call)).to.include({ code: 'misconfigured', provider: 'github' });
    }
  });

  it('blames the reply when a description stumbles over it', async () => {
    const identify = async ({ get, endpoints }) => ({
      id: (await get(endpoints.userinfo)).data.id,
    });
    const client = createClient({ ...github, identify }, { ...mock.github, callbackURL });
    expect((await errorOf(client.finish(...(await begin(client))))).code).to.equal(
      'provider_error',
    );
  });

  it("starts afresh when a GitHub App's installation calls back, and spends no code", async () => {
    const app = closing(await startApp());
    app.use(GitHubStrategy, 'github', mock.github);
    const { location } = await app
      .visitor()
      .get('/auth/github/callback?code=c&setup_action=install');
    expect(location).to.include('/login/oauth/authorize?');
    expect(app.identities).to.eql([]);
  });
});
