import assert from 'node:assert/strict';
import * as oauth from 'openid-client';
import { ADA } from '../app.js';
import { PHONE_URI, REDIRECT_URI, targetOf, tokenApps } from './support.js';

describe('accounts: openid-client, set up by discovery alone', () => {
  const start = tokenApps();

  async function signIn({ clientId = 'cli', uri = REDIRECT_URI, decision = 'allow' } = {}) {
    const app = await start();
    const config = await oauth.discovery(new URL(`${app.url}/auth`), clientId, {}, oauth.None(), {
      algorithm: 'oauth2',
      execute: [oauth.allowInsecureRequests],
    });
    const [pkceCodeVerifier, expectedState] = [oauth.randomPKCECodeVerifier(), 'a b&c=é+%'];
    const url = oauth.buildAuthorizationUrl(config, {
      redirect_uri: uri,
      scope: 'notes:read',
      state: expectedState,
      code_challenge: await oauth.calculatePKCECodeChallenge(pkceCodeVerifier),
      code_challenge_method: 'S256',
    });
    const browser = await app.signUp(ADA, {}, app.browser());
    assert.equal((await browser.get(url)).status, 200);
    const location = targetOf(await browser.post(url, { form: { decision } }));
    const checks = { pkceCodeVerifier, expectedState };
    const tokens = await oauth.authorizationCodeGrant(config, new URL(location), checks);
    const call = (token, path = '/api/read') =>
      oauth.fetchProtectedResource(config, token, new URL(path, app.url), 'GET');
    return { config, tokens, call };
  }

  const challenged = (parameters) => (error) => {
    assert.equal(error.cause[0].scheme, 'bearer');
    for (const name in parameters) assert.equal(error.cause[0].parameters[name], parameters[name]);
    return true;
  };

  it('signs in, calls the API, refreshes and revokes', async () => {
    const { config, tokens, call } = await signIn();
    assert.equal(tokens.expires_in, 3600);
    assert.equal((await (await call(tokens.access_token)).json()).user.email, ADA);

    const next = await oauth.refreshTokenGrant(config, tokens.refresh_token);
    assert.notEqual(next.refresh_token, tokens.refresh_token);
    assert.equal((await call(next.access_token)).status, 200);

    await oauth.tokenRevocation(config, next.refresh_token);
    await assert.rejects(call(next.access_token), challenged({ error: 'invalid_token' }));
    await assert.rejects(oauth.refreshTokenGrant(config, next.refresh_token), {
      error: 'invalid_grant',
    });
  });

  it("signs in through an app's own scheme", async () => {
    const { tokens, call } = await signIn({ clientId: 'phone', uri: PHONE_URI });
    assert.equal((await call(tokens.access_token)).status, 200);
  });

  it('learns which scope is missing', async () => {
    const { tokens, call } = await signIn();
    await assert.rejects(
      call(tokens.access_token, '/api/write'),
      challenged({ error: 'insufficient_scope', scope: 'notes:write' }),
    );
  });

  it('learns that the user has declined', async () => {
    await assert.rejects(signIn({ decision: 'deny' }), { error: 'access_denied' });
  });
});
