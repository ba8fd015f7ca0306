// A session that holds only unfinished sign-ins, in the stores that decide about expiry themselves.
import { expect } from 'chai';
import session from 'express-session';
import { safeStore } from 'passport-signin';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { closingAfterEach } from '../support/http.js';
import { startSetUpApp, whoIs } from '../support/set-up-app.js';
import { describeOnEachStore } from './safe/support.js';
import { call, DAY, HOUR, MINUTE, stoppedClock } from './support.js';

function itExpiresWithItsSignIns(newStore, keptMsOf = undefined) {
  const closing = closingAfterEach();
  const clock = stoppedClock();

  for (const maxAge of [14 * DAY, HOUR, undefined]) {
    describe(`with maxAge ${maxAge}`, () => {
      let app, begin, ada;
      const idOf = () => /^s%3A(.*)\./.exec(ada.cookies.get('connect.sid'))[1];
      const stored = () => call(app.store, 'get', decodeURIComponent(idOf()));
      beforeEach(async () => {
        app = closing(await startSetUpApp({ store: newStore(closing), cookie: { maxAge } }));
        app.router.get('/cart', (req, res) => res.json((req.session.cart = 1)));
        ({ begin } = await app.addProvider());
        ada = app.client();
      });

      it('ends with its last sign-in, however often the visitor comes back', async () => {
        await begin(ada);
        if (keptMsOf) expect(await keptMsOf(idOf())).to.be.closeTo(16 * MINUTE, 30_000);
        clock.advance(5 * MINUTE);
        await begin(ada);
        clock.advance(15 * MINUTE);
        await whoIs(ada);
        expect(await stored()).to.have.property('signinAttempts');
        clock.advance(MINUTE);
        expect(await stored()).to.equal(null);
      });

      it("gets the full lifetime with the app's data, or with a login", async () => {
        const callback = await begin(ada);
        await ada.get('/cart');
        clock.advance(10 * MINUTE);
        const bob = app.client();
        await bob.get(await begin(bob, { sub: 'bob' }));
        clock.advance(45 * MINUTE);
        expect([(await stored()).cart, await whoIs(bob)]).to.eql([1, 'bob']);
        if (keptMsOf) expect(await keptMsOf(idOf())).to.be.above(55 * MINUTE);
        expect((await ada.get(callback)).json.code).to.equal('state_mismatch');
      });
    });
  }
}

describe('a session of unfinished sign-ins', () => {
  describe('in SQLite', () =>
    itExpiresWithItsSignIns((closing) => closing(new SqliteSessionStore(':memory:'))));

  describe('in safeStore, around the default store', () =>
    itExpiresWithItsSignIns(() => safeStore(new session.MemoryStore())));

  describeOnEachStore('in safeStore', (space) => {
    const inRedis = (id) => space.store.client.pTTL(`sess:${id}`);
    itExpiresWithItsSignIns(
      () => safeStore(space.store),
      space.name === 'connect-redis' && inRedis,
    );
  });
});
