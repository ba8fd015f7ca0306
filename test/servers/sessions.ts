// What two servers do with one session store.
import { expect } from 'chai';
import { codeOf } from '../support/app.js';
import { Visitor } from '../support/http.js';
import { approve, during, eventually, logIn, newName, userAt } from './support.js';

/** The options say where stores differ. They are the table in docs/deployment.md. */
export function itSharesSessions(site, { finalLogout = false, checksExpiry = true } = {}) {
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

  const verb = finalLogout ? 'keeps' : 'loses';
  it(`${verb} a logout while a request on the other server writes, but never a new stamp`, async () => {
    const { visitor } = await logIn(site.a, name);
    const finishAtB = await site.b.hold(visitor, '/visit', { method: 'POST' });
    await visitor.copy().post('/logout');
    await finishAtB();
    expect(await userAt(site.a, visitor)).to.equal(finalLogout ? null : name);

    const { visitor: second } = await logIn(site.a, name);
    const finishSecond = await site.b.hold(second, '/visit', { method: 'POST' });
    await site.changeStamp(name);
    expect(await userAt(site.a, second)).to.equal(null);
    await finishSecond();
    expect(await userAt(site.a, second)).to.equal(null);
  });

  it(`${checksExpiry ? 'refuses' : 'admits'} an expired session before it is pruned`, async () => {
    const { visitor } = await logIn(site.a, name);
    await visitor.copy().post('/expire');
    expect(await userAt(site.b, visitor)).to.equal(checksExpiry ? null : name);
  });
}

/** Every request here would outlast the test if it waited for the store to come back. */
export function itSurvivesStoreOutage(site, how, outage) {
  it(`gives errors and no login while the store ${how}, and recovers`, async function () {
    this.timeout(60_000);
    const name = newName();
    const { visitor: signedIn } = await logIn(site.a, name);
    const { visitor: returning, callback } = await approve(site.a, name);
    let refused;

    await during(outage, async () => {
      const replies = await Promise.all([
        logIn(site.b, name),
        signedIn.get('/me'),
        signedIn.copy(site.b.url).post('/logout'),
        new Visitor(site.a.url).get('/auth/github'),
        returning.copy(site.b.url).get(callback),
      ]);
      expect(replies.map(({ status }) => status)).to.deep.equal([500, 500, 500, 500, 500]);
      refused = replies[0].visitor;
    });

    for (const server of [site.a, site.b]) {
      expect(await eventually(() => userAt(server, signedIn))).to.equal(name);
      expect(await userAt(server, refused)).to.equal(null);
    }
    expect((await returning.get(callback)).json.user.id, 'a reloaded callback').to.equal(name);
  });
}
