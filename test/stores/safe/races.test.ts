// Two wrappers share one store and no memory, as two processes do.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import session from 'express-session';
import { safeStore } from 'passport-signin';
import { eventually } from '../../servers/support.js';
import { call, DAY, HOUR, MINUTE, rejectionOf, sessionFor, stoppedClock } from '../support.js';
import { holdNext, watched } from './watched.js';

/** It never drops a row, and like a store of files it touches by reading and then writing. */
class RowStore extends session.Store {
  rows = new Map();
  get = (id, done) => done(null, JSON.parse(this.rows.get(id) ?? 'null'));
  set = (id, row, done) => (this.rows.set(id, JSON.stringify(row)), done());
  destroy = (id, done) => (this.rows.delete(id), done());
}

describe('safeStore in two processes', () => {
  const clock = stoppedClock();

  async function twoProcesses({ store = new RowStore(), timeout = undefined } = {}) {
    const [a, b] = [watched(store), watched(store)].map((inner) => {
      if (!store.touch) {
        inner.touch = (id, { cookie }, done) =>
          inner.get(id, (_error, row) => (row ? inner.set(id, { ...row, cookie }, done) : done()));
      }
      return { inner, safe: safeStore(inner, { timeout }) };
    });
    await call(safeStore(store), 'set', 'id', sessionFor(1));
    return { store, a, b, loaded: await call(b.safe, 'load', 'id') };
  }

  /** Runs the calls of `start()` in every order that they can reach the store. Gives the count. */
  async function inEveryOrder(start, check) {
    const untried = [[]];
    let orders = 0;
    for (let choices; (choices = untried.pop()); orders++) {
      const site = await twoProcesses();
      await call(site.a.safe, 'get', 'id');
      const waiting = [];
      site.a.inner.around = site.b.inner.around = (name, run) =>
        // The time of the last renewal has no part in a destroy.
        name.endsWith('usage') ? run() : new Promise((go) => waiting.push(() => go(run())));
      const done = Promise.all(start(site));
      await nextTurn();
      for (let step = 0; waiting.length > 0; step++) {
        if (step === choices.length) {
          for (let other = 1; other < waiting.length; other++) untried.push([...choices, other]);
          choices.push(0);
        }
        waiting.splice(choices[step], 1)[0]();
        await nextTurn();
      }
      await done;
      await check(site);
    }
    return orders;
  }

  for (const [name, write] of Object.entries({
    "a request's save": ({ loaded }) => call(loaded, 'save'),
    "the app's own set": ({ b }) => call(b.safe, 'set', 'id', sessionFor(1)),
    'a new lifetime': ({ b, loaded }) => {
      loaded.cookie.maxAge = DAY;
      return call(b.safe, 'touch', 'id', loaded);
    },
    'a renewal': ({ b, loaded }) => {
      clock.advance(MINUTE);
      return call(b.safe, 'touch', 'id', loaded);
    },
  })) {
    it(`leaves no row after a destroy and ${name}, in any order of their calls`, async () => {
      const orders = await inEveryOrder(
        (site) => [call(site.a.safe, 'destroy', 'id'), write(site)],
        ({ store }) => expect(store.rows.has('id')).to.equal(false),
      );
      expect(orders).to.be.above(5);
    });
  }

  it('writes nothing, even for a moment, of a session that is known to have ended', async () => {
    const { a, b, loaded } = await twoProcesses();
    await call(a.safe, 'destroy', 'id');
    await call(loaded, 'save');
    await call(b.safe, 'set', 'id', sessionFor(1));
    expect(b.inner.calls).to.not.include('set session');
  });

  it('keeps a logout final against a request that outlasts the mark', async () => {
    const { store, a, loaded } = await twoProcesses();
    await call(a.safe, 'destroy', 'id');
    store.rows.clear();
    await call(loaded, 'save');
    expect(store.rows.size).to.equal(0);
  });

  it('keeps the mark for longer than a session that this process never read', async () => {
    const memory = new session.MemoryStore();
    const row = sessionFor(1, 30 * DAY);
    await call(safeStore(memory), 'set', 'id', row);
    await call(safeStore(memory), 'destroy', 'id');
    await call(memory, 'set', 'id', row); // What a crash can leave.
    clock.advance(29 * DAY);
    expect(await call(safeStore(memory), 'get', 'id')).to.equal(null);
  });

  it('keeps the mark for longer than a lifetime that another process has raised', async () => {
    const memory = new session.MemoryStore();
    const safe = safeStore(memory);
    await call(safe, 'set', 'id', sessionFor(1, HOUR));
    await call(safe, 'get', 'id');
    clock.advance(MINUTE);
    const row = sessionFor(1, 30 * DAY);
    await call(safeStore(memory), 'set', 'id', row);
    await call(safe, 'destroy', 'id');
    await call(memory, 'set', 'id', row); // What a crash can leave.
    clock.advance(29 * DAY);
    expect(await call(safeStore(memory), 'get', 'id')).to.equal(null);
  });

  it('removes a write that was reported as failed, and reached the store later', async () => {
    const { store, a, b, loaded } = await twoProcesses({ timeout: 200 });
    let land;
    b.inner.around = (name, run) => {
      if (name !== 'set session') return run();
      land = run;
      throw new Error('Query read timeout');
    };
    await rejectionOf(call(loaded, 'save'));
    await call(a.safe, 'destroy', 'id');
    await land();
    expect(store.rows.has('id')).to.equal(true);
    await eventually(() => expect(store.rows.has('id')).to.equal(false));
  });

  it('does not write once the caller has been told that the time is up', async () => {
    const { b, loaded } = await twoProcesses({ timeout: 200 });
    const held = holdNext(b.inner, 'get session');
    await rejectionOf(call(loaded, 'save'));
    await (
      await held
    )();
    await nextTurn();
    expect(b.inner.calls).to.not.include('set session');
  });

  it("keeps in the store a longer lifetime that was set during another's renewal", async () => {
    const memory = new session.MemoryStore();
    const expiries = [];
    memory.touch = (_id, { cookie }, done) => (expiries.push(cookie.expires - Date.now()), done());
    const { a, b, loaded } = await twoProcesses({ store: memory });
    clock.advance(MINUTE);
    const held = holdNext(b.inner, 'touch session');
    const renewing = call(b.safe, 'touch', 'id', loaded);
    const release = await held;
    await call(a.safe, 'set', 'id', sessionFor(1, DAY));
    await Promise.all([release(), renewing]);
    expect(expiries).to.deep.equal([HOUR, DAY]);
  });
});
