// What two servers do with one session store.
import { expect } from 'chai';
import { codeOf } from '../support/app.js';
import { approve, later, logIn, newName, POST, userAt } from './support.js';

/** What docs/stores.md and docs/deployment.md promise, for each store. */
export function itSharesSessions(site) {
  let name;
  beforeEach(() => (name = newName()));

  it('finishes on one server a sign-in that began on the other', async () => {
    const { visitor, callback } = await approve(site.a, name);
    const atB = visitor.copy(site.b.url);
    expect((await atB.get(callback)).status).to.equal(200);
    expect(await userAt(site.a, atB)).to.equal(name);
    expect(await userAt(site.a, visitor), 'the cookie from before the login').to.equal(null);
  });

  it('refuses a replay on the other server, with the old cookie or the new', async () => {
    const { visitor, callback } = await approve(site.a, name);
    const withOld = visitor.copy(site.b.url);
    expect((await visitor.get(callback)).status).to.equal(200);

    expect(codeOf(await withOld.get(callback))).to.equal('session_lost');
    expect(await userAt(site.b, withOld)).to.equal(null);
    expect(codeOf(await visitor.copy(site.b.url).get(callback))).to.equal('state_mismatch');
    expect(await userAt(site.b, visitor)).to.equal(name);
  });

  it('signs in once when both servers read the attempt before either spends it', async () => {
    const { visitor, callback } = await approve(site.a, name);
    const before = visitor.copy();
    const finishAtB = await site.b.hold(visitor, callback);
    expect((await visitor.get(callback)).status).to.equal(200);

    expect(codeOf(await finishAtB())).to.equal('code_rejected');
    expect(await userAt(site.b, before)).to.equal(null);
    expect(await userAt(site.b, visitor)).to.equal(name);
  });

  it("ends a user's sessions on both servers when the stamp changes", async () => {
    const other = newName();
    const logins = [await logIn(site.a, name), await logIn(site.b, name)];
    logins.push(await logIn(site.a, other));
    const usersAt = (server) => Promise.all(logins.map(({ visitor }) => userAt(server, visitor)));
    expect(await usersAt(site.b)).to.deep.equal([name, name, other]);

    await site.changeStamp(name);
    expect(await userAt(site.b, logins[0].visitor)).to.equal(null);
    expect(await usersAt(site.a)).to.deep.equal([null, null, other]);
  });

  it('keeps a logout on one server while a request on the other only reads', async () => {
    const { visitor } = await logIn(site.a, name);
    const finishAtB = await site.b.hold(visitor, '/me');
    await visitor.copy().post('/logout');
    expect((await finishAtB()).json.user.id).to.equal(name);
    expect(await userAt(site.b, visitor)).to.equal(null);
  });

  it('keeps a logout on one server while a request on the other writes', async () => {
    const { visitor } = await logIn(site.a, name);
    const finishAtB = await site.b.hold(visitor, '/visit', POST);
    await visitor.copy().post('/logout');
    expect((await finishAtB()).status).to.equal(200);
    expect(await userAt(site.a, visitor)).to.equal(null);
    expect(await userAt(site.b, visitor)).to.equal(null);
  });

  it('refuses an expired session before it is pruned', async () => {
    const { visitor } = await logIn(site.a, name);
    await visitor.copy().post('/expire');
    expect(await userAt(site.b, visitor)).to.equal(null);
  });

  it('keeps a session that the servers use by turns, and ends it when idle', async () => {
    const { visitor } = await logIn(site.a, name);
    const userAfter = (minutes, server) => later(server, minutes, () => userAt(server, visitor));
    expect(await userAfter(50, site.b)).to.equal(name);
    expect(await userAfter(100, site.a)).to.equal(name);
    expect(await userAfter(150, site.b)).to.equal(name);
    expect(await userAfter(211, site.a)).to.equal(null);
  });

  it('keeps a shorter lifetime against a request on the other server', async () => {
    const { visitor } = await logIn(site.a, name);
    const finishAtB = await site.b.hold(visitor, '/visit', POST);
    await visitor.copy().post('/shorten');
    await finishAtB();
    expect(await userAt(site.a, visitor)).to.equal(name);
    expect(await later(site.b, 6, () => userAt(site.b, visitor))).to.equal(null);
  });
}
