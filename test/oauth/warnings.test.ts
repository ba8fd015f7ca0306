// Faults in the set-up that look like a visitor's failure, or like no fault at all.
import { expect } from 'chai';
import { SignJWT } from 'jose';
import { createClient, github } from 'passport-signin';
import { codeOf } from '../support/app.js';
import { closingAfterEach } from '../support/http.js';
import { CLIENT, startSite } from '../support/stand-in.js';
import { watchingWarnings } from '../support/warnings.js';

describe('the terminal says, once,', () => {
  const closing = closingAfterEach();
  const warnings = watchingWarnings();

  for (const missing of ['iss', 'aud']) {
    it(`that a signed userinfo reply has no ${missing}`, async () => {
      const { provider, signIn } = closing(await startSite({ options: { profile: true } }));
      const { alg, kid, privateKey } = provider.signer;
      const claims = { sub: 'u-1', iss: provider.url, aud: CLIENT.clientID, [missing]: undefined };
      const jwt = await new SignJWT(claims).setProtectedHeader({ alg, kid }).sign(privateKey);
      provider.on.userinfo = (_req, res) => res.type('application/jwt').send(jwt);

      expect([await signIn(), await signIn()].map(codeOf)).to.eql(Array(2).fill('token_invalid'));
      expect(await warnings(/signed userinfo reply .* "iss" and "aud"/)).to.have.length(1);
    });
  }

  it("why the provider's ID token was refused", async () => {
    const { provider, signIn } = closing(await startSite());
    provider.claims = { iss: 'https://other.example' };
    await signIn();
    await signIn();
    expect(await warnings(/The ID token has another issuer/)).to.have.length(1);
  });

  it('that GitHub would not list the addresses', async () => {
    const fetch = async (url) =>
      url.includes('/emails') ? Response.json({}, { status: 403 }) : Response.json({ id: 1 });
    const client = createClient(github, { ...CLIENT, callbackURL: 'https://app.example/', fetch });
    await client.fetchProfile({ accessToken: 'a' });
    await client.fetchProfile({ accessToken: 'b' });
    expect(await warnings(/permission "Email addresses"/)).to.have.length(1);
  });
});
