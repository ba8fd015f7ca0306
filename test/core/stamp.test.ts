import { expect } from 'chai';
import { userTokens } from 'passport-signin';
import { describeBothWays } from '../session/support.js';
import { logIn, SECRET, whoIs } from '../support/set-up-app.js';
import { watchingWarnings } from '../support/warnings.js';

class Hidden {
  #hash = 'hash';
  get hash() {
    return this.#hash;
  }
}

const CONSTANT = {
  NaN: NaN,
  'an ArrayBuffer': new ArrayBuffer(8),
  'an object with only private fields': new Hidden(),
  'an invalid date': new Date('soon'),
  'a symbol in a list': [Symbol('stamp')],
  'NaN in a list': ['hash', NaN],
  'NaN as text': String(NaN),
  'an object in a template': `1:${{}}`,
  'a promise in a template': `1:${Promise.resolve()}`,
  'an object whose toJSON gives NaN': { toJSON: () => NaN },
};

const CHANGING = [null, 0, '', 'a/NaN/hash', 7n, new Date(), Buffer.from('hash'), { v: [1, 'a'] }];

describeBothWays('a stamp', ({ isSetUp, start }) => {
  const warnings = watchingWarnings();
  async function logInWith(stampOf) {
    const ada = (await start({ logins: { stampOf } })).client();
    return { reply: await logIn(ada), id: await whoIs(ada) };
  }

  for (const [kind, stamp] of Object.entries(CONSTANT)) {
    it(`is ${isSetUp ? 'refused' : 'warned of'} if it is ${kind}, which never changes`, async () => {
      const { reply, id } = await logInWith(() => stamp);
      const told = isSetUp ? [reply.json.message] : await warnings();
      expect(told.join()).to.match(/stampOf.*never end a login.*Return a string/);
      expect(id).to.equal(isSetUp ? null : 'ada');
    });
  }

  it('is warned of if it comes from a field that the user does not have', async () => {
    for (const stampOf of [(it) => it.hash, (it) => `${it.stamp}:${it.hash}`, (it) => [it.hash]]) {
      expect((await logInWith(stampOf)).id).to.equal('ada');
    }
    expect(await warnings(/stampOf gave undefined.*name of the field/)).to.have.lengthOf(3);
  });

  it('is taken in silence if it can change', async () => {
    for (const stamp of CHANGING) expect((await logInWith(() => stamp)).id).to.equal('ada');
    expect(await warnings()).to.eql([]);
  });
});

describe("a token's stamp", () => {
  const warnings = watchingWarnings();
  async function useTwiceWith(stampOf) {
    const tokens = userTokens({ secret: SECRET, issuer: 'a', audience: 'b', ttl: 60, stampOf });
    for (const id of ['ada', 7]) expect(await tokens.verify(await tokens.issue(id))).to.equal(id);
  }

  it('is warned of, once, if stampOf takes the ID for a user', async () => {
    await useTwiceWith((user) => user.passwordHash);
    expect(await warnings(/gets the user's ID.*look the user up/)).to.have.lengthOf(1);
  });

  it('is warned of if it never changes, and only then', async () => {
    for (const stamp of [...Object.values(CONSTANT), ...CHANGING]) await useTwiceWith(() => stamp);
    const told = await warnings(/always looks the same/);
    expect(told).to.have.lengthOf(Object.keys(CONSTANT).length);
  });
});
