// What two servers do with a store in `safeStore`, when it fails or when one of them does.
import { expect } from 'chai';
import { Visitor } from '../support/http.js';
import { approve, during, eventually, later, logIn, newName, POST, userAt } from './support.js';

/** Call it last in a suite, since it kills server `b`. */
export function itIsSafe(site, { stopped, silent }) {
  let name;
  beforeEach(() => (name = newName()));
  const signedIn = async (server = site.a) => (await logIn(server, name)).visitor;

  /** Gives a write at `b` that has found its session, which has since been signed out at `a`. */
  async function writeThatRacesLogout(visitor, ...laterPoints) {
    const at = ['before set', ...laterPoints];
    const write = await site.b.hold(visitor, '/visit', { ...POST, at });
    expect((await visitor.copy().post('/logout')).status).to.equal(200);
    return write;
  }

  it('undoes a write that races a logout on the other server', async () => {
    const visitor = await signedIn();
    const finish = await writeThatRacesLogout(visitor);
    await finish();
    expect(await userAt(site.b, visitor)).to.equal(null);
    expect(await userAt(site.a.unwrapped, visitor), 'the row itself').to.equal(null);
  });

  it('loses a logout to a running write without the wrapper, but never a new stamp', async () => {
    const [a, b] = [site.a.unwrapped, site.b.unwrapped];
    const visitor = await signedIn(a);
    const finishAtB = await b.hold(visitor, '/visit', POST);
    await visitor.copy().post('/logout');
    await finishAtB();
    expect(await userAt(a, visitor)).to.equal(name);

    const finishSecond = await b.hold(visitor, '/visit', POST);
    await site.changeStamp(name);
    expect(await userAt(a, visitor)).to.equal(null);
    await finishSecond();
    expect(await userAt(a, visitor)).to.equal(null);
  });

  it('shares logins, sign-ins and logouts with a server that has no wrapper', async () => {
    for (const [one, other] of [
      [site.a, site.b.unwrapped],
      [site.b.unwrapped, site.a],
    ]) {
      const { visitor, callback } = await approve(one, name);
      const there = visitor.copy(other.url);
      expect((await there.get(callback)).status).to.equal(200);
      expect((await there.copy(one.url).post('/visit')).status).to.equal(200);
      expect([await userAt(one, there), await userAt(other, there)]).to.deep.equal([name, name]);
      await there.copy().post('/logout');
      expect(await userAt(one, there)).to.equal(null);
    }
  });

  for (const [how, outage] of Object.entries({ stopped, silent })) {
    // Every request here would outlast the test if it waited for the store to come back.
    it(`gives errors and no login while the store is ${how}, and recovers`, async function () {
      this.timeout(60_000);
      const [a, b] = [site.a.impatient, site.b.impatient];
      const [idle, writing, leaving, raced] = await Promise.all([1, 2, 3, 4].map(() => signedIn()));
      const { visitor: returning, callback } = await approve(site.a, name);
      // On a busy machine, even a sound store can miss the short deadline.
      const midRequest = [
        await eventually(() => a.hold(writing, '/visit', POST)),
        await eventually(() => b.hold(leaving, '/logout', POST)),
      ];
      const finishRace = await writeThatRacesLogout(raced);
      let refused, lateWrite;

      await during(outage, async () => {
        lateWrite = finishRace();
        const replies = await Promise.all([
          logIn(b, name),
          idle.copy(a.url).get('/me'),
          idle.copy(b.url).post('/logout'),
          new Visitor(a.url).get('/auth/github'),
          returning.copy(b.url).get(callback),
          ...midRequest.map((finish) => finish()),
        ]);
        expect(replies.map(({ status }) => status)).to.deep.equal(Array(7).fill(500));
        if (outage === silent) expect(replies[1].json.error.message).to.include('in 500 ms');
        refused = replies[0].visitor;
      });

      await lateWrite;
      for (const server of [site.a, site.b]) {
        expect(await eventually(() => userAt(server, idle))).to.equal(name);
        expect(await userAt(server, writing)).to.equal(name);
        expect(await userAt(server, refused)).to.equal(null);
        expect(await userAt(server, raced)).to.equal(null);
      }
      expect((await returning.get(callback)).json.user.id, 'a reloaded callback').to.equal(name);
      expect((await leaving.copy().post('/logout')).status, 'a repeated logout').to.equal(200);
      expect(await userAt(site.b, leaving)).to.equal(null);
    });
  }

  describe('after kill -9 between two calls', () => {
    const visitors = {};
    const user = newName();
    const userAfter = (minutes, visitor) => later(site.a, minutes, () => userAt(site.a, visitor));

    before(async () => {
      for (const key of ['leaving', 'raced', 'renewing']) {
        visitors[key] = (await logIn(site.a, user)).visitor;
      }
      await site.b.hold(visitors.leaving, '/logout', { ...POST, at: ['before destroy'] });
      await (await writeThatRacesLogout(visitors.raced, 'after set')).next();

      await site.b.setClockAhead(10 * 60_000);
      await site.b.hold(visitors.renewing, '/me', { at: ['after touch'] });
      await site.b.crash();
    });

    it('finishes a logout that had left its mark, once 1% of the lifetime has passed', async () => {
      expect(await userAfter(1, visitors.leaving)).to.equal(null);
      expect(await userAt(site.a.unwrapped, visitors.leaving), 'the row itself').to.equal(null);
    });

    it('removes a write that raced a logout, once 1% of the lifetime has passed', async () => {
      expect(await userAt(site.a, visitors.raced), 'where the logout was').to.equal(null);
      const other = site.a.impatient; // It remembers nothing of the logout.
      expect(await eventually(() => userAt(other, visitors.raced)), 'the limit').to.equal(user);
      const userThere = () => eventually(() => userAt(other, visitors.raced));
      expect(await later(site.a, 1, userThere)).to.equal(null);
    });

    it('keeps a session whose renewal was cut short, and renews it again', async () => {
      expect(await userAfter(50, visitors.renewing)).to.equal(user);
      expect(await userAfter(100, visitors.renewing)).to.equal(user);
    });
  });
}
