import { expect } from 'chai';
import { GitHubStrategy, GoogleStrategy } from 'passport-signin';
import { startMockProvider } from 'passport-signin/mock';
import { describeBothWays } from '../../session/support.js';
import { watchingWarnings } from '../../support/warnings.js';

describeBothWays('a route option of the usual packages', ({ start }) => {
  const warnings = watchingWarnings();
  let mock, app;
  before(async () => (mock = await startMockProvider()));
  after(() => mock.close());
  beforeEach(async () => {
    app = await start();
    const callbackURL = `${app.url}/callback`;
    const verify = (_identity) => app.users.get('ada');
    app.passport.use(new GoogleStrategy({ ...mock.google, callbackURL }, verify));
    app.passport.use(new GitHubStrategy({ ...mock.github, callbackURL }, verify));
    app.router.get('/start', (...args) => app.authenticate(...app.route)(...args));
  });

  async function askedWith(name, options, visitor = app.client()) {
    app.route = [name, options];
    const { location } = await visitor.get('/start');
    return { location, ...Object.fromEntries(new URL(location).searchParams) };
  }

  it("is sent if it is Google's accessType or includeGrantedScopes, or prompt or loginHint", async () => {
    const options = { accessType: 'offline', includeGrantedScopes: true };
    expect(await askedWith('google', { ...options, prompt: 'consent', loginHint: 'a' })).to.include(
      {
        ...{ access_type: 'offline', include_granted_scopes: 'true' },
        ...{ prompt: 'consent', login_hint: 'a' },
      },
    );
    expect(await warnings()).to.eql([]);
  });

  it('is used from start to finish if it is an absolute callbackURL', async () => {
    app.router.get('/other', app.authenticate('github'), app.show);
    const ada = app.client();
    const { location } = await askedWith('github', { callbackURL: `${app.url}/other` }, ada);
    const reply = await ada.follow(location, { method: 'POST', form: { username: 'ada' } });
    expect([new URL(reply.url).pathname, reply.json.id]).to.eql(['/other', 'ada']);
  });

  it('is ignored with a warning if it is a relative callbackURL', async () => {
    const { redirect_uri } = await askedWith('github', { callbackURL: '/other' });
    expect(redirect_uri).to.equal(`${app.url}/callback`);
    expect(await warnings(/"callbackURL" is relative.*absolute/)).to.have.lengthOf(1);
  });

  const NEW_FORMS = {
    hd: '"hostedDomains"',
    hostedDomain: '"hostedDomains"',
    login_hint: '"loginHint"',
    nonce: 'remove it',
    maxAge: 'params: { max_age:',
    access_type: 'params: { access_type:',
    approvalPrompt: 'params: { approval_prompt:',
    authType: 'params: { auth_type:',
    userID: 'params: { user_id:',
  };
  it('otherwise gets one warning that names its new form', async () => {
    for (const [name, form] of Object.entries(NEW_FORMS)) {
      await askedWith('google', { [name]: 'value' });
      await askedWith('google', { [name]: 'value' });
      const told = await warnings(new RegExp(`"${name}" has no effect`));
      expect(told, name).to.have.lengthOf(1);
      expect(told[0]).to.include(form);
    }
  });

  it("gets that warning at a provider that does not know Google's", async () => {
    expect(await askedWith('github', { accessType: 'offline' })).not.to.have.property(
      'access_type',
    );
    expect(await warnings(/"accessType" has no effect/)).to.have.lengthOf(1);
  });
});
