import { expect } from 'chai';
import { BearerStrategy, userTokens } from 'passport-signin';
import { logIn, SECRET } from '../support/set-up-app.js';
import { watchingWarnings } from '../support/warnings.js';
import { describeBothWays } from './support.js';

describeBothWays('a route without passport.session()', ({ start }) => {
  const warnings = watchingWarnings();
  const tokens = userTokens({ secret: SECRET, issuer: 'notes', audience: 'api', ttl: 3600 });
  let app, bob;
  beforeEach(async () => {
    app = await start();
    app.passport.use(new BearerStrategy({ tokens, findUser: (id) => app.users.get(id) }));
    const bearer = app.authenticate('bearer', { session: false });
    const recent = app.authenticate('signed-in', { maxAge: 60 });
    app.early.get('/recent', app.sessions, bearer, recent, app.show);
    app.early.get('/page', app.sessions, app.authenticate('signed-in'), app.show);
    bob = app.client();
    await logIn(bob, 'bob');
  });

  it("does not lend Ada's token the time of Bob's login", async () => {
    const headers = { authorization: `Bearer ${await tokens.issue('ada')}` };
    expect((await bob.get('/recent', { headers })).json.code).to.equal('reauthentication_required');
  });

  it('names what is missing, once, when a signed-in visitor is turned away', async () => {
    for (const time of [1, 2]) expect((await bob.get('/page')).status, `${time}`).to.equal(401);
    expect(await warnings(/Mount passport\.session\(\)/)).to.have.lengthOf(1);
  });

  it('says nothing of a visitor who is not signed in, or whose login has ended', async () => {
    await app.client().get('/page');
    app.users.get('bob').stamp++;
    await bob.get('/notes');
    expect(await warnings(/passport\.session/)).to.eql([]);
  });
});
