// What companies ask for, against a certified server that this project did not write.
import { generateKeyPairSync } from 'node:crypto';
import { createServer } from 'node:http';
import { expect } from 'chai';
import Provider from 'oidc-provider';
import { OidcStrategy } from 'passport-signin';
import { codeOf, startApp } from '../support/app.js';
import { later } from '../support/clock.js';
import { serve, Visitor } from '../support/http.js';
import { withParams } from '../support/stand-in.js';

const AGAIN = 'reauthentication_required';
const KEYS = {
  rsa: generateKeyPairSync('rsa', { modulusLength: 2048 }),
  ec: generateKeyPairSync('ec', { namedCurve: 'P-256' }),
  ed25519: generateKeyPairSync('ed25519'),
};
const SECRET = { clientSecret: 'a secret for tests, of 32 characters or more' };
const PEOPLE = {
  ada: { name: 'Ada Park', email: 'ada@mail.example', email_verified: true, groups: ['Staff'] },
  bob: { name: 'Bob Lee', groups: ['Guests'] },
};

describe('oidc-provider, set up as at a company', () => {
  let app, usual, strict;

  async function startServer(pushedAuthorizationRequests) {
    const server = await serve(createServer());
    const client = (client_id, more) => ({
      client_id,
      grant_types: ['authorization_code', 'refresh_token'],
      redirect_uris: [app.callbackURL('oidc'), `${app.callbackURL('oidc')}?site=2`],
      ...more,
    });
    const provider = new Provider(server.url, {
      clients: [
        ...Object.entries(KEYS).map(([kind, { publicKey }]) =>
          client(kind, {
            token_endpoint_auth_method: 'private_key_jwt',
            jwks: { keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'key-1' }] },
          }),
        ),
        client('secret', { client_secret: SECRET.clientSecret }),
        client('public', { token_endpoint_auth_method: 'none' }),
        client('signed', {
          client_secret: SECRET.clientSecret,
          userinfo_signed_response_alg: 'RS256',
        }),
        client('hs256', {
          client_secret: SECRET.clientSecret,
          id_token_signed_response_alg: 'HS256',
        }),
      ],
      jwks: { keys: [KEYS.rsa.privateKey.export({ format: 'jwk' })] },
      enabledJWA: { idTokenSigningAlgValues: ['RS256', 'HS256'] },
      cookies: { keys: ['a key for tests'] },
      acrValues: ['password', 'mfa'],
      claims: { email: ['email', 'email_verified'], profile: ['name'], groups: ['groups'] },
      findAccount: (_ctx, sub) => ({ accountId: sub, claims: () => ({ sub, ...PEOPLE[sub] }) }),
      features: {
        devInteractions: { enabled: false },
        jwtUserinfo: { enabled: true },
        revocation: { enabled: true },
        pushedAuthorizationRequests,
      },
      issueRefreshToken: () => true,
      rotateRefreshToken: true,
      ttl: Object.fromEntries(
        ['AccessToken', 'Grant', 'IdToken', 'Interaction', 'RefreshToken', 'Session'].map(
          (kind) => [kind, 7200],
        ),
      ),
    });

    /** The server's own pages: the browser's headers say who signs in, and how. */
    async function interact(req, res) {
      const { prompt, params, session } = await provider.interactionDetails(req, res);
      if (prompt.name === 'login') {
        server.logins++;
        const login = { accountId: req.headers['x-user'] ?? 'ada', acr: req.headers['x-acr'] };
        return provider.interactionFinished(req, res, { login });
      }
      const grant = new provider.Grant({
        accountId: session.accountId,
        clientId: params.client_id,
      });
      grant.addOIDCScope(params.scope);
      return provider.interactionFinished(req, res, { consent: { grantId: await grant.save() } });
    }
    const handle = provider.callback();
    server.server.on('request', (req, res) =>
      (req.url.startsWith('/interaction') ? interact : handle)(req, res),
    );
    return Object.assign(server, { logins: 0 });
  }

  before(async () => {
    app = await startApp();
    usual = await startServer({ enabled: true });
    strict = await startServer({ enabled: true, requirePushedAuthorizationRequests: true });
  });
  after(() => Promise.all([app, usual, strict].map((it) => it.close())));

  /** `tamper` is what the visitor does to the URL on the way to the server. */
  async function signIn(
    options,
    { route = {}, server = usual, browser = new Visitor(server.url), tamper = (url) => url } = {},
  ) {
    const { client } = app.use(OidcStrategy, 'oidc', { issuer: server.url, ...options });
    app.routeOptions = route;
    const visitor = app.visitor();
    const start = await visitor.get('/auth/oidc');
    if (!start.location) return { code: codeOf(start) };
    app.routeOptions = {};
    let location = tamper(start.location);
    while (!location.startsWith(app.url)) ({ location } = await browser.get(location));
    const code = codeOf(await visitor.get(location));
    const asked = Object.fromEntries(new URL(start.location).searchParams);
    return { code, client, asked, location, ...(!code && app.identities.at(-1)) };
  }
  const bySecret = { clientID: 'secret', ...SECRET };

  describe('private_key_jwt', () => {
    for (const [clientID, form] of [
      ['rsa', (key) => key.export({ type: 'pkcs1', format: 'pem' })],
      ['ec', (key) => key.export({ format: 'jwk' })],
      ['ed25519', (key) => key],
    ]) {
      it(`signs in, refreshes and revokes with an ${clientID} key`, async () => {
        const privateKey = form(KEYS[clientID].privateKey);
        const { client, tokens } = await signIn({
          clientID,
          privateKey,
          keyID: 'key-1',
          tokens: true,
        });
        const { refreshToken } = await client.refresh(tokens.refreshToken, {
          idToken: tokens.idToken,
        });
        await client.revoke(refreshToken);
        expect((await client.refresh(refreshToken).catch((it) => it)).code).to.equal(
          'code_rejected',
        );
      });
    }

    it("reports a key that the server does not know as the operator's error", async () => {
      const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
      for (const par of [false, true]) {
        expect((await signIn({ clientID: 'ec', privateKey, par })).code).to.equal('misconfigured');
      }
    });
  });

  describe('a pushed request', () => {
    for (const options of [
      bySecret,
      { clientID: 'public' },
      { clientID: 'ec', privateKey: KEYS.ec.privateKey },
    ]) {
      it(`leaves nothing but its name in the URL (${options.clientID})`, async () => {
        const { id, asked } = await signIn({ ...options, par: true });
        expect(id).to.equal('ada');
        expect(asked).to.have.all.keys('client_id', 'request_uri');
      });
    }

    it('is made unasked only where the server requires it', async () => {
      expect((await signIn(bySecret)).asked).not.to.have.property('request_uri');
      const { id, asked } = await signIn(bySecret, { server: strict });
      expect([id, 'request_uri' in asked]).to.eql(['ada', true]);
    });

    it("carries the route's callback URL, which the server must know", async () => {
      const at = (site) => ({ route: { callbackURL: `${app.callbackURL('oidc')}?site=${site}` } });
      const { id, location } = await signIn({ ...bySecret, par: true }, at(2));
      expect([id, location.includes('?site=2&')]).to.eql(['ada', true]);
      expect((await signIn({ ...bySecret, par: true }, at(3))).code).to.equal('misconfigured');
    });
  });

  it('reads the profile and the groups from a signed userinfo reply', async () => {
    const types = [];
    async function watching(url, init) {
      const response = await fetch(url, init);
      if (url.endsWith('/me')) types.push(response.headers.get('content-type'));
      return response;
    }
    const options = {
      clientID: 'signed',
      ...SECRET,
      scope: 'groups',
      groups: ['Staff'],
      fetch: watching,
    };
    const { profile, client, tokens } = await signIn({ ...options, profile: true, tokens: true });
    expect(profile).to.include({ displayName: 'Ada Park', emailVerified: true });
    expect(types).to.eql(['application/jwt; charset=utf-8']);
    expect(await client.fetchProfile(tokens)).to.include({ displayName: 'Ada Park' });
    const browser = new Visitor(usual.url, { 'x-user': 'bob' });
    expect((await signIn(options, { browser })).code).to.equal('not_allowed');
  });

  it('takes HS256 only when the app names it', async () => {
    const options = { clientID: 'hs256', ...SECRET };
    expect((await signIn(options)).code).to.equal('misconfigured');
    expect((await signIn({ ...options, algorithms: ['HS256'] })).id).to.equal('ada');
  });

  it('makes an old session sign in again for authMaxAge, and notices if it did not', async () => {
    const how = { browser: new Visitor(usual.url), route: { authMaxAge: 300 } };
    await signIn(bySecret, how);
    const { logins } = usual;
    expect((await signIn(bySecret, how)).id).to.equal('ada');
    await later(3600_000, async () => {
      for (const max_age of [undefined, '86400']) {
        const tamper = (url) => withParams(url, { max_age });
        expect((await signIn(bySecret, { ...how, tamper })).code).to.equal(AGAIN);
      }
      expect(usual.logins).to.equal(logins);
      expect((await signIn(bySecret, how)).id).to.equal('ada');
      expect(usual.logins).to.equal(logins + 1);
    });
  });

  it('refuses one factor where the route wants two, though the server goes on', async () => {
    const using = (acr) => ({
      route: { acr: 'mfa' },
      browser: new Visitor(usual.url, { 'x-acr': acr }),
    });
    expect((await signIn(bySecret, using('password'))).code).to.equal(AGAIN);
    expect((await signIn(bySecret, using('mfa'))).id).to.equal('ada');
  });

  it("keeps the rotated token when a refresh turns out to be another user's", async () => {
    const options = { ...bySecret, tokens: true };
    const ada = await signIn(options);
    const bob = await signIn(options, { browser: new Visitor(usual.url, { 'x-user': 'bob' }) });
    const error = await bob.client
      .refresh(bob.tokens.refreshToken, { idToken: ada.tokens.idToken })
      .catch((it) => it);
    expect(error.code).to.equal('token_invalid');
    expect(await bob.client.refresh(error.tokens.refreshToken)).to.have.property('idToken');
  });
});
