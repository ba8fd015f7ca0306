// Stores whose rules of expiry, or whose lists, differ from those in real-stores.test.ts.
import { expect } from 'chai';
import MongoStore from 'connect-mongo';
import session from 'express-session';
import memorystore from 'memorystore';
import { safeStore } from 'passport-signin';
import { closingAfterEach } from '../../support/http.js';
import { startMongo } from '../../support/mongo.js';
import { signedInOn } from '../site.js';
import { call, DAY, MINUTE, rejectionOf, SECOND, stoppedClock } from '../support.js';

const MemoryStore = memorystore(session);

/** A store that the library does not know, which keeps every row for `ms` whatever its cookie says. */
function unknownStore(ms, fields = {}) {
  const inner = new MemoryStore({ ttl: ms });
  const methods = ['get', 'set', 'touch', 'destroy'].map((it) => [it, inner[it].bind(inner)]);
  return Object.assign(new session.Store(), Object.fromEntries(methods), fields);
}

describe('safeStore, around a store whose ttl is shorter than the cookie', () => {
  const closing = closingAfterEach();
  const clock = stoppedClock();

  for (const [name, [ttl, storeWith]] of Object.entries({
    memorystore: [10 * SECOND, (ttl) => new MemoryStore({ ttl })],
    'memorystore with a function': [5 * MINUTE, (ttl) => new MemoryStore({ ttl: () => ttl })],
    'a store with a ttl in seconds': [10 * SECOND, (ms) => unknownStore(ms, { ttl: ms / 1000 })],
    'a store that hides its ttl': [5 * MINUTE, unknownStore],
  })) {
    it(`keeps an active user signed in, and lets an idle one expire, in ${name}`, async () => {
      const store = safeStore(storeWith(ttl));
      const { who } = await signedInOn(store, closing, { cookie: { maxAge: 30 * DAY } });
      for (let times = 0; times < 4; times++) {
        clock.advance(ttl * 0.7);
        expect(await who()).to.equal(1);
      }
      clock.advance(ttl + SECOND);
      expect(await who()).to.equal(null);
    });
  }
});

describe('safeStore, around a store with an unknown default lifetime', () => {
  const closing = closingAfterEach();

  it('leaves the lifetime of a mark to the store, as it does that of the session', async () => {
    const inner = new session.MemoryStore();
    const { ada } = await signedInOn(safeStore(inner), closing, { cookie: {} });
    await ada.get('/logout');
    const marks = Object.values(await call(inner, 'all')).filter((it) => it.signinMark);
    expect(marks.map(({ cookie }) => cookie)).to.eql([{ originalMaxAge: null }]);
  });
});

describe('safeStore, around connect-mongo', () => {
  const closing = closingAfterEach();
  let mongo;
  before(async function () {
    mongo = await startMongo(this);
  });
  after(() => mongo?.close());

  let count = 0;
  async function open(options) {
    const collectionName = `sessions${count++}`;
    const inner = closing(MongoStore.create({ mongoUrl: mongo.url, collectionName, ...options }));
    const collection = await inner.collectionP;
    const site = await signedInOn(safeStore(inner), closing, { cookie: {} });
    return { ...site, inner, collection };
  }

  it('keeps the mark for longer than a session with no maxAge', async () => {
    const { id, store, collection } = await open();
    const { expires } = await collection.findOne({ _id: id });
    await call(store, 'destroy', id);
    const [mark, ...others] = await collection.find().toArray();
    expect(others).to.eql([]);
    expect(mark.expires - expires).to.be.at.least(DAY);
  });

  it('counts, lists and clears sessions, and keeps the marks', async () => {
    const { id, ada, store, who, startRequest, collection } = await open();
    const other = Object.assign(ada.copy(), { cookies: new Map() });
    await call(store, 'destroy', (await other.get('/login')).json);
    expect([await call(store, 'length'), await call(store, 'ids')]).to.eql([1, [id]]);
    expect((await call(store, 'all'))[0]).to.deep.include({ id, passport: { user: 1 } });

    const finish = await startRequest();
    await call(store, 'clear');
    await finish((req) => (req.session.visits = 1));
    expect([await who(), await call(store, 'length')]).to.eql([null, 0]);
    expect(await collection.countDocuments({ _id: /^signin-ended/ })).to.equal(2);
  });

  it('says that it cannot clear sessions whose IDs are transformed', async () => {
    const { store } = await open({ transformId: (id) => `app-${id}` });
    expect((await rejectionOf(call(store, 'clear'))).message).to.include('transformId');
  });
});
