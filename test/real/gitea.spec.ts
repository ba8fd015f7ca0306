import { expect } from 'chai';
import { OidcStrategy } from 'passport-signin';
import { Visitor } from '../support/http.js';
import { withParams } from '../support/stand-in.js';
import { startGitea } from './servers/gitea.js';
import { PASSWORD, realServer } from './servers/process.js';
import { appForSuite, codeFrom, submit } from './support.js';

describe('OidcStrategy at Gitea', () => {
  const [site, server] = [appForSuite(), realServer()];
  let api, ada;
  before(async function () {
    api = await startGitea(this, server);
    await api('/orgs', { username: 'staff', visibility: 'public' });
    ada = new Visitor(server.url);
    const page = await ada.get('/user/login');
    await submit(ada, page, 'user_name', { user_name: 'ada', password: PASSWORD });
  });

  /** Each test registers an application, since Gitea remembers a consent. */
  async function use(options) {
    const { client_id: clientID, client_secret: clientSecret } = await api(
      '/user/applications/oauth2',
      { name: 'Notes', redirect_uris: [site.callbackURL()], confidential_client: true },
    );
    return site.use(OidcStrategy, { issuer: server.url, clientID, clientSecret, ...options });
  }
  const answering = (granted) => async (url) => {
    const page = await ada.get(url);
    return page.location ?? (await submit(ada, page, 'oauth/grant', { granted })).location;
  };
  const consent = answering(true);

  it('signs in, with a profile', async () => {
    await use({ profile: true });
    const { id, profile } = await site.identityAfter(consent);
    expect({ id, ...profile }).to.include({ id: '1', username: 'ada', email: 'ada@example.com' });
  });

  it('admits only members of the groups', async () => {
    await use({ scope: 'groups', groups: ['staff'] });
    expect(await site.identityAfter(consent)).to.include({ id: '1' });
    await use({ scope: 'groups', groups: ['admins'] });
    expect(await site.signIn(consent)).to.include({ code: 'not_allowed' });
  });

  it('reports a cancelled sign-in', async () => {
    await use();
    expect(await site.signIn(answering(false))).to.include({ code: 'access_denied' });
  });

  it('refreshes, and says when a refresh token is dead', async () => {
    const gitea = await use();
    const { tokens } = await site.identityAfter(consent);
    const renewed = await gitea.refresh(tokens.refreshToken, { idToken: tokens.idToken });
    expect(renewed.refreshToken).not.to.equal(tokens.refreshToken);
    expect(await codeFrom(gitea.refresh(tokens.refreshToken))).to.equal('code_rejected');
    expect(await codeFrom(gitea.refresh('unknown'))).to.equal('code_rejected');
  });

  it('says when a code is used, or was made for another PKCE challenge', async () => {
    await use();
    let code;
    await site.identityAfter(async (url) => {
      const callback = await consent(url);
      code = new URL(callback).searchParams.get('code');
      return callback;
    });
    const reuse = async (url) => withParams(await consent(url), { code });
    const swap = (url) => consent(withParams(url, { code_challenge: 'x'.repeat(43) }));
    expect(await site.signIn(reuse)).to.include({ code: 'code_rejected' });
    expect(await site.signIn(swap)).to.include({ code: 'code_rejected' });
  });

  it('blames the set-up for a wrong secret', async () => {
    await use({ clientSecret: 'wrong' });
    expect(await site.signIn(consent)).to.include({ code: 'misconfigured' });
  });
});
