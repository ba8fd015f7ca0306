// The guard on an instance that is set up. test/strategies/signed-in.test.ts has it on its own.
import { expect } from 'chai';
import { BearerStrategy, SignedInStrategy, userTokens } from 'passport-signin';
import { closingAfterEach } from '../../support/http.js';
import { logIn, SECRET, startSetUpApp } from '../../support/set-up-app.js';

const tokens = userTokens({ secret: SECRET, issuer: 'app', audience: 'api', ttl: 600 });

describe('the guard under setUpSignIn', () => {
  const closing = closingAfterEach();
  const open = async (how) => closing(await startSetUpApp(how));

  const GUARDS = {
    alone: () => 'signed-in',
    'after bearer': () => ['bearer', 'signed-in'],
    'before bearer': () => ['signed-in', 'bearer'],
    'as a SignedInStrategy': () => new SignedInStrategy(),
  };
  for (const [how, strategies] of Object.entries(GUARDS)) {
    for (const isolatedAs of [undefined, 'admin']) {
      it(`lets a custom callback decide, ${how}${isolatedAs ? ', isolated' : ''}`, async () => {
        const app = await open({ isolatedAs });
        const { passport, router } = app;
        passport.use(new BearerStrategy({ tokens, findUser: (id) => app.users.get(id) }));
        const adminsOnly = (req, res, next) =>
          passport.authenticate(strategies(), (error, user) => {
            if (error || user.id === 'ada') return next(error);
            return user ? res.sendStatus(403) : passport.sendFailure(req, res);
          })(req, res, next);
        router.get('/admin', adminsOnly, app.show);
        const [ada, bob, nobody] = [app.client(), app.client(), app.client()];
        await logIn(ada);
        await logIn(bob, 'bob');
        const statuses = [];
        for (const visitor of [ada, bob, nobody])
          statuses.push((await visitor.get('/admin')).status);
        expect(statuses).to.eql([200, 403, 401]);
      });
    }
  }

  it('neither writes nor renews the session, and asks no rule', async () => {
    let asked = 0;
    const app = await open({ options: { mayEnter: () => ++asked > 0 } });
    const ada = app.client();
    await logIn(ada);
    app.store.set = () => expect.fail('The session was written.');
    const { json, headers } = await ada.get('/notes');
    expect([json.reached, headers.get('set-cookie'), asked]).to.eql(['ada', null, 1]);
  });

  it("goes to the sign-in page of the app's own SignedInStrategy", async () => {
    const app = await open();
    app.passport.use(new SignedInStrategy({ loginURL: '/enter' }));
    expect((await app.browser().get('/notes')).location).to.equal('/enter?returnTo=%2Fnotes');
  });
});
