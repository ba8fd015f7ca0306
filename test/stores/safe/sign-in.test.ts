// The library's own use of a store, through the wrapper.
import { expect } from 'chai';
import session from 'express-session';
import { safeStore } from 'passport-signin';
import { startEitherApp } from '../../session/support.js';
import { closingAfterEach } from '../../support/http.js';
import { logIn, whoIs } from '../../support/set-up-app.js';
import { call, MINUTE, stoppedClock } from '../support.js';
import { holdNext, watched } from './watched.js';

describe('signing in and out on safeStore', () => {
  const closing = closingAfterEach();
  const clock = stoppedClock();
  let memory, inner, app, ada;

  beforeEach(async () => {
    memory = new session.MemoryStore();
    inner = watched(memory);
    app = closing(await startEitherApp({ store: safeStore(inner) }));
    ada = app.client();
  });

  async function callsOf(work) {
    inner.calls.length = 0;
    await work();
    return inner.calls;
  }

  it('makes two calls for a password login, and leaves no mark', async () => {
    expect(await callsOf(() => logIn(ada))).to.deep.equal(['destroy session', 'set session']);
    expect(await whoIs(ada)).to.equal('ada');
  });

  it('makes three calls for a sign-out, and stores only the mark', async () => {
    await logIn(ada);
    const calls = await callsOf(() => ada.copy().post('/logout'));
    expect(calls).to.deep.equal(['get session', 'set ended', 'destroy session']);
    expect(await whoIs(ada)).to.equal(null);
  });

  it("makes eight calls for a provider's callback", async () => {
    const callback = await (await app.addProvider()).begin(ada);
    expect(await callsOf(() => ada.get(callback))).to.deep.equal([
      'get session',
      ...['get session', 'set session', 'get ended'], // The attempt is spent.
      'get session', // What other tabs have started meanwhile.
      ...['set ended', 'destroy session', 'set session'],
    ]);
    expect(await whoIs(ada)).to.equal('ada');
  });

  for (const refused of ['set', 'destroy']) {
    it(`ends the login, and reports the error, when the store refuses every ${refused}`, async () => {
      await logIn(ada);
      inner.around = (name, run) =>
        name.startsWith(refused) ? Promise.reject(new Error('Refused')) : run();
      expect((await ada.copy().post('/logout')).status).to.equal(500);
      const other = closing(await startEitherApp({ store: safeStore(memory) }));
      expect(await whoIs(ada.copy(other.url))).to.equal(null);
    });
  }

  it('keeps what an isolated Passport has stored from another tab during a sign-out', async () => {
    app.addAdmin();
    app.router.post('/logout', async (req, _res, next) => {
      const stored = await call(app.store, 'get', req.sessionID);
      await call(app.store, 'set', req.sessionID, { ...stored, 'signinCodes:admin': ['a code'] });
      next();
    });
    app.router.get('/codes', (req, res) => res.json(req.session['signinCodes:admin'] ?? null));
    await logIn(ada);
    await ada.post('/logout');
    expect((await ada.get('/codes')).json).to.deep.equal(['a code']);
  });

  it("keeps a renewal's note for a minute, with one call for each write, and does not list it", async () => {
    app.addAdmin();
    await logIn(ada);
    const calls = await callsOf(() => logIn(ada, 'bob', { path: '/admin/login' }));
    expect(calls.filter((name) => name === 'set renewed')).to.have.length(2);
    const id = Object.keys(memory.sessions).find((it) => it.startsWith('renewed-'));

    clock.advance(MINUTE - 1);
    const read = async () =>
      expect(await call(app.store, 'get', id)).to.have.property('signinRenewal');
    expect(await callsOf(read)).to.deep.equal(['get renewed']);
    expect(await call(app.store, 'length')).to.equal(1);
    clock.advance(1);
    expect(await call(app.store, 'get', id)).to.equal(null);
  });

  it('does not store a new session that is destroyed during its first save', async () => {
    app.router.get('/brief', async (req, res) => {
      const held = holdNext(inner, 'set session');
      const saving = call(Object.assign(req.session, { cart: 1 }), 'save');
      const release = await held;
      await call(req.session, 'destroy');
      await Promise.all([release(), saving]);
      res.json(req.sessionID);
    });
    const { json: id } = await ada.get('/brief');
    expect(await call(memory, 'get', id)).to.equal(undefined);
  });
});
