// What two servers do with shared limiters. Their sessions are in SQLite, which stays up.
import { expect } from 'chai';
import { codeOf } from '../support/app.js';
import { Visitor } from '../support/http.js';
import { during, eventually, logIn, newName, userAt } from './support.js';

export const LIMITS = { perNameAndAddress: 3, perName: 5 };

export function itSharesTheThrottle(site) {
  let name;
  beforeEach(() => (name = newName()));

  const inTurn = (index) => (index % 2 ? site.b : site.a);
  async function guess(times, addressOf = () => undefined) {
    for (let index = 0; index < times; index++) {
      const reply = await logIn(inTurn(index), name, 'wrong', addressOf(index));
      expect(codeOf(reply)).to.equal('bad_credentials');
    }
  }
  const codesAtBoth = async (address) => [
    codeOf(await logIn(site.a, name, 'right', address)),
    codeOf(await logIn(site.b, name, 'right', address)),
  ];

  it("adds up an address's failures on both servers", async () => {
    await guess(LIMITS.perNameAndAddress);
    expect(await codesAtBoth()).to.deep.equal(['throttled', 'throttled']);
    expect((await logIn(site.b, name, 'right', '192.0.2.200')).status).to.equal(200);
  });

  it("adds up a name's failures from all addresses", async () => {
    await guess(LIMITS.perName, (index) => `198.51.100.${index}`);
    expect(await codesAtBoth('192.0.2.200')).to.deep.equal(['throttled', 'throttled']);
  });

  it('tries no more than the limit of parallel guesses', async () => {
    const guesses = Array.from({ length: 20 }, (_, index) => logIn(inTurn(index), name, 'wrong'));
    const codes = (await Promise.all(guesses)).map(codeOf).sort();
    const tried = Array(LIMITS.perNameAndAddress).fill('bad_credentials');
    expect(codes).to.deep.equal([...tried, ...Array(20 - tried.length).fill('throttled')]);
  });

  it('forgives on both servers after a login on one', async () => {
    await guess(LIMITS.perNameAndAddress - 1);
    expect((await logIn(site.b, name)).status).to.equal(200);
    await guess(LIMITS.perNameAndAddress);
  });

  it('clears both counts on both servers at resetThrottle, and counts anew', async () => {
    await guess(LIMITS.perNameAndAddress);
    await guess(LIMITS.perName - LIMITS.perNameAndAddress, () => '198.51.100.1');
    expect(await codesAtBoth('192.0.2.200')).to.deep.equal(['throttled', 'throttled']);

    await new Visitor(site.a.url).post('/reset', { form: { username: name } });
    expect((await logIn(site.b, name)).status).to.equal(200);
    await guess(LIMITS.perNameAndAddress);
    expect(await codesAtBoth()).to.deep.equal(['throttled', 'throttled']);
  });
}

export function itSurvivesLimiterOutage(site, how, outage) {
  it(`gives errors and no login while the limiter ${how}, and recovers`, async function () {
    this.timeout(60_000);
    const [name, locked] = [newName(), newName()];
    const { visitor: signedIn } = await logIn(site.a, name);
    for (let n = 0; n < LIMITS.perNameAndAddress; n++) await logIn(site.a, locked, 'wrong');

    await during(outage, async () => {
      const [login, reset] = await Promise.all([
        logIn(site.a, name),
        new Visitor(site.b.url).post('/reset', { form: { username: name } }),
      ]);
      expect([login, reset].map(codeOf)).to.deep.equal(['misconfigured', 'misconfigured']);
      expect(await userAt(site.a, login.visitor)).to.equal(null);
      expect(await userAt(site.b, signedIn), 'an earlier login').to.equal(name);
    });

    for (const server of [site.a, site.b]) {
      await eventually(async () => expect((await logIn(server, name)).status).to.equal(200));
      expect(codeOf(await logIn(server, locked))).to.equal('throttled');
    }
  });
}
