import { join } from 'node:path';
import { expect } from 'chai';
import { GitLabPkceStrategy } from 'passport-signin';
import { Visitor } from '../support/http.js';
import { withParams } from '../support/stand-in.js';
import { needFiles, realServer } from './servers/process.js';
import { appForSuite, codeFrom, submit } from './support.js';

const SECRET = 'a secret+for/Doorkeeper=';

describe('GitLabPkceStrategy at Doorkeeper', () => {
  const [site, server] = [appForSuite(), realServer()];
  before(async function () {
    needFiles(this, '/usr/bin/ruby', '/var/lib/dpkg/info/ruby-doorkeeper-openid-connect.list');
    const { port } = await server.prepare(this);
    const env = { PORT: port, SECRET, CALLBACK_URL: site.callbackURL() };
    await server.start('/usr/bin/ruby', [join(import.meta.dirname, 'servers/doorkeeper.rb')], {
      env,
    });
  });

  const use = (options) =>
    site.use(GitLabPkceStrategy, { baseURL: server.url, clientID: 'public', ...options });
  const answering = (fields) => async (url) => {
    const ada = new Visitor(server.url);
    return (await submit(ada, await ada.get(url), 'authorize', fields)).location;
  };
  const consent = answering({});

  for (const client of [
    { clientID: 'public' },
    { clientID: 'confidential', clientSecret: SECRET },
  ]) {
    describe(`with a ${client.clientID} client`, () => {
      it('signs in, and learns only the ID', async () => {
        use(client);
        const { id, profile } = await site.identityAfter(consent);
        expect([id, profile]).to.eql(['7', undefined]);
      });

      it('refreshes, revokes, and then says that the tokens are dead', async () => {
        const gitlab = use({ ...client, profile: true });
        const { tokens, profile } = await site.identityAfter(consent);
        expect(profile).to.include({ displayName: 'Ada Lovelace', email: 'ada@example.com' });
        const renewed = await gitlab.refresh(tokens.refreshToken, { idToken: tokens.idToken });
        expect(await gitlab.fetchProfile(renewed)).to.include({ email: 'ada@example.com' });
        expect(await codeFrom(gitlab.refresh(tokens.refreshToken))).to.equal('code_rejected');

        await gitlab.revoke(renewed.accessToken);
        expect(await codeFrom(gitlab.fetchProfile(renewed))).to.equal('token_invalid');
      });
    });
  }

  it('admits only members of the groups', async () => {
    use({ groups: ['Staff'] });
    expect(await site.identityAfter(consent)).to.include({ id: '7' });
    use({ groups: ['admins'] });
    expect(await site.signIn(consent)).to.include({ code: 'not_allowed' });
  });

  it('reports a cancelled sign-in', async () => {
    use();
    expect(await site.signIn(answering({ _method: 'delete' }))).to.include({
      code: 'access_denied',
    });
  });

  it('has a code refused that was made for another PKCE challenge', async () => {
    use();
    const swap = (url) => consent(withParams(url, { code_challenge: 'x'.repeat(43) }));
    expect(await site.signIn(swap)).to.include({ code: 'code_rejected' });
  });

  it('blames the set-up for a wrong secret', async () => {
    use({ clientID: 'confidential', clientSecret: 'wrong' });
    expect(await site.signIn(consent)).to.include({ code: 'misconfigured' });
  });
});
