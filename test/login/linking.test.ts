import { expect } from 'chai';
import { codeOf } from '../support/app.js';
import { closingAfterEach } from '../support/http.js';
import { startSite } from '../support/stand-in.js';

describe('linking an account', () => {
  const closing = closingAfterEach();
  let site, ada, app;
  const beginLink = (query = '') => site.begin(ada, { path: `/link${query}`, sub: 'second' });
  const atRoute = (callback, path) => callback.replace('/auth/oidc/callback', path);

  beforeEach(async () => {
    site = closing(await startSite());
    ({ app } = site);
    ada = app.visitor();
    const { router, passport } = app;
    router.get('/link', passport.authorize('oidc'));
    router.get('/authorized', passport.authorize('oidc'), (req, res) =>
      res.json({ account: req.account, user: req.user }),
    );
    router.get('/either', passport.authenticate('oidc', { successReturnToOrRedirect: '/home' }));
    await site.signIn(ada, { sub: 'ada' });
    app.identities.length = 0;
  });

  it('needs a signed-in user', async () => {
    const { status, location } = await app.visitor().get('/link');
    expect([status, location]).to.eql([401, undefined]);
  });

  it('gives verify the user and an authorize route the account, and leaves the login', async () => {
    const cookie = ada.cookies.get('connect.sid');
    const { account, user } = (await ada.get(atRoute(await beginLink(), '/authorized'))).json;
    expect(account.id).to.match(/:second$/);
    const [identity] = app.identities;
    expect(identity.linkTo).to.eql(user);
    expect(Object.keys(identity)).to.eql(['provider', 'id', 'key']);
    expect([await site.userOf(ada), ada.cookies.get('connect.sid')]).to.eql(['ada', cookie]);
  });

  it('redirects on an authenticate route: to the return path, its success address, or /', async () => {
    const landings = [
      await ada.get(atRoute(await beginLink('?returnTo=/profile'), '/either')),
      await ada.get(atRoute(await beginLink(), '/either')),
      await ada.get(await beginLink()),
    ];
    expect(landings.map(({ location }) => location)).to.eql(['/profile', '/home', '/']);
    expect(await site.userOf(ada)).to.equal('ada');
  });

  it('cannot be finished by whoever signs in next', async () => {
    const callback = await beginLink();
    await site.signIn(ada, { sub: 'bob' });
    expect(codeOf(await ada.get(callback))).to.equal('state_mismatch');
    expect(app.identities.map(({ id }) => id)).to.eql(['bob']);
  });

  it('does not turn into a login when the user is gone', async () => {
    const callback = await beginLink();
    app.users.clear();
    expect((await ada.get(callback)).status).to.equal(401);
    expect(app.identities).to.eql([]);
  });

  it('does not take a sign-in for a link', async () => {
    const callback = await site.begin(ada, { sub: 'second' });
    expect((await ada.get(atRoute(callback, '/authorized'))).status).to.equal(401);
    expect(app.identities).to.eql([]);
    await ada.get(callback);
    expect(app.identities[0].linkTo).to.equal(undefined);
  });
});
