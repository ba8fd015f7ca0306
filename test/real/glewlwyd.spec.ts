import { generateKeyPairSync } from 'node:crypto';
import { expect } from 'chai';
import { decodeJwt } from 'jose';
import { OidcStrategy } from 'passport-signin';
import { withParams } from '../support/stand-in.js';
import { startGlewlwyd } from './servers/glewlwyd.js';
import { realServer } from './servers/process.js';
import { appForSuite, codeFrom } from './support.js';

const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const BY_SECRET = { clientID: 'by-secret', clientSecret: 'a-secret-for-Glewlwyd' };
const BY_KEY = { clientID: 'by-key', privateKey, keyID: 'app', assertionAudience: 'endpoint' };

describe('OidcStrategy at Glewlwyd', () => {
  const [site, server] = [appForSuite(), realServer()];
  let glewlwyd, ada;
  before(async function () {
    const redirect_uri = [site.callbackURL()];
    const jwks = { keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'app', alg: 'ES256' }] };
    glewlwyd = await startGlewlwyd(this, server, [
      {
        ...{ client_id: BY_SECRET.clientID, password: BY_SECRET.clientSecret, redirect_uri },
        token_endpoint_auth_method: ['client_secret_basic'],
      },
      {
        client_id: BY_KEY.clientID,
        jwks,
        redirect_uri,
        token_endpoint_auth_method: ['private_key_jwt'],
      },
    ]);
    ada = await glewlwyd.signedIn();
    for (const { clientID } of [BY_SECRET, BY_KEY]) {
      await ada.call('PUT', `/auth/grant/${clientID}`, { scope: 'openid' });
    }
  });

  const use = (options) => site.use(OidcStrategy, { issuer: glewlwyd.issuer, ...options });
  // Glewlwyd's page adds this parameter when the user presses Continue.
  const consent = async (url) => (await ada.get(`${url}&g_continue`)).location;

  it('signs in the same user by a secret, and by a key with a pushed request', async () => {
    use(BY_SECRET);
    const { id } = await site.identityAfter(consent);
    use({ ...BY_KEY, par: true });
    const pushed = await site.identityAfter((url) => {
      expect([...new URL(url).searchParams.keys()]).to.eql(['client_id', 'request_uri']);
      return consent(url);
    });
    expect(pushed.id).to.equal(id);
  });

  it('refuses a visitor who is not signed in there, and may not be asked', async () => {
    use({ ...BY_SECRET, params: { prompt: 'none' } });
    const asStranger = async (url) => (await site.app.visitor().get(url)).location;
    expect(await site.signIn(asStranger)).to.include({ code: 'access_denied' });
  });

  it('says when a code is dead', async () => {
    use(BY_SECRET);
    const swap = async (url) => withParams(await consent(url), { code: 'x'.repeat(32) });
    expect(await site.signIn(swap)).to.include({ code: 'code_rejected' });
  });

  it('refreshes, revokes, and then says that the refresh token is dead', async () => {
    const client = use(BY_SECRET);
    const { tokens } = await site.identityAfter(consent);
    const { refreshToken } = await client.refresh(tokens.refreshToken);
    expect(refreshToken).not.to.equal(tokens.refreshToken);
    await client.revoke(refreshToken);
    expect(await codeFrom(client.refresh(refreshToken))).to.equal('code_rejected');
  });

  it('blames the set-up for a wrong secret at a sign-in, but cannot at a refresh', async () => {
    use(BY_SECRET);
    const { tokens } = await site.identityAfter(consent);
    const client = use({ ...BY_SECRET, clientSecret: 'wrong' });
    expect(await site.signIn(consent)).to.include({ code: 'misconfigured' });
    // Its answer is the same empty 400 as for a dead token.
    expect(await codeFrom(client.refresh(tokens.refreshToken))).to.equal('code_rejected');
  });

  it("names assertionAudience when the assertion's audience is refused", async () => {
    for (const par of [false, true]) {
      use({ ...BY_KEY, assertionAudience: 'issuer', par });
      expect((await site.signIn(consent)).message).to.include('assertionAudience');
    }
  });

  it("sends a sign-out to the server's page for ending that session", async () => {
    const client = use(BY_SECRET);
    const { idToken } = (await site.identityAfter(consent)).tokens;
    const { location } = await ada.get(await client.signOutURL({ idToken }));
    const asked = Object.fromEntries(new URL(location).searchParams);
    expect(asked).to.include({ prompt: 'end_session', sid: decodeJwt(idToken).sid });
  });
});
