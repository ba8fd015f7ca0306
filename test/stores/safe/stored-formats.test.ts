// Rows outlive releases. If this fails, keep reading the old form rather than change the fixture.
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import session from 'express-session';
import { safeStore } from 'passport-signin';
import { call, HOUR, MINUTE, sessionFor, stoppedClock } from '../support.js';

const file = new URL('../../fixtures/safe-store-rows.json', import.meta.url);

describe("safeStore's rows", () => {
  const { savedAt, rows } = JSON.parse(readFileSync(file, 'utf8'));
  const clock = stoppedClock();
  let inner;

  beforeEach(() => {
    clock.advance(savedAt - Date.now());
    // Like connect-session-sequelize, it returns expired rows, and a touch leaves their text alone.
    inner = new session.MemoryStore();
    inner.get = (id, done) => done(null, JSON.parse(inner.sessions[id] ?? 'null'));
    inner.touch = (_id, _row, done) => done();
  });

  it('are written as the fixture has them', async () => {
    const store = safeStore(inner);
    for (const id of ['idle', 'renewed', 'ended']) await call(store, 'set', id, sessionFor(1));
    clock.advance(30 * MINUTE);
    await call(store, 'touch', 'renewed', await call(store, 'get', 'renewed'));
    await call(store, 'destroy', 'ended');
    const entries = Object.entries(inner.sessions).map(([id, text]) => [id, JSON.parse(text)]);
    expect(Object.fromEntries(entries)).to.deep.equal(rows);
  });

  it('are read from the fixture', async () => {
    for (const [id, row] of Object.entries(rows)) await call(inner, 'set', id, row);
    const store = safeStore(inner);
    const saved = sessionFor(1);
    expect(await call(store, 'get', 'idle')).to.deep.equal(saved);
    await call(store, 'set', 'ended', saved);
    expect(await call(store, 'get', 'ended')).to.equal(null);

    clock.advance(HOUR);
    expect(await call(store, 'get', 'idle')).to.equal(null);
    expect((await call(store, 'get', 'renewed')).passport.user).to.equal(1);
    clock.advance(30 * MINUTE);
    expect(await call(store, 'get', 'renewed')).to.equal(null);
  });
});
