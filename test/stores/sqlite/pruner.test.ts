import { once } from 'node:events';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { call, DAY, HOUR, MINUTE, rejectionOf, sessionFor, stoppedClock } from '../support.js';
import { describeOnEachDriver, sqliteCodeOf } from './support.js';

describeOnEachDriver('SqliteSessionStore: pruning', (space) => {
  const clock = stoppedClock();

  /** Leaves one live session, `count` expired ones and as many old tombstones. */
  function litter(count) {
    const db = space.connect();
    const store = space.open({ pruneInterval: false }, db);
    db.exec('BEGIN');
    store.set('live', sessionFor(0, 7 * DAY));
    for (let i = 0; i < count; i++) {
      store.set(`expired-${i}`, sessionFor(i));
      store.destroy(`destroyed-${i}`);
    }
    db.exec('COMMIT');
    clock.advance(DAY);
  }

  function rowCounts() {
    return ['sessions', 'sessions_signin_logins', 'sessions_signin_tombstones'].map(space.rowsIn);
  }

  async function untilPruned() {
    const db = space.connect();
    while (space.valueOf('SELECT count(*) FROM sessions', db) > 1) await sleep(5);
  }

  function recorder() {
    const deletions = [];
    const verbose = (sql) => sql.startsWith('DELETE FROM "sessions" ') && deletions.push(sql);
    return { deletions, verbose };
  }

  space.itWithPath('leaves all but the first batch to another thread', async () => {
    litter(260);
    const { deletions, verbose } = recorder();
    const store = space.open({ pruneInterval: false, databaseOptions: { verbose } });
    expect(await store.prune()).to.equal(260);
    expect(deletions).to.have.length(1);
    expect(rowCounts()).to.deep.equal([1, 1, 0]);
  });

  it("works in batches on an app's own connection, with other work in between", async () => {
    litter(260);
    const store = space.open({ pruneInterval: false }, space.connect());
    const pruning = store.prune();
    expect(space.rowsIn('sessions')).to.equal(211);
    await call(store, 'set', 'new', sessionFor(1));
    expect(await pruning).to.equal(260);
    expect(rowCounts()).to.deep.equal([2, 2, 0]);
  });

  space.itWithPath('carries on without a thread if none can be started', async () => {
    litter(120);
    // An addon object cannot be sent to a thread.
    const addon = 'better-sqlite3/build/Release/better_sqlite3.node';
    const nativeBinding = createRequire(import.meta.url)(addon);
    const store = space.open({ pruneInterval: false, databaseOptions: { nativeBinding } });
    expect(await store.prune()).to.equal(120);
  });

  it('runs at the start, without waiting for the interval', async () => {
    litter(3);
    space.open();
    await untilPruned();
    expect(rowCounts().slice(0, 2)).to.deep.equal([1, 1]);
  });

  it('runs again at each interval', async () => {
    const store = space.open({ pruneInterval: 0.01 });
    await call(store, 'set', 'live', sessionFor(0, DAY));
    for (const id of ['a', 'b']) {
      await call(store, 'set', id, sessionFor(1, MINUTE));
      clock.advance(HOUR);
      await untilPruned();
    }
    expect(await call(store, 'ids')).to.deep.equal(['live']);
  });

  it("waits for another connection's lock without holding the event loop", async () => {
    litter(3);
    // Longer than a test may take: a blocking wait would never see the commit below.
    const store = space.open({ pruneInterval: false, databaseOptions: { timeout: 25_000 } });
    const other = space.exec('BEGIN IMMEDIATE');
    const pruning = store.prune();
    other.exec('COMMIT');
    expect(await pruning).to.equal(3);
  });

  it('reports a lasting lock, and tries again later', async () => {
    litter(3);
    const store = space.open({ pruneInterval: 0.01, databaseOptions: { timeout: 0 } });
    const other = space.exec('BEGIN IMMEDIATE');
    const warned = once(process, 'warning');
    expect(sqliteCodeOf(await rejectionOf(store.prune()))).to.equal('SQLITE_BUSY');
    // The store's timer does not keep the process alive.
    const keepAlive = setInterval(() => undefined, 1000);
    const [warning] = await warned.finally(() => clearInterval(keepAlive));
    expect(warning).to.include({ name: 'SqliteSessionStoreWarning' });
    other.exec('COMMIT');
    await untilPruned();
  });

  it('stops when the store is closed', async () => {
    litter(120);
    const store = space.open({ pruneInterval: false });
    const pruning = store.prune();
    store.close();
    expect(await pruning).to.equal(50);
  });
});
