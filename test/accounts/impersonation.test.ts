import { expect } from 'chai';
import { later } from '../support/clock.js';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD } from './app.js';
import { addRoute, MINUTE, outcome, SESSIONS } from './scenes.js';

for (const [name, how] of Object.entries(SESSIONS)) {
  describe(`accounts: impersonation on ${name}`, () => {
    const open = accountsApps();

    /** Bob may act as Ada. */
    async function ready() {
      const app = await open({}, how());
      const [ada, bob] = [await app.signUp(), await app.signUp(BOB)];
      const [id, actorId] = [await ada.id(), await bob.id()];
      addRoute(app, 'act', (req) => app.accounts.auth.impersonate(req, { id }));
      addRoute(app, 'stop', (req) => app.accounts.auth.stopImpersonating(req));
      const rowsOf = async (user) => (await app.accounts.find({ id: user })).sessions;
      return { app, ada, bob, id, actorId, rowsOf };
    }

    it("lives on the actor's row, and goes back to it", async () => {
      const { bob, id, actorId, rowsOf } = await ready();
      const before = [await rowsOf(id), await rowsOf(actorId)];
      await bob.call('/act');
      expect([await bob.id(), (await bob.account()).email]).to.eql([id, ADA]);
      await bob.call('/stop');
      expect(await bob.id()).to.equal(actorId);
      expect([await rowsOf(id), await rowsOf(actorId)]).to.eql(before);
    });

    for (const [cause, end] of Object.entries({
      "the actor's row is removed": async ({ app, actorId, rowsOf }) => {
        const [{ id }] = await rowsOf(actorId);
        await (await app.signIn(BOB)).call('/account/sessions/remove', { id });
      },
      'the actor is blocked': ({ app, actorId }) => app.accounts.block(actorId),
      'the user is blocked': ({ app, id }) => app.accounts.block(id),
      'the user has a new password': ({ ada }) =>
        ada.call('/account/password', { password: NEW_PASSWORD }),
      'an hour has passed': ({ bob }) => later(60 * MINUTE, () => bob.id()),
    })) {
      it(`ends when ${cause}`, async () => {
        const scene = await ready();
        await scene.bob.call('/act');
        await end(scene);
        await scene.bob.call('/stop');
        expect(await scene.bob.id()).to.equal(null);
      });
    }

    it("signs out only the actor's own login, even for everywhere", async () => {
      const { app, ada, bob, id, actorId } = await ready();
      const [copy, elsewhere] = [bob.copy(), await app.signIn(BOB)];
      await bob.call('/act');
      expect(await outcome(bob, '/sign-out', { everywhere: true })).to.equal(200);
      const ids = await Promise.all([bob, copy, ada, elsewhere].map((it) => it.id()));
      expect(ids).to.eql([null, null, id, actorId]);
    });

    it("ends the actor's row when the user signs in for themselves", async () => {
      const { app, bob, id, actorId, rowsOf } = await ready();
      await bob.call('/act');
      await app.signIn(ADA, PASSWORD, bob);
      await bob.call('/stop');
      expect([await bob.id(), await rowsOf(actorId)]).to.eql([id, []]);
    });

    it("leaves the user none of the actor's session data", async () => {
      const { app, bob } = await ready();
      addRoute(app, 'note', (req, res) => res.set('note', (req.session.note ??= req.query.put)));
      await bob.call('/act');
      await bob.call('/note?put=suspect');
      await app.signIn(ADA, PASSWORD, bob);
      expect((await bob.call('/note?put=none')).headers.get('note')).to.equal('none');
    });

    it('cannot begin for a blocked user', async () => {
      const { app, bob, id, actorId } = await ready();
      await app.accounts.block(id);
      expect([await outcome(bob, '/act'), await bob.id()]).to.eql(['not_allowed', actorId]);
    });

    it("cannot become a real login with the user's recovery code", async () => {
      const { app, ada, bob } = await ready();
      const [code] = (await app.addTotp(ada)).recoveryCodes;
      await bob.call('/act');
      expect(await outcome(bob, '/second-factor', { code })).to.equal('reauthentication_required');
    });

    it("does not give the user the actor's change of address", async () => {
      const { app, ada, bob } = await ready();
      await bob.call('/account/email', { email: 'eve@example.com' });
      await bob.call('/act');
      expect((await app.enterCode(bob)).json.code).to.equal('state_mismatch');
      expect((await ada.account()).email).to.equal(ADA);
    });
  });
}
