import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect } from 'chai';
import session from 'express-session';
import { safeStore } from 'passport-signin';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { providerSessionIn } from '../../lib/oauth/logout-token.js';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { addCompany, seconds } from '../support/logouts.js';
import { logIn, SECRET, startSetUpApp, whoIs } from '../support/set-up-app.js';
import { startStandIn } from '../support/stand-in.js';

const DAY_MS = 24 * 60 * 60 * 1000;
const isOurs = (id) => id.startsWith('signin-logout-');
const isMark = (id, row) => isOurs(id) && row.cookie.originalMaxAge > DAY_MS;

/** The same rows, as another process would reach them. `changes` replace its methods. */
const viewOf = (store, changes) => Object.assign(Object.create(store), changes);

describe('the marks of back-channel logouts', () => {
  const closing = closingAfterEach();
  let provider, memory;
  beforeEach(async () => {
    provider = closing(await startStandIn());
    memory = new session.MemoryStore();
  });
  const open = async (app, options) =>
    addCompany(closing(await startSetUpApp({ store: memory, ...app })), provider, options);

  describe('never move back', () => {
    it('when an older token comes later', async () => {
      const [app, now] = [await open(), seconds()];
      const ada = await app.signIn({ iat: now - 10 });
      await app.logOut({ sub: 'ada', iat: now });
      expect(await later(90_000, () => app.logOut({ sub: 'ada', iat: now - 20 }))).to.equal(200);
      expect(await whoIs(ada)).to.equal(null);
    });

    for (const gap of [1, 8, 9, 64, 65, 512]) {
      it(`when a slow server writes a mark that is ${gap} seconds older`, async () => {
        let hold;
        const held = new Promise((resolve) => (hold = resolve));
        function set(id, row, done) {
          if (!hold || !isMark(id, row)) return memory.set(id, row, done);
          hold(() => memory.set(id, row, done));
          hold = undefined;
        }
        const [slow, quick] = [await open({ store: viewOf(memory, { set }) }), await open()];
        const iat = seconds() - 1;
        const [ada, next] = [await quick.signIn({ iat }), await quick.signIn({ iat: iat + 1 })];

        const older = slow.logOut({ sub: 'ada', iat: iat - gap });
        const release = await held;
        expect(await quick.logOut({ sub: 'ada', iat })).to.equal(200);
        release();
        expect(await older).to.equal(200);
        expect([await whoIs(ada), await whoIs(next)]).to.eql([null, 'ada']);
      });
    }
  });

  it('outlast the lifetime, and are then dropped', async () => {
    const app = await open();
    const ada = await app.signIn();
    await app.logOut({ sub: 'ada' });
    const marks = async () => (await app.storedSessions()).filter((row) => row.signinLogout);
    expect(await later(30 * DAY_MS - 5000, () => whoIs(ada))).to.equal(null);
    expect(await later(30.9 * DAY_MS, marks)).to.have.length(1);
    expect(await later(31.1 * DAY_MS, marks)).to.eql([]);
  });

  it('leave a login its whole lifetime', async () => {
    const ada = await (await open()).signIn();
    expect(await later(30 * DAY_MS - 5000, () => whoIs(ada))).to.equal('ada');
  });

  it('let no login come back when the app raises its lifetime', async () => {
    const before = await open({ options: { lifetime: 3600 } });
    const ada = await before.signIn();
    await before.logOut({ sub: 'ada' });
    const after = await open();
    expect(await later(2 * DAY_MS, () => whoIs(ada.copy(after.url)))).to.equal(null);
  });

  const STORES = {
    'a plain store': (store) => store,
    safeStore,
  };
  for (const [name, wrap] of Object.entries(STORES)) {
    it(`cost a login up to two reads of ${name}, and other logins none`, async () => {
      let reads;
      const get = (id, done) => (reads++, memory.get(id, done));
      const app = await open({ store: wrap(viewOf(memory, { get })) });
      await app.logOut({ sub: 'ada', iat: seconds() - 5 });
      const byPassword = app.client();
      await logIn(byPassword);
      const counts = [];
      for (const ada of [byPassword, await app.signIn(), await app.signIn({ sid: 'a' })]) {
        reads = 0;
        expect(await whoIs(ada)).to.equal('ada');
        counts.push(reads);
      }
      expect(counts).to.eql([1, 3, 3]);
    });
  }

  const LISTING = {
    SQLite: () => closing(new SqliteSessionStore(':memory:')),
    safeStore: () => safeStore(memory),
  };
  for (const [name, newStore] of Object.entries(LISTING)) {
    it(`are no sessions to ${name}, and work after its clear()`, async () => {
      const store = newStore();
      const app = await open({ store });
      await app.logOut({ sub: 'ada', iat: seconds() - 5 });
      expect(await promisify(store.length).call(store)).to.equal(0);
      await promisify(store.clear).call(store);
      const ada = await app.signIn();
      expect(await app.logOut({ sub: 'ada' })).to.equal(200);
      expect(await whoIs(ada)).to.equal(null);
    });
  }

  describe('in a store that fails', () => {
    const WRITES = { refuses: new Error('The disk is full.'), loses: null };
    for (const [what, error] of Object.entries(WRITES)) {
      it(`give 400 and an error event if it ${what} them`, async () => {
        const app = await open({
          store: viewOf(memory, { set: (_id, _row, done) => done(error) }),
        });
        expect(await app.logOut({ sub: 'ada' })).to.equal(400);
        expect(app.events.at(-1).error.message).to.include('The session store');
      });
    }

    it('let nobody in, and sign nobody out, while they cannot be read', async () => {
      const store = viewOf(memory);
      const ada = await (await open({ store })).signIn();
      store.get = (id, done) => (isOurs(id) ? done(new Error('Down.')) : memory.get(id, done));
      expect((await ada.get('/notes')).status).to.equal(500);
      delete store.get;
      expect(await whoIs(ada)).to.equal('ada');
    });
  });

  it("hold neither the provider's sid nor its sub, and no more do sessions", async () => {
    const app = await open();
    app.users.set('sub-4711', app.users.get('ada'));
    expect(await whoIs(await app.signIn({ sub: 'sub-4711', sid: 'sid-4711' }))).to.equal('ada');
    await app.logOut({ sub: 'sub-4711' });
    await app.logOut({ sid: 'sid-4711' });
    expect(JSON.stringify(memory.sessions)).not.to.match(/s(ub|id)-4711/);
  });

  it('work under pseudonymSecret, whose digests nobody else can work out', async () => {
    const [plain, hidden] = [await open(), await open({}, { pseudonymSecret: SECRET })];
    const [, ada] = [await plain.signIn(), await hidden.signIn()];
    const [one, other] = (await plain.storedSessions()).map((row) => row.signinLogin.tie.sub);
    expect(one).not.to.equal(other);
    await hidden.logOut({ sub: 'ada' });
    expect(await whoIs(ada)).to.equal(null);
  });

  describe('as they were first stored', () => {
    const path = new URL('../fixtures/provider-logouts.json', import.meta.url);
    const { now, claims, clientID, hidden, sessions, marks } = JSON.parse(
      readFileSync(path, 'utf8'),
    );

    it('have the digests that a token gives today', () => {
      const { until, ...named } = sessions.login.signinLogin.tie;
      const { pseudonymSecret, ...digests } = hidden;
      expect(providerSessionIn(claims, { clientID })).to.eql(named);
      expect(providerSessionIn(claims, { clientID, pseudonymSecret })).to.include(digests);
    });

    for (const [kind, field] of Object.entries({ login: 'id', pending: 'pending' })) {
      for (const [claim, [id, row]] of Object.entries(marks)) {
        it(`end a stored ${kind} by its ${claim}`, () =>
          later(now - Date.now(), async () => {
            const ada = (await open()).client();
            const signature = createHmac('sha256', SECRET).update('stored').digest('base64');
            const cookie = `s:stored.${signature.replace(/=/, '')}`;
            ada.cookies.set('connect.sid', encodeURIComponent(cookie));
            memory.set('stored', sessions[kind]);
            expect((await ada.get('/me')).json[field]).to.equal('ada');
            memory.set(id, row);
            expect((await ada.get('/me')).json).to.eql({ id: null });
          }));
      }
    }
  });
});
