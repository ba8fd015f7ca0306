import { inspect } from 'node:util';
import { expect } from 'chai';
import { UnsecuredJWT } from 'jose';
import { createClient, oidc } from 'passport-signin';
import { CLIENT, makeKey, startStandIn } from '../support/stand-in.js';

describe('refresh', () => {
  let provider, client, idToken, issued;
  const connect = (options) =>
    createClient(oidc, {
      ...CLIENT,
      issuer: provider.url,
      callbackURL: 'https://app.example/cb',
      ...options,
    });
  const errorOf = (promise) =>
    promise.then(
      () => expect.fail('It did not reject.'),
      (it) => it,
    );
  const sent = (field) =>
    provider.calls.filter(({ name }) => name === 'token').map(({ body }) => body[field]);

  /** Each refresh rotates the token, and gives the ID token that `make` makes. */
  function renewWith(make) {
    provider.on.token = async (_req, res) =>
      res.json({
        access_token: 'access-new',
        refresh_token: `refresh-${++issued}`,
        id_token: await make(),
      });
  }
  const tokenOf = (sub, key) => provider.idToken({ sub, client_id: CLIENT.clientID }, key);

  before(async () => (provider = await startStandIn()));
  after(() => provider.close());
  beforeEach(() => {
    Object.assign(provider, { calls: [], on: {} });
    client = connect();
    issued = 0;
    idToken = new UnsecuredJWT({ iss: provider.url, sub: 'ada', exp: 1 }).encode();
    renewWith(() => tokenOf('ada'));
  });

  it("accepts the same user's new ID token, or none, however old the first is", async () => {
    expect(await client.refresh('refresh-0', { idToken })).to.have.property('idToken');
    renewWith(() => undefined);
    expect(await client.refresh('refresh-1', { idToken })).to.have.all.keys(
      'accessToken',
      'refreshToken',
    );
  });

  for (const [fault, make, first] of [
    ['names another user', () => tokenOf('bob')],
    ['is forged', async () => tokenOf('ada', await makeKey('key-1'))],
    ['is no token', () => 'a.b.c'],
    [
      'is from another issuer than the first',
      () => tokenOf('ada'),
      { iss: 'https://b.example', sub: 'ada' },
    ],
  ]) {
    it(`rejects an ID token that ${fault}, and hides the new tokens in the error`, async () => {
      renewWith(make);
      if (first) idToken = new UnsecuredJWT(first).encode();
      const error = await errorOf(client.refresh('refresh-0', { idToken }));
      expect(error).to.include({ code: 'token_invalid', provider: 'oidc' });
      expect(error.tokens).to.eql({ accessToken: 'access-new', refreshToken: 'refresh-1' });
      const logged = inspect(error, { depth: null }) + JSON.stringify(error);
      expect(logged).not.to.match(/access-new|refresh-\d|eyJ/);
    });
  }

  it('keeps the new tokens when the keys cannot be fetched', async () => {
    provider.on.jwks = (_req, res) => res.sendStatus(503);
    const error = await errorOf(client.refresh('refresh-0', { idToken }));
    expect([error.code, error.tokens.refreshToken]).to.eql(['provider_unavailable', 'refresh-1']);
  });

  it('judges a shared request for each caller', async () => {
    renewWith(() => 'a.b.c');
    const [plain, checked] = await Promise.all([
      client.refresh('refresh-0'),
      errorOf(client.refresh('refresh-0', { idToken })),
    ]);
    expect(plain).to.eql({ accessToken: 'access-new', refreshToken: 'refresh-1' });
    expect(checked.code).to.equal('token_invalid');
    expect(issued).to.equal(1);
  });

  it('spends nothing on a bad option', async () => {
    for (const options of [
      { idToken: 'junk' },
      { idToken: new UnsecuredJWT({}).encode() },
      { scopes: 'a' },
    ]) {
      expect((await errorOf(client.refresh('refresh-0', options))).code).to.equal('misconfigured');
    }
    expect(issued).to.equal(0);
  });

  it('never uses a token twice for calls that want different scopes', async () => {
    await Promise.all(
      ['a', 'a', ['b', 'c']].map((scope) => client.refresh('refresh-0', { scope })),
    );
    expect([sent('scope'), sent('refresh_token')]).to.eql([
      ['a', 'b c'],
      ['refresh-0', 'refresh-1'],
    ]);
  });

  it('does not go back to a used token when a call in between fails', async () => {
    const renew = provider.on.token;
    provider.on.token = (req, res) =>
      req.body.scope === 'b' ? res.status(400).json({ error: 'invalid_scope' }) : renew(req, res);
    await Promise.allSettled(
      ['a', 'b', 'c'].map((scope) => client.refresh('refresh-0', { scope })),
    );
    expect(sent('refresh_token')).to.eql(['refresh-0', 'refresh-1', 'refresh-1']);
  });

  it("names the app's scopes unasked only for an API of Entra's", async () => {
    await connect({ scope: 'groups' }).refresh('refresh-0');
    await connect({ scope: 'api://notes/read' }).refresh('refresh-1');
    expect(sent('scope')).to.eql([undefined, 'openid api://notes/read offline_access']);
  });

  it("does not call a token dead when Entra only wants the route's scope", async () => {
    const error_description = 'AADSTS90009: Application is requesting a token for itself.';
    provider.on.token = (_req, res) =>
      res.status(400).json({ error: 'invalid_request', error_description });
    const error = await errorOf(client.refresh('refresh-0'));
    expect(error.code).to.equal('misconfigured');
    expect(error.message).to.match(/AADSTS90009.*scope/);
  });
});
