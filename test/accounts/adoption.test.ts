import { mock } from 'node:test';
import cookieSession from 'cookie-session';
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { safeStore, setUpSignIn, TotpStrategy } from 'passport-signin';
import { StoredAccounts } from '../../lib/accounts/store/accounts.js';
import { later } from '../support/clock.js';
import { closingAfterEach, serve } from '../support/http.js';
import { accountsApps, ADA, Client, NEW_PASSWORD, SECRET, totpCode } from './app.js';
import { addRoute, interrupted, MINUTE, outcome } from './scenes.js';

const USER = { id: 7, stamp: 'first' };
const MIDDLEWARE = {
  'express-session': () => {
    const store = safeStore(new session.MemoryStore());
    return session({ store, secret: SECRET, resave: false, saveUninitialized: false });
  },
  'cookie-session': () => cookieSession({ secret: SECRET }),
};

for (const [name, middleware] of Object.entries(MIDDLEWARE)) {
  describe(`accounts: a login from setUpSignIn, on ${name}`, () => {
    const open = accountsApps();
    const closing = closingAfterEach();
    afterEach(() => mock.restoreAll());

    /** Signs two browsers in to an app on `setUpSignIn`, and moves that app to accounts. */
    async function moved(imported, old = { stampOf: ({ stamp }) => stamp }) {
      const sessionMiddleware = middleware();
      const auth = setUpSignIn(new Passport(), { findUser: () => USER, ...old });
      const server = express().use(sessionMiddleware, auth.session());
      server.post('/in', (req, res) => auth.signIn(req, USER).then(() => res.end()));
      const { url } = closing(await serve(server));
      const clients = [new Client(url), new Client(url)];
      for (const client of clients) await client.post('/in');

      const app = await open({}, { sessionMiddleware });
      await app.accounts.add({ id: 7, email: ADA, ...imported });
      const [ada, other] = clients.map((client) => client.copy(app.url));
      const rows = async () => (await app.accounts.find({ id: 7 })).sessions.length;
      return { app, ada, other, rows };
    }

    it('goes on with one row for each browser, also for requests at once', async () => {
      const { ada, other, rows } = await moved({ stamp: 'first' });
      const ids = await Promise.all([ada, ada.copy(), ada.copy(), other].map((it) => it.id()));
      expect([ids, await ada.id(), await rows()]).to.eql([[7, 7, 7, 7], 7, 2]);
    });

    it('goes on if another request adopts it first', async () => {
      const { ada, rows } = await moved({ stamp: 'first' });
      const id = await interrupted(
        () => ada.id(),
        () => ada.copy().id(),
      );
      expect([id, await rows()]).to.eql([7, 1]);
    });

    it('goes on for an app that had no stamps, if the stamp is null', async () => {
      expect(await (await moved({ stamp: null }, {})).ada.id()).to.equal(7);
    });

    for (const stamp of [undefined, null, 'second']) {
      it(`ends if the imported stamp is ${stamp}`, async () => {
        const { ada, rows } = await moved({ stamp });
        expect([await ada.id(), await rows()]).to.eql([null, 0]);
      });
    }

    it('keeps its time', async () => {
      const { ada } = await moved({ stamp: 'first' });
      const change = () => outcome(ada, '/account/password', { password: NEW_PASSWORD });
      expect(await later(10 * MINUTE, change)).to.equal('reauthentication_required');
    });

    it('is adopted once, so an old copy of the cookie cannot undo its end', async () => {
      const { ada, other, rows } = await moved({ stamp: 'first' });
      const copy = ada.copy();
      const [{ id }] = (await ada.account()).sessions;
      await other.call('/account/sessions/remove', { id });
      const update = mock.method(StoredAccounts.prototype, 'update');
      expect([await copy.id(), await rows(), update.mock.callCount()]).to.eql([null, 1, 0]);
    });

    it('stays ended if it is signed out while another request adopts it', async () => {
      const { ada, rows } = await moved({ stamp: 'first' });
      const id = await interrupted(
        () => ada.id(),
        () => ada.copy().call('/sign-out'),
      );
      expect([id, await rows()]).to.eql([null, 0]);
    });

    it('is not adopted after a new stamp, even one that comes in the middle', async () => {
      const { app, ada, other, rows } = await moved({ stamp: 'first' });
      const id = await interrupted(
        () => ada.id(),
        () => app.accounts.revokeSessions(7),
      );
      expect([id, await other.id(), await rows()]).to.eql([null, null, 0]);
    });

    it('does not adopt a new login that has ended, under the imported stamp', async () => {
      const { app, other } = await moved({ stamp: 'first' });
      addRoute(app, 'enter', (req) => app.accounts.auth.signIn(req, USER));
      const ada = app.client();
      await ada.call('/enter');
      const [{ id }] = (await ada.account()).sessions;
      await other.call('/account/sessions/remove', { id });
      expect(await ada.id()).to.equal(null);
    });
  });
}

describe('accounts: a record from TotpStrategy', () => {
  const open = accountsApps();

  it('keeps its key and recovery codes, for its own user only', async () => {
    const [totpSecret, key] = ['the old secret, of 32 bytes or more', 'JBSWY3DP'.repeat(4)];
    let totpRecord;
    const records = { get: () => totpRecord, replace: (_id, next) => Boolean((totpRecord = next)) };
    const old = new TotpStrategy({ issuer: 'Notes', secret: totpSecret, records });
    const [recoveryCode] = await old.importKey(7, key);

    const app = await open({ emailCodes: true });
    const [stolen] = await Promise.allSettled([
      app.accounts.add({ id: 8, totpRecord, totpSecret }),
    ]);
    expect(stolen.reason.message).to.include('does not open');
    await app.accounts.add({ id: 7, email: ADA, totpRecord, totpSecret });
    for (const code of [recoveryCode, totpCode(key)]) {
      const ada = app.client();
      await ada.call('/email', { email: ADA });
      await app.enterCode(ada);
      expect(await outcome(ada, '/second-factor', { code })).to.equal(ADA);
    }
  });
});
