import { expect } from 'chai';
import { safeStore } from 'passport-signin';
import { startEitherApp } from '../../session/support.js';
import { closingAfterEach } from '../../support/http.js';
import { logIn, whoIs } from '../../support/set-up-app.js';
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
    const renewal = await callsAfter(SECOND);
    expect(renewal).to.have.length(7).and.include('touch session').and.not.include('set session');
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

  it("signs nobody out when it is added, though the store's touch has left the row's date behind", async () => {
    const { ada, who } = await signedInOn(space.store, closing);
    clock.advance(50 * MINUTE);
    expect(await who()).to.equal(1);
    clock.advance(50 * MINUTE);
    const wrapped = await signedIn();
    expect((await ada.copy(wrapped.ada.site).get('/me')).json).to.equal(1);
  });

  it('signs nobody out when it is removed, and shows the app none of its own fields', async () => {
    const { ada, who } = await signedIn();
    clock.advance(50 * MINUTE);
    expect(await who()).to.equal(1);
    clock.advance(50 * MINUTE);
    const plain = await signedInOn(space.store, closing);
    const finish = await plain.startRequest(ada.copy(plain.ada.site));
    await finish(({ user, session }) => {
      expect(user).to.deep.equal({ id: 1 });
      expect(JSON.stringify(session)).to.not.include('signin');
    });
  });

  it("keeps a renewal's note, so that a doubled isolated login keeps the host's user", async () => {
    const app = closing(await startEitherApp({ store: safeStore(space.store) }));
    const ada = app.client();
    const logInAdmin = (visitor, query = '') =>
      logIn(visitor, 'bob', { path: `/admin/login${query}` });
    app.router.use(async (req, _res, next) => {
      if (req.query.slow) await logInAdmin(ada.copy());
      next();
    });
    app.addAdmin();
    await logIn(ada);
    await logInAdmin(ada, '?slow=1');
    expect([await whoIs(ada), (await ada.get('/admin/me')).json.id]).to.deep.equal(['ada', 'bob']);
  });
});
