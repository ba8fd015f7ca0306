// Vercel's emulator is not Google or GitHub, but it does not share our mock's beliefs either.
import { createEmulator } from 'emulate';
import { expect } from 'chai';
import { GitHubStrategy, GoogleStrategy } from 'passport-signin';
import { serve, Visitor } from '../support/http.js';
import { withParams } from '../support/stand-in.js';
import { appForSuite, codeFrom, submit } from './support.js';

const CLIENT = { clientID: 'notes', clientSecret: 'a secret for the emulator' };

/** Gives the calling suite an emulator, an app, and `choose`, which picks an account. */
function emulating(service, seedWith) {
  const site = appForSuite();
  let emulator;
  before(async () => {
    const { port, url, close } = await serve(() => {});
    await close();
    const client = {
      ...{ client_id: CLIENT.clientID, client_secret: CLIENT.clientSecret, name: 'Notes' },
      redirect_uris: [site.callbackURL()],
    };
    const seed = { [service]: seedWith(client) };
    emulator = await createEmulator({ service, port, hostname: '127.0.0.1', baseUrl: url, seed });
    site.url = url;
  });
  after(() => emulator?.close());
  site.choose = (account) => async (url) => {
    const visitor = new Visitor(site.url);
    return (await submit(visitor, await visitor.get(url), `value="${account}"`)).location;
  };
  site.withBadCode = (account) => async (url) =>
    withParams(await site.choose(account)(url), { code: 'unknown' });
  return site;
}

describe('GoogleStrategy at the emulator', () => {
  const [ADA, BOB] = ['ada@example.com', 'bob@gmail.com'];
  const site = emulating('google', (client) => ({
    users: [{ email: ADA, name: 'Ada Lovelace', hd: 'example.com' }, { email: BOB }],
    oauth_clients: [client],
  }));
  function use(options) {
    const { url } = site;
    const endpoints = {
      issuer: url,
      authorization: `${url}/o/oauth2/v2/auth`,
      token: `${url}/oauth2/token`,
      userinfo: `${url}/oauth2/v2/userinfo`,
      jwks: `${url}/oauth2/v3/certs`,
      revocation: `${url}/oauth2/revoke`,
    };
    return site.use(GoogleStrategy, { ...CLIENT, endpoints, ...options });
  }

  it('signs in, with a profile', async () => {
    use({ profile: true });
    const { profile } = await site.identityAfter(site.choose(ADA));
    expect(profile).to.include({ displayName: 'Ada Lovelace', email: ADA });
  });

  it('admits only the hosted domains', async () => {
    use({ hostedDomains: ['example.com'] });
    expect(await site.signIn(site.choose(ADA))).to.have.property('identity');
    expect(await site.signIn(site.choose(BOB))).to.include({ code: 'not_allowed' });
  });

  it('tells a dead code from a wrong secret', async () => {
    use();
    expect(await site.signIn(site.withBadCode(ADA))).to.include({ code: 'code_rejected' });
    use({ clientSecret: 'wrong' });
    expect(await site.signIn(site.choose(ADA))).to.include({ code: 'misconfigured' });
  });

  it('refreshes, revokes, and then says that the refresh token is dead', async () => {
    const google = use();
    const { tokens } = await site.identityAfter(site.choose(ADA));
    const renewed = await google.refresh(tokens.refreshToken);
    expect(await google.fetchProfile(renewed)).to.include({ email: ADA });
    await google.revoke(tokens.refreshToken);
    expect(await codeFrom(google.refresh(tokens.refreshToken))).to.equal('code_rejected');
  });
});

describe('GitHubStrategy at the emulator', () => {
  const site = emulating('github', (client) => ({
    users: [{ login: 'ada', name: 'Ada Lovelace', email: 'ada@example.com' }],
    oauth_apps: [client],
  }));
  function use(options) {
    const endpoints = { userinfo: `${site.url}/user`, emails: `${site.url}/user/emails` };
    site.use(GitHubStrategy, { ...CLIENT, baseURL: site.url, endpoints, ...options });
  }

  it('signs in, with a profile', async () => {
    use({ profile: true });
    const { profile } = await site.identityAfter(site.choose('ada'));
    expect(profile).to.include({ username: 'ada', email: 'ada@example.com', emailVerified: true });
  });

  it('tells a dead code from a wrong secret', async () => {
    use();
    expect(await site.signIn(site.withBadCode('ada'))).to.include({ code: 'code_rejected' });
    use({ clientSecret: 'wrong' });
    expect(await site.signIn(site.choose('ada'))).to.include({ code: 'misconfigured' });
  });
});
