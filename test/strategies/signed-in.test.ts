import { expect } from 'chai';
import { SignedInStrategy } from 'passport-signin';
import { closingAfterEach } from '../support/http.js';
import { later } from '../support/clock.js';
import { startSite } from '../support/stand-in.js';

const PAGE = { headers: { accept: 'text/html,*/*' } };

describe('SignedInStrategy', () => {
  const closing = closingAfterEach();
  let site, ada;
  const guard = (path, options = {}, name = 'signed-in') =>
    site.app.router.all(path, site.app.passport.authenticate(name, options), (req, res) =>
      res.json(req.user),
    );

  beforeEach(async () => {
    site = closing(await startSite());
    ada = site.app.visitor();
    guard('/notes');
    guard('/recent', { maxAge: 300 });
  });

  it("sends a browser's GET to the login page, with the way back", async () => {
    const { status, location } = await ada.get('/notes?q=a%26b', PAGE);
    expect([status, location]).to.eql([302, '/login?returnTo=%2Fnotes%3Fq%3Da%2526b']);
    expect(await site.app.storedSessions()).to.eql([]);
  });

  it('answers anything else with 401', async () => {
    const script = { headers: { ...PAGE.headers, 'x-requested-with': 'XMLHttpRequest' } };
    const replies = [
      await ada.get('/notes'),
      await ada.post('/notes', PAGE),
      await ada.get('/notes', script),
    ];
    expect(replies.map(({ status }) => status)).to.eql([401, 401, 401]);
    expect((await ada.get('/auth/signed-in')).json.failure.code).to.equal('not_signed_in');
  });

  it("keeps the login URL's own query, and answers 401 without a login URL", async () => {
    guard('/a', {}, new SignedInStrategy({ loginURL: '/in?x=1#form' }));
    guard('/b', {}, new SignedInStrategy());
    expect((await ada.get('/a', PAGE)).location).to.equal('/in?x=1&returnTo=%2Fa#form');
    expect((await ada.get('/b', PAGE)).status).to.equal(401);
    expect(() => new SignedInStrategy({ loginURL: 'login' })).to.throw('"loginURL"');
  });

  it('admits a signed-in user without renewing or writing the session', async () => {
    guard('/stateless', { session: false });
    await site.signIn(ada);
    let writes = 0;
    site.app.store.set = site.app.store.destroy = (...args) => args.at(-1)(void writes++);
    for (const path of ['/notes', '/stateless', '/recent']) {
      const { json, headers } = await ada.get(path);
      expect([json.id.endsWith(':u-1'), headers.get('set-cookie')]).to.eql([true, null]);
    }
    expect(writes).to.equal(0);
  });

  it('demands a recent login under maxAge', async () => {
    await site.signIn(ada);
    expect((await later(290_000, () => ada.get('/recent'))).status).to.equal(200);
    site.app.routeOptions = { maxAge: 300 };
    await later(300_000, async () => {
      expect((await ada.get('/auth/signed-in')).json.failure.code).to.equal(
        'reauthentication_required',
      );
      expect((await ada.get('/recent', PAGE)).location).to.equal('/login?returnTo=%2Frecent');
      expect((await ada.get('/notes')).status).to.equal(200);
    });
  });

  it('takes a login without a record for an old one', async () => {
    site.app.passport._serializers = [(user, done) => done(null, user.id)];
    await site.signIn(ada);
    expect([(await ada.get('/notes')).status, (await ada.get('/recent')).status]).to.eql([
      200, 401,
    ]);
  });

  it('refuses a maxAge that is no number of seconds', async () => {
    await site.signIn(ada);
    for (const maxAge of ['5m', NaN, -1, null]) {
      site.app.routeOptions = { maxAge };
      expect((await ada.get('/auth/signed-in')).json.error.code).to.equal('misconfigured');
    }
  });
});
