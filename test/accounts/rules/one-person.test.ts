import { expect } from 'chai';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, resultOf } from '../app.js';
import {
  addPasskey,
  addRoute,
  beginReset,
  inCookie,
  link,
  outcome,
  PASSKEYS,
  stepCopier,
  takeMails,
  TERMS,
  usePasskey,
  WORK,
} from '../scenes.js';

const NEW = 'new@example.com';

describe("accounts: a signed-in browser stays one person's", () => {
  const open = accountsApps();
  const byCode = (path, email) => async (app, ada) => {
    await ada.call(path, { email });
    return app.enterCode(ada);
  };

  for (const [name, attempt] of Object.entries({
    "another's password": (_app, ada) =>
      ada.call('/sign-in', { username: BOB, password: PASSWORD }),
    "another's passkey": (_app, ada, device) => usePasskey(ada, device),
    "another's provider": (app, ada) => app.viaProvider(ada),
    "another's mailed code": byCode('/email', BOB),
    "another's reset": byCode('/forgot-password', BOB),
    'a sign-up': (_app, ada) =>
      ada.call('/sign-up', { email: NEW, password: PASSWORD, terms: true }),
    'a new address by mail': byCode('/email', NEW),
    'a new identity': (app, ada) => app.viaProvider(ada, { sub: 'new' }),
    'a new identity with a hint': (app, ada) => app.viaProvider(ada, { sub: 'new', email: ADA }),
  })) {
    it(`refuses ${name}, and creates nothing`, async () => {
      const app = await open({ ...WORK, ...PASSKEYS, emailCodes: true, fields: [TERMS] });
      const bob = await app.signUp(BOB, { terms: true });
      const ada = await app.signUp(ADA, { terms: true });
      await link(app, bob);
      const reply = await attempt(app, ada, await addPasskey(bob));
      expect([reply.status, resultOf(reply)]).to.eql([403, 'wrong_user']);
      const { user, step } = await ada.state();
      expect([user.email, step, (await app.accounts.list()).length]).to.eql([ADA, null, 2]);
    });
  }

  it("refuses a form that names another user, as an old tab's does", async () => {
    const app = await open();
    const [user, ada] = [await (await app.signUp(BOB)).id(), await app.signUp()];
    await takeMails(app);
    for (const path of ['/account/password', '/account/remove', '/sign-out']) {
      const form = { user, password: NEW_PASSWORD };
      expect(resultOf(await ada.post(`/auth${path}`, { form }))).to.equal('wrong_user');
    }
    expect(await takeMails(app)).to.eql([]);
    const own = { user: await ada.id(), password: NEW_PASSWORD };
    expect(await outcome(ada, '/account/password', own)).to.equal(ADA);
  });

  it("keeps the session's data, and one row, when the same user signs in again", async () => {
    const app = await open();
    addRoute(app, 'cart', (req, res) => res.set('cart', (req.session.cart ??= req.query.put)));
    const ada = await app.signUp();
    await ada.call('/cart?put=tea');
    await app.signIn(ADA, PASSWORD, ada);
    expect((await ada.call('/cart?put=other')).headers.get('cart')).to.equal('tea');
    expect((await ada.account()).sessions).to.have.length(1);
  });

  it("does not find another user's session, identity or passkey", async () => {
    const app = await open({ ...WORK, ...PASSKEYS });
    const [bob, ada] = [await app.signUp(BOB), await app.signUp()];
    await link(app, bob);
    await addPasskey(bob);
    const before = await bob.account();
    for (const list of ['sessions', 'identities', 'passkeys']) {
      const reply = await ada.call(`/account/${list}/remove`, { id: before[list][0].id });
      expect([reply.status, reply.json.code]).to.eql([404, 'not_found']);
    }
    expect(await bob.account()).to.eql(before);
  });

  it('finishes no step of someone else that another tab has left in the session', async () => {
    const app = await open({ throttle: false }, inCookie());
    const copySteps = stepCopier(app);
    const [ada, bob, newcomer] = [await app.signUp(), await app.signUp(BOB), app.client()];
    for (const [client, path] of [
      [newcomer, '/sign-up'],
      [bob, '/account/email'],
    ]) {
      await client.call(path, { email: NEW, password: PASSWORD });
      await copySteps(client, ada);
      expect(resultOf(await app.enterCode(ada))).to.equal('wrong_user');
    }
    await copySteps(await beginReset(app, app.client(), BOB), ada);
    expect(await outcome(ada, '/new-password', { password: NEW_PASSWORD })).to.equal('wrong_user');
    expect([await app.accounts.find({ email: NEW }), typeof (await bob.id())]).to.eql([
      undefined,
      'string',
    ]);
  });
});
