import { expect } from 'chai';
import { createClient, google } from 'passport-signin';
import { CLIENT } from '../../support/stand-in.js';

describe('a sign-in at Google', () => {
  const client = createClient(google, { ...CLIENT, callbackURL: 'https://app.example/' });
  const asked = async (options) => new URL((await client.start(options)).url).searchParams;

  it('asks for auth_time by name under authMaxAge, and only then', async () => {
    const claims = JSON.parse((await asked({ authMaxAge: 0 })).get('claims'));
    expect(claims).to.eql({ id_token: { auth_time: { essential: true } } });
    expect((await asked({})).has('claims')).to.equal(false);
  });

  it("keeps the app's own claims parameter", async () => {
    const claims = '{"id_token":{"amr":null,"auth_time":null}}';
    expect((await asked({ authMaxAge: 60, params: { claims } })).get('claims')).to.equal(claims);
  });

  it("begins its scope with openid, as Google's reference asks, when the app adds email", async () => {
    expect((await asked({ scope: 'email' })).get('scope')).to.equal('openid email');
  });
});
