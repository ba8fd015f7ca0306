import { expect } from 'chai';
import { itKeepsItsPromisesToRequests } from '../requests.js';
import { signedInOn } from '../site.js';
import { DAY, HOUR, SECOND, stoppedClock } from '../support.js';
import { describeOnEachDriver } from './support.js';

describeOnEachDriver('SqliteSessionStore under express-session and Passport', (space) => {
  const clock = stoppedClock();

  const signedIn = (options) => signedInOn(options?.store ?? space.open(), space.closing, options);

  itKeepsItsPromisesToRequests(signedIn, clock);

  it('keeps a logout final against a request that outlasts the tombstone', async () => {
    const { store, ada, who, startRequest } = await signedIn({ resave: true });
    const finish = await startRequest();
    await ada.copy().get('/logout');
    clock.advance(2 * DAY);
    await store.prune();
    expect(space.rowsIn('sessions_signin_tombstones')).to.equal(0);
    await finish();
    expect(await who()).to.equal(null);
  });

  it('keeps a pruned session ended, since signing out everywhere could not have found it', async () => {
    const { store, who, startRequest } = await signedIn({ resave: true });
    const finish = await startRequest();
    clock.advance(2 * HOUR);
    await store.prune();
    await store.destroyAllOf(1);
    await finish();
    expect(await who()).to.equal(null);
  });

  space.itWithPath('runs one read and no write for a signed-in request', async () => {
    const executed = [];
    const verbose = (sql) => executed.push(sql.split(' ')[0]);
    const store = space.open({ pruneInterval: false, databaseOptions: { verbose } });
    const { who } = await signedIn({ store });
    executed.length = 0;
    clock.advance(30 * SECOND);
    expect(await who()).to.equal(1);
    expect(executed).to.deep.equal(['SELECT']);
  });
});
