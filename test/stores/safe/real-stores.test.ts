import { expect } from 'chai';
import { safeStore } from 'passport-signin';
import { closingAfterEach } from '../../support/http.js';
import { itKeepsItsPromisesToRequests } from '../requests.js';
import { signedInOn } from '../site.js';
import { HOUR, MINUTE, SECOND, stoppedClock } from '../support.js';
import { describeOnEachStore } from './support.js';
import { watched } from './watched.js';

describeOnEachStore('safeStore', (space) => {
  const closing = closingAfterEach();
  const clock = stoppedClock();
  const signedIn = (options) => signedInOn(safeStore(space.store), closing, options);

  itKeepsItsPromisesToRequests(signedIn, clock);

  it('makes one call for a request that only reads, until 1% of the lifetime has passed', async () => {
    const inner = watched(space.store);
    const { who } = await signedInOn(safeStore(inner), closing);
    const callsAfter = async (ms) => {
      clock.advance(ms);
      inner.calls.length = 0;
      expect(await who()).to.equal(1);
      return inner.calls;
    };
    expect(await callsAfter(35 * SECOND)).to.deep.equal(['get session']);
    expect(await callsAfter(SECOND))
      .to.include('touch session')
      .and.not.include('set session');
    expect(await callsAfter(35 * SECOND)).to.deep.equal(['get session']);
  });

  it('keeps a session in use when each request comes to a new process', async () => {
    const { ada } = await signedIn();
    const whoAfter = async (ms) => {
      const other = await signedIn();
      clock.advance(ms);
      return (await ada.copy(other.ada.site).get('/me')).json;
    };
    for (let times = 0; times < 3; times++) expect(await whoAfter(50 * MINUTE)).to.equal(1);
    expect(await whoAfter(HOUR)).to.equal(null);
  });
});
