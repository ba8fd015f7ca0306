import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import * as signin from 'passport-signin';
import { createClient, github, gitlab, google, oidc, pseudonymOf } from 'passport-signin';
import { identityOf } from '../../lib/oauth/identity.js';

const BASE = { clientID: 'id', clientSecret: 'hunter2', callbackURL: 'https://app.example/cb' };
const verify = (identity) => identity;

const startURL = async (provider, options, start) =>
  new URL((await createClient(provider, { ...BASE, ...options }).start(start)).url);

describe('options', () => {
  const refused = [
    ['Google', { clientID: undefined }, '"clientID" is missing'],
    ['Google', { clientID: ' \n' }, '"clientID" is empty'],
    ['Google', { clientID: 7 }, '"clientID" must be a string'],
    ['GitHub', { clientSecret: undefined }, '"clientSecret" is missing'],
    ['GitLabPkce', { clientSecret: '' }, '"clientSecret" is empty'],
    ['GitLabPkce', { clientSecret: undefined, clientAuth: 'basic' }, '"clientAuth" needs'],
    ['Google', { clientId: 'id' }, 'Did you mean "clientID"?'],
    ['Google', { hostedDomain: ['a.example'] }, 'Did you mean "hostedDomains"?'],
    ['Google', { organizations: ['acme'] }, 'no option "organizations"'],
    ['Google', { callbackURL: '/auth/cb' }, '"callbackURL" must be an absolute URL'],
    ['Google', { callbackURL: 'https://u:hunter2@app.example/cb' }, 'no credentials'],
    ['Google', { profile: 'false' }, '"profile" must be true or false'],
    ['Google', { timeout: 0 }, '"timeout"'],
    ['Google', { timeout: 2 ** 31 }, '"timeout"'],
    ['Google', { scope: [1] }, '"scope"'],
    ['Google', { params: { state: 'fixed' } }, 'may not set "state"'],
    ['Google', { params: { code_challenge_method: 'plain' } }, 'may not set'],
    ['Google', { params: { response_mode: 'fragment' } }, '"response_mode"'],
    ['Google', { endpoints: { tokens: 'https://a.example' } }, 'has no "tokens"'],
    ['Google', { endpoints: { token: 'http://127.0.0.1.evil.example/t' } }, 'allowInsecureHTTP'],
    ['GitLabPkce', { baseURL: 'http://git.example' }, 'allowInsecureHTTP'],
    ['GitLabPkce', { baseURL: 'git.example' }, '"baseURL"'],
    ['Oidc', {}, '"issuer" is missing'],
    ['OAuth2', {}, 'must be a provider definition'],
    ['Google', { hostedDomains: undefined }, '"hostedDomains" is undefined'],
    ['Google', { hostedDomains: 'a.example' }, 'must be a list'],
    ['Google', { hostedDomains: ['*'] }, '"hostedDomains"'],
    ['GitHub', { organizations: [] }, '"organizations" is an empty list'],
    ['GitHub', { organizations: [undefined] }, '"organizations"'],
    ['GitHub', { organizations: ['..'] }, '"organizations"'],
    ['GitHub', { teams: ['developers'] }, "like 'acme/developers'"],
    ['GitHub', { teams: undefined }, '"teams" is undefined'],
    ['GitLabPkce', { groups: [''] }, '"groups"'],
    ['Google', { pseudonymSecret: undefined }, '"pseudonymSecret" is undefined'],
    ['Google', { pseudonymSecret: 'hunter2'.padEnd(31, '!') }, 'at least 32 bytes'],
  ];
  for (const [name, options, message] of refused) {
    it(`${name} refuses at construction: ${message}`, () => {
      const construct = () => new signin[`${name}Strategy`]({ ...BASE, ...options }, verify);
      expect(construct)
        .to.throw(signin.SignInError, message)
        .that.has.property('code', 'misconfigured');
      expect(construct).to.throw().with.property('message').that.does.not.include('hunter2');
    });
  }

  it('drops the spaces and line ends that .env files leave', async () => {
    const url = await startURL(gitlab, {
      clientID: ' id\r\n',
      callbackURL: `${BASE.callbackURL}\r`,
      baseURL: 'https://git.example/\n',
    });
    expect(url.origin + url.pathname).to.equal('https://git.example/oauth/authorize');
    expect(Object.fromEntries(url.searchParams)).to.include({
      client_id: 'id',
      redirect_uri: BASE.callbackURL,
    });
  });

  it('asks for the least scope that the options need', async () => {
    const table = [
      [google, {}, 'openid'],
      [google, { hostedDomains: ['a.example'] }, 'openid email'],
      [github, {}, ''],
      [github, { profile: true, teams: ['a/b'] }, 'user:email read:org'],
      [gitlab, {}, 'email'],
      [gitlab, { groups: ['a'] }, 'openid email'],
      [gitlab, { scope: ['read_user', 'profile,email'] }, 'email read_user profile'],
    ];
    for (const [provider, options, scope] of table) {
      expect((await startURL(provider, options)).searchParams.get('scope')).to.equal(scope);
    }
  });

  it("adds a route's scope, parameters and hints, as text", async () => {
    const start = { scope: 'drive', params: { a: 2 }, prompt: 'consent', loginHint: 'a&state=x y' };
    const url = await startURL(google, { params: { a: 1, access_type: 'offline' } }, start);
    expect(Object.fromEntries(url.searchParams)).to.include({
      scope: 'openid drive',
      a: '2',
      access_type: 'offline',
      prompt: 'consent',
      login_hint: start.loginHint,
    });
    expect(url.search).not.to.include('+');
    expect((await startURL(github, {}, { loginHint: 'ada' })).searchParams.get('login')).to.equal(
      'ada',
    );
    expect(
      (await startURL(google, {}, { loginHint: ['a'] })).searchParams.has('login_hint'),
    ).to.equal(false);
  });

  it("refuses a route's attempt to replace the nonce", async () => {
    const error = await startURL(google, {}, { params: { nonce: 'fixed' } }).catch(
      (thrown) => thrown,
    );
    expect(error.message).to.include('may not set "nonce"');
  });
});

describe('identity keys', () => {
  const { secret, keys } = JSON.parse(readFileSync('test/fixtures/identity-keys.json', 'utf8'));

  /** Signs in at a provider that knows every endpoint at once. Gives the identity and the URLs. */
  async function signIn(provider, options, id = 42) {
    const urls = [];
    const answer = { access_token: 'a', id, resource_owner_id: id, application: { uid: 'id' } };
    const fetch = async (url) => urls.push(url) && Response.json(answer);
    const client = createClient(provider, { ...BASE, fetch, ...options });
    const { url, attempt } = await client.start();
    const identity = await client.finish(attempt, { code: 'c', state: attempt.state });
    return { ...identity, urls: [url.split('?')[0], ...urls] };
  }

  for (const { provider, options, key, pseudonym } of keys) {
    it(`stay ${key} for ${JSON.stringify(options)}`, async () => {
      // An OpenID key is made the same way, so this one needs no signed token.
      const plain = {
        ...oidc,
        idToken: undefined,
        endpoints: { authorization: BASE.callbackURL, token: BASE.callbackURL },
      };
      const described =
        provider === 'oidc' ? { ...plain, identify: () => ({ id: 42 }) } : signin[provider];
      expect(await signIn(described, options)).to.include({ id: '42', key });
      const hidden = await signIn(described, { ...options, pseudonymSecret: `${secret}\n` });
      expect(hidden).to.include({ id: pseudonym.slice(-64), key: pseudonym });
      expect(pseudonymOf(key, secret)).to.equal(pseudonym);
    });
  }

  it('keep tenants apart, also as pseudonyms', () => {
    const names = { name: 'x', keyPrefix: 'microsoft' };
    const { key } = identityOf({ id: 's', tenant: 't' }, names, {});
    expect(key).to.equal('microsoft:t:s');
    expect(identityOf({ id: 's', tenant: 't' }, names, { pseudonymSecret: secret }).key).to.equal(
      pseudonymOf(key, secret),
    );
  });

  it('pseudonymOf takes a prefix that the key does not show, and refuses bad input', () => {
    expect(pseudonymOf('a:b:42', secret, 'a:b')).to.match(/^a:b:[\da-f]{64}$/);
    expect(() => pseudonymOf('42', secret)).to.throw('<prefix>:<id>');
    expect(() => pseudonymOf('gitlab:42', 'short')).to.throw('32 bytes');
  });

  it('are never made from a rounded, empty or odd ID', async () => {
    for (const id of [2 ** 53, 1.5, '', ' ', null, {}, true, 'a\0b', '\ud800', 'a'.repeat(1025)]) {
      expect(await signIn(github, {}, id).catch(({ code }) => code)).to.equal('provider_error');
    }
  });

  it('come from URLs that keep a sub-path, or that name the right API host', async () => {
    const root = 'https://a.example/gitlab';
    expect((await signIn(gitlab, { baseURL: `${root}/` })).urls).to.eql(
      ['authorize', 'token', 'token/info'].map((path) => `${root}/oauth/${path}`),
    );
    const apiOf = async (baseURL) => (await signIn(github, { baseURL })).urls.at(-1);
    expect(await apiOf(undefined)).to.equal('https://api.github.com/user');
    expect(await apiOf('https://git.example')).to.equal('https://git.example/api/v3/user');
    expect(await apiOf('https://acme.ghe.com')).to.equal('https://api.acme.ghe.com/user');
  });
});
