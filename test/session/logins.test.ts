import { expect } from 'chai';
import { later } from '../support/clock.js';
import { logIn, whoIs } from '../support/set-up-app.js';
import { watchingWarnings } from '../support/warnings.js';
import { describeBothWays } from './support.js';

describeBothWays('a login that is over by the next request', ({ start }) => {
  const warnings = watchingWarnings();

  it('names findUser, once, if that does not find the user', async () => {
    const app = await start({ logins: { findUser: (_id) => undefined } });
    for (const visitor of [app.client(), app.client()]) {
      await logIn(visitor);
      expect(await whoIs(visitor)).to.equal(null);
    }
    expect(await warnings(/findUser did not find.*"idOf"/)).to.have.lengthOf(1);
  });

  it('names stampOf if the stamp changes by itself', async () => {
    const app = await start({ logins: { stampOf: () => Math.random() } });
    const ada = app.client();
    await logIn(ada);
    expect(await whoIs(ada)).to.equal(null);
    expect(await warnings(/stampOf gave another value/)).to.have.lengthOf(1);
  });

  it('is no news once any login has worked', async () => {
    const app = await start();
    const [ada, bob] = [app.client(), app.client()];
    await logIn(ada);
    await whoIs(ada);
    await logIn(bob, 'bob');
    app.users.delete('bob');
    expect([await whoIs(bob), await warnings()]).to.eql([null, []]);
  });

  it('is no news if that request comes much later', async () => {
    const app = await start();
    const ada = app.client();
    await logIn(ada);
    app.users.get('ada').stamp++;
    expect([await later(60_000, () => whoIs(ada)), await warnings()]).to.eql([null, []]);
  });
});
