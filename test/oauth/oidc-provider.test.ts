// Against a certified server that this project did not write.
import { createServer } from 'node:http';
import { expect } from 'chai';
import { exportJWK, generateKeyPair } from 'jose';
import Provider from 'oidc-provider';
import { createClient, oidc, OidcStrategy } from 'passport-signin';
import { startApp } from '../support/app.js';
import { serve, Visitor } from '../support/http.js';

const SECRET = 'a:secret+with a space%20and more';
const CLIENTS = {
  basic: { clientID: 'with:basic', clientSecret: SECRET, clientAuth: 'basic' },
  body: { clientID: 'body', clientSecret: SECRET, clientAuth: 'body' },
  public: { clientID: 'public' },
};
const METHODS = { basic: 'client_secret_basic', body: 'client_secret_post', public: 'none' };
const ADA = { name: 'Ada Park', email: 'ada@mail.example', email_verified: true };

describe('oidc-provider', () => {
  let server, app;
  let grants = 0;

  before(async () => {
    app = await startApp();
    server = await serve(createServer());
    const { privateKey } = await generateKeyPair('RS256', { extractable: true });
    const provider = new Provider(server.url, {
      clients: Object.entries(CLIENTS).map(([kind, { clientID, clientSecret }]) => ({
        client_id: clientID,
        client_secret: clientSecret,
        token_endpoint_auth_method: METHODS[kind],
        grant_types: ['authorization_code', 'refresh_token'],
        redirect_uris: [app.callbackURL('oidc')],
        post_logout_redirect_uris: [`${app.url}/me`],
      })),
      jwks: { keys: [await exportJWK(privateKey)] },
      cookies: { keys: ['a key for tests'] },
      claims: { email: ['email', 'email_verified'], profile: ['name'] },
      findAccount: (_ctx, accountId) => ({ accountId, claims: () => ({ sub: accountId, ...ADA }) }),
      features: { revocation: { enabled: true } },
      pkce: { required: () => true },
      issueRefreshToken: () => true,
      rotateRefreshToken: true,
      ttl: Object.fromEntries(
        ['AccessToken', 'Grant', 'IdToken', 'Interaction', 'RefreshToken', 'Session'].map(
          (kind) => [kind, 600],
        ),
      ),
    });
    provider.on('grant.success', () => grants++);
    server.server.on('request', provider.callback());
  });
  after(() => Promise.all([app.close(), server.close()]));

  /** Goes through the server's own login and consent pages. Gives the callback URL. */
  async function consent(url, browser = new Visitor(server.url), { cancel } = {}) {
    let reply = await browser.get(url);
    for (let step = 0; step < 10 && !reply.location?.startsWith(app.url); step++) {
      const prompt = /name="prompt" value="(\w+)"/.exec(reply.text)?.[1];
      if (reply.location) reply = await browser.get(reply.location);
      else if (cancel) reply = await browser.get(`${reply.url}/abort`);
      else reply = await browser.post(reply.url, { form: { prompt, login: 'ada', password: 'x' } });
    }
    return reply.location;
  }

  async function signIn(options, how) {
    app.use(OidcStrategy, 'oidc', { issuer: server.url, ...options });
    const ada = app.visitor();
    return (await ada.get(await consent((await ada.get('/auth/oidc')).location, undefined, how)))
      .json;
  }

  async function connect(options, browser) {
    const client = createClient(oidc, {
      issuer: server.url,
      callbackURL: app.callbackURL('oidc'),
      tokens: true,
      ...options,
    });
    const { url, attempt } = await client.start();
    const { searchParams } = new URL(await consent(url, browser));
    return { client, ...(await client.finish(JSON.parse(JSON.stringify(attempt)), searchParams)) };
  }
  const codeFrom = (promise) =>
    promise.then(
      () => 'no error',
      ({ code }) => code,
    );

  for (const [kind, options] of Object.entries(CLIENTS)) {
    describe(`a ${kind} client`, () => {
      it('signs in with only an ID', async () => {
        const key = `oidc@127.0.0.1:${server.port}:ada`;
        expect((await signIn(options)).user).to.eql({ id: key });
        expect({ ...app.identities.at(-1) }).to.eql({ provider: 'oidc', id: 'ada', key });
      });

      it('shares one request among concurrent refreshes of a rotating token', async () => {
        const { client, tokens } = await connect(options);
        const before = grants;
        const all = await Promise.all(
          [1, 2, 3, 4, 5].map(() => client.refresh(tokens.refreshToken)),
        );
        expect(grants - before).to.equal(1);
        expect(all).to.eql(Array(5).fill(all[0]));
        expect(all[0].refreshToken).not.to.equal(tokens.refreshToken);
        expect(all[0]).to.include.keys('idToken', 'expiresAt', 'scope');
        expect(await codeFrom(client.refresh(all[0].refreshToken))).to.equal('no error');
        expect(await codeFrom(client.refresh(tokens.refreshToken))).to.equal('code_rejected');
      });

      it('revokes', async () => {
        const { client, tokens } = await connect({ ...options, profile: true });
        expect(await client.fetchProfile(tokens)).to.include({ displayName: 'Ada Park' });
        await client.revoke(tokens.refreshToken);
        await client.revoke(tokens.refreshToken);
        expect(await codeFrom(client.refresh(tokens.refreshToken))).to.equal('code_rejected');
        expect(await codeFrom(client.fetchProfile(tokens))).to.equal('token_invalid');
      });
    });
  }

  it('reads the profile, which this server keeps out of the ID token', async () => {
    await signIn({ ...CLIENTS.basic, profile: true });
    expect(app.identities.at(-1).profile).to.include({
      displayName: ADA.name,
      email: ADA.email,
      emailVerified: true,
    });
  });

  it('reports Cancel, and a wrong secret', async () => {
    expect((await signIn(CLIENTS.basic, { cancel: true })).failure.code).to.equal('access_denied');
    expect((await signIn({ ...CLIENTS.basic, clientSecret: 'wrong' })).error.code).to.equal(
      'misconfigured',
    );
  });

  it("ends the server's own session at signOutURL", async () => {
    const browser = new Visitor(server.url);
    const { client, tokens } = await connect(CLIENTS.basic, browser);
    const silently = async () =>
      new URL(await consent((await client.start({ prompt: 'none' })).url, browser));
    expect((await silently()).searchParams.has('code')).to.equal(true);

    const page = await browser.get(
      await client.signOutURL({ idToken: tokens.idToken, returnTo: `${app.url}/me`, state: 'bye' }),
    );
    const [, action, xsrf] = /action="([^"]+)".*?name="xsrf" value="([^"]+)"/s.exec(page.text);
    const { location } = await browser.post(action, { form: { xsrf, logout: 'yes' } });
    expect(location).to.equal(`${app.url}/me?state=bye`);
    expect((await silently()).searchParams.get('error')).to.equal('login_required');
  });
});
