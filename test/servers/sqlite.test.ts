import { expect } from 'chai';
import { itSharesSessions } from './sessions.js';
import { logIn, newName, twoServers, userAt } from './support.js';

describe('two servers on one SQLite file', () => {
  const site = twoServers();
  itSharesSessions(site);

  it('lists and ends the sessions that either server made', async () => {
    const name = newName();
    const { visitor: here } = await logIn(site.a, name);
    const { visitor: there } = await logIn(site.b, name);
    expect((await here.post('/logout-everywhere')).json).to.deep.equal({ listed: 2, ended: 2 });
    expect(await userAt(site.b, here)).to.equal(null);
    expect(await userAt(site.b, there)).to.equal(null);
  });
});
