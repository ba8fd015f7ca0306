import { expect } from 'chai';
import session from 'express-session';
import { safeStore } from 'passport-signin';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { closingAfterEach, Visitor } from '../../support/http.js';
import { watchingWarnings } from '../../support/warnings.js';
import { signedInOn } from '../site.js';
import { call, HOUR, MINUTE, rejectionOf, sessionFor, stoppedClock } from '../support.js';
import { watched } from './watched.js';

describe('safeStore', () => {
  const closing = closingAfterEach();
  const clock = stoppedClock();
  const warnings = watchingWarnings();
  let inner, store;
  beforeEach(() => {
    inner = watched();
    store = safeStore(inner);
  });

  it('refuses what is no store, and a bad option', () => {
    for (const given of [undefined, {}, session.MemoryStore, new Map()]) {
      expect(() => safeStore(given)).to.throw('must be a store for express-session');
    }
    for (const timeout of [0, 1.5, '5000', Infinity, 2 ** 31]) {
      expect(() => safeStore(inner, { timeout })).to.throw('"timeout"');
    }
    expect(() => safeStore(inner, { timeOut: 1 })).to.throw('timeOut');
  });

  it('refuses a bad ID or session, and keeps what was stored', async () => {
    await call(store, 'set', 'id', sessionFor(1));
    for (const [args, message] of [
      [['get', { id: 1 }], 'must be a string'],
      [['destroy', undefined], 'must be a string'],
      [['set', 'id', null], 'must be an object'],
      [['set', 'id', { cookie: { originalMaxAge: 'long' } }], 'a valid cookie'],
      [['set', 'id', { cookie: { expires: 'soon' } }], 'invalid expiry'],
    ]) {
      expect((await rejectionOf(call(store, ...args))).message).to.include(message);
    }
    expect((await call(store, 'get', 'id')).passport.user).to.equal(1);
  });

  it('takes a damaged row, or a missing file, for no session', async () => {
    await call(inner, 'set', 'id', { passport: { user: 1 } });
    expect(await call(store, 'get', 'id')).to.equal(null);
    inner.around = () => Promise.reject(Object.assign(new Error('No file'), { code: 'ENOENT' }));
    expect(await call(store, 'get', 'id')).to.equal(null);
  });

  it('gives every call a deadline', async () => {
    inner.around = inner.all = () => new Promise(() => {});
    const impatient = safeStore(inner, { timeout: 20 });
    const writes = ['set', 'touch'].map((method) => [method, 'id', sessionFor(1)]);
    const lists = ['all', 'ids', 'length', 'clear'].map((method) => [method]);
    for (const args of [['get', 'id'], ['destroy', 'id'], ...writes, ...lists]) {
      const error = await rejectionOf(call(impatient, ...args));
      expect(error).to.include({ code: 'misconfigured' });
      expect(error.message).to.include('gave no answer in 20 ms');
    }
  });

  it("passes on a store's error, however it comes, or warns if there is no callback", async () => {
    const error = new Error('Down');
    const throwing = () => {
      throw error;
    };
    for (const get of [(_id, done) => done(error), throwing, async () => throwing()]) {
      inner.get = get;
      expect(await rejectionOf(call(store, 'get', 'id'))).to.equal(error);
    }
    store.set('id', sessionFor(1));
    expect(await warnings(/a call failed: Down/)).to.have.length(1);
  });

  it('tells express-session when the store disconnects and connects', async () => {
    const memory = new session.MemoryStore();
    const { ada, who } = await signedInOn(safeStore(memory), closing);
    memory.emit('disconnect');
    expect((await ada.copy().get('/me')).status).to.equal(500);
    memory.emit('connect');
    expect(await who()).to.equal(1);
  });

  it('does not store a new session that was destroyed after its cookie had been sent', async () => {
    const { ada, startRequest } = await signedInOn(store, closing);
    const finish = await startRequest(new Visitor(ada.site));
    let id;
    await finish(async (req, res) => {
      id = Object.assign(req.session, { cart: 1 }).id;
      res.flushHeaders();
      await call(safeStore(inner), 'destroy', id);
    });
    expect(await call(inner, 'get', id)).to.equal(undefined);
  });

  it('makes one renewal for requests that arrive together', async () => {
    const { startRequest } = await signedInOn(store, closing);
    clock.advance(MINUTE);
    let release;
    const released = new Promise((resolve) => (release = resolve));
    inner.around = (name, run) => (name === 'touch session' ? released.then(run) : run());
    const finishes = [await startRequest(), await startRequest()];
    release();
    for (const finish of finishes) await finish();
    expect(inner.calls.filter((name) => name === 'touch session')).to.have.length(1);
  });

  it('answers a request only once a save that it did not wait for is stored', async () => {
    const { id, request } = await signedInOn(store, closing);
    const pause = () => new Promise((resolve) => setTimeout(resolve, 50));
    inner.around = (name, run) => (name === 'set session' ? pause().then(run) : run());
    await request((req) => void Object.assign(req.session, { cart: 1 }).save());
    expect(await call(inner, 'get', id)).to.include({ cart: 1 });
  });

  for (const [name, make] of Object.entries({
    'an object': () => new session.MemoryStore(),
    'a list': () => closing(new SqliteSessionStore(':memory:')),
  })) {
    it(`lists and clears only live sessions, in a store whose \`all\` gives ${name}`, async () => {
      const plain = make();
      const safe = safeStore(plain);
      await call(safe, 'set', 'live', sessionFor(1));
      await call(safe, 'set', 'expired', sessionFor(2, MINUTE));
      await call(safe, 'set', 'ended', sessionFor(3));
      await call(safe, 'destroy', 'ended');
      await call(safe, 'set', 'signin-logout-'.padEnd(36, 'a'), sessionFor(4));
      clock.advance(HOUR / 2);

      const all = await call(safe, 'all');
      expect(Array.isArray(all)).to.equal(name === 'a list');
      expect(Object.values(all).map((it) => it.passport.user)).to.deep.equal([1]);
      expect([await call(safe, 'ids'), await call(safe, 'length')]).to.deep.equal([['live'], 1]);

      await call(safe, 'clear');
      for (const id of ['live', 'ended']) await call(safeStore(plain), 'set', id, sessionFor(1));
      expect(await call(safe, 'length')).to.equal(0);
    });
  }
});
