import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import {
  call,
  DAY,
  HOUR,
  MINUTE,
  rejectionOf,
  SECOND,
  sessionFor,
  stoppedClock,
} from '../support.js';
import { describeOnEachDriver, idsOf, sqliteCodeOf } from './support.js';

describeOnEachDriver('SqliteSessionStore', (space) => {
  const clock = stoppedClock();
  const { open, connect } = space;

  describe('storing', () => {
    it("neither lists nor clears the library's own rows", async () => {
      const store = open();
      const own = ['signin-logout-'.padEnd(36, 'a'), 'renewed-'.padEnd(32, 'a')];
      for (const id of [...own, 'signin-1']) await call(store, 'set', id, sessionFor(1));
      expect(await call(store, 'ids')).to.deep.equal(['signin-1']);
      expect(await call(store, 'all')).to.have.length(1);
      expect(await call(store, 'length')).to.equal(1);
      expect(await call(store, 'clear')).to.equal(1);
      for (const id of own) {
        await call(store, 'set', id, sessionFor(2));
        expect((await call(store, 'get', id)).passport.user).to.equal(2);
      }
    });

    it('gives back what was set, also after a restart', async () => {
      const session = sessionFor(1, HOUR, { note: `'"; -- ✓ \0 \ud800` });
      const first = open();
      await call(first, 'set', "a'b", session);
      first.close();
      expect(await call(open(), 'get', "a'b")).to.deep.equal(session);
      expect(await call(open(), 'get', 'other')).to.equal(null);
    });

    it('lists sessions with their own IDs, and counts what it ends', async () => {
      const store = open({}, ':memory:');
      await call(store, 'set', 'c', sessionFor(1, HOUR, { id: 'planted' }));
      for (const id of ['a', 'b']) await call(store, 'set', id, sessionFor(2));
      expect((await call(store, 'all')).map(({ id }) => id)).to.deep.equal(['c', 'a', 'b']);
      expect(await call(store, 'ids')).to.deep.equal(['c', 'a', 'b']);
      expect(await call(store, 'length')).to.equal(3);
      expect(await call(store, 'destroy', 'a')).to.equal(1);
      expect(await call(store, 'destroy', 'a')).to.equal(0);
      expect(await call(store, 'clear')).to.equal(2);
      expect(await call(store, 'all')).to.deep.equal([]);
    });

    it('keeps the stored session when the new one cannot be stored', async () => {
      const store = open();
      await call(store, 'set', 'a', sessionFor(1));
      const cookies = [{ expires: 'soon' }, { maxAge: NaN }, { originalMaxAge: 'long' }, 'text'];
      for (const bad of [null, { count: 1n }, ...cookies.map((cookie) => ({ cookie }))]) {
        expect(await rejectionOf(call(store, 'set', 'a', bad))).to.be.an('error');
      }
      expect(await call(store, 'get', 'a')).to.deep.equal(sessionFor(1));
    });

    for (const data of ['{"cook', '', 'null', '[]', '{}', '{"cookie":{"originalMaxAge":"x"}}']) {
      it(`reads the damaged row '${data}' as no session`, async () => {
        const store = open();
        await call(store, 'set', 'good', sessionFor(1));
        await call(store, 'set', 'bad', sessionFor(1));
        connect().prepare("UPDATE sessions SET data = ? WHERE id = 'bad'").run(data);
        await call(store, 'touch', 'bad', sessionFor(1, DAY));
        expect(await call(store, 'get', 'bad')).to.equal(null);
        expect(await call(store, 'all')).to.have.length(1);
        expect(await call(store, 'ids')).to.deep.equal(['good']);
        expect(await call(store, 'length')).to.equal(1);
        expect(await idsOf(store, 1)).to.deep.equal(['good']);
      });
    }

    it('reads a row with a damaged expiry as no session', async () => {
      const store = open();
      await call(store, 'set', 'bad', sessionFor(1, DAY));
      space.exec("UPDATE sessions SET expires = 'junk'");
      expect(await call(store, 'get', 'bad')).to.equal(null);
      expect([await call(store, 'all'), await call(store, 'length')]).to.eql([[], 0]);
    });

    it('takes a long chain of calls, each from the callback before it', async () => {
      const store = open();
      const count = await new Promise((resolve, reject) => {
        const next = (made) =>
          store.get('a', (error) =>
            error ? reject(error) : made < 20_000 ? next(made + 1) : resolve(made),
          );
        next(1);
      });
      expect(count).to.equal(20_000);
    });
  });

  describe('expiry', () => {
    const cases = {
      'cookie.expires first': [() => ({ expires: new Date(Date.now() + HOUR), maxAge: 5 }), HOUR],
      'cookie.maxAge, in milliseconds': [() => ({ maxAge: 600_000 }), 10 * MINUTE],
      'a default of one day': [() => ({ expires: null, originalMaxAge: null }), DAY],
      'ttl, in seconds': [() => ({ expires: false }), 90 * SECOND, { ttl: 90 }],
      'ttl when there is no cookie': [() => undefined, DAY],
    };
    for (const [name, [cookie, lifetime, options]] of Object.entries(cases)) {
      it(`follows ${name}`, async () => {
        const store = open(options);
        await call(store, 'set', 'a', { cookie: cookie(), passport: { user: 1 } });
        clock.advance(lifetime - 1);
        expect(await call(store, 'get', 'a')).to.have.property('passport');
        clock.advance(1);
        expect(await call(store, 'get', 'a')).to.equal(null);
      });
    }

    it('never returns, counts or touches an expired session', async () => {
      const store = open();
      for (const id of ['a', 'b', 'c']) await call(store, 'set', id, sessionFor(id));
      clock.advance(HOUR);
      await call(store, 'touch', 'a', sessionFor('a'));
      expect(await call(store, 'all')).to.deep.equal([]);
      expect(await call(store, 'ids')).to.deep.equal([]);
      expect(await call(store, 'length')).to.equal(0);
      expect(await store.sessionsOf('a')).to.deep.equal([]);
      expect(await store.destroyAllOf('a')).to.equal(0);
      expect(await call(store, 'destroy', 'b')).to.equal(0);
      expect(await call(store, 'clear')).to.equal(0);
    });
  });

  describe('touch', () => {
    it('writes nothing until 1% of the lifetime has passed', async () => {
      const store = open();
      await call(store, 'set', 'a', sessionFor(1, 100 * MINUTE));
      const observer = connect();
      const version = () => space.valueOf('PRAGMA data_version', observer);
      const before = version();
      clock.advance(MINUTE - 1);
      await call(store, 'touch', 'a', sessionFor(1, 100 * MINUTE));
      expect(version()).to.equal(before);
      clock.advance(1);
      await call(store, 'touch', 'a', sessionFor(1, 100 * MINUTE));
      expect(version()).not.to.equal(before);
    });

    it('takes a longer or shorter lifetime from the cookie, and nothing else', async () => {
      const store = open();
      await call(store, 'set', 'a', sessionFor(1));
      for (const lifetime of [DAY, MINUTE]) {
        await call(store, 'touch', 'a', sessionFor(2, lifetime));
        expect(await call(store, 'get', 'a')).to.deep.equal(sessionFor(1, lifetime));
      }
    });

    it('does nothing with disableTouch', async () => {
      const store = open({ disableTouch: true });
      await call(store, 'set', 'a', sessionFor(1));
      await call(store, 'touch', 'a', sessionFor(1, DAY));
      clock.advance(HOUR);
      expect(await call(store, 'get', 'a')).to.equal(null);
    });
  });

  describe('a destroyed session', () => {
    const endings = {
      destroy: (store) => call(store, 'destroy', 'a'),
      clear: (store) => call(store, 'clear'),
      destroyAllOf: (store) => store.destroyAllOf(1),
      'setting it expired': (store) => call(store, 'set', 'a', sessionFor(1, -1)),
      'touching it expired': (store) => call(store, 'touch', 'a', sessionFor(1, 0)),
    };
    for (const [name, end] of Object.entries(endings)) {
      it(`cannot be written back through another connection after ${name}`, async () => {
        const [store, other] = [open(), open()];
        await call(store, 'set', 'a', sessionFor(1, 2 * DAY));
        await end(store);
        clock.advance(DAY - 1);
        await store.prune();
        await call(other, 'set', 'a', sessionFor(1));
        await call(other, 'touch', 'a', sessionFor(1, DAY));
        expect(await call(other, 'get', 'a')).to.equal(null);
        expect(space.rowsIn('sessions') + space.rowsIn('sessions_signin_logins')).to.equal(0);
      });
    }

    it('cannot be written when its first save comes late', async () => {
      const store = open();
      await call(store, 'destroy', 'a');
      await call(store, 'set', 'a', sessionFor(1));
      expect(await call(store, 'get', 'a')).to.equal(null);
    });

    it('cannot be written back if it had just expired when its user signed out everywhere', async () => {
      const store = open();
      await call(store, 'set', 'a', sessionFor(1));
      clock.advance(HOUR);
      await store.destroyAllOf(1);
      await call(store, 'set', 'a', sessionFor(1));
      expect(await call(store, 'get', 'a')).to.equal(null);
    });
  });

  describe("a user's sessions", () => {
    it("tell 1 from '1', and the host's users from an isolated Passport's", async () => {
      const store = open();
      const sessions = {
        number: sessionFor(1),
        text: sessionFor('1'),
        fastify: sessionFor(1, HOUR, { passport: 1 }),
        admin: sessionFor(undefined, HOUR, { 'passport:admin': { user: 1 } }),
        both: sessionFor(0, HOUR, { 'passport:admin': { user: 1 }, 'passport:shop': { user: 7 } }),
        objectId: sessionFor({ toJSON: () => '64af' }),
        lookalike: sessionFor(undefined, HOUR, { cart: { user: 1 } }),
      };
      for (const [id, session] of Object.entries(sessions)) await call(store, 'set', id, session);
      expect(await idsOf(store, 1)).to.deep.equal(['number', 'fastify']);
      expect(await idsOf(store, '1')).to.deep.equal(['text']);
      expect(await idsOf(store, 0)).to.deep.equal(['both']);
      expect(await idsOf(store, '64af')).to.deep.equal(['objectId']);
      expect(await idsOf(store, 7, 'shop')).to.deep.equal(['both']);
      expect(await store.destroyAllOf(1, 'admin')).to.equal(2);
      expect(await call(store, 'ids'))
        .to.have.length(5)
        .and.not.include('admin');
    });

    it('follow a change of user', async () => {
      const store = open();
      await call(store, 'set', 'a', sessionFor(1));
      await call(store, 'set', 'a', sessionFor(2));
      expect(await store.destroyAllOf(1)).to.equal(0);
      expect(await store.sessionsOf(2)).to.deep.equal([{ ...sessionFor(2), id: 'a' }]);
    });

    it("do not take in a new session after the user's was deleted by hand", async () => {
      const store = open();
      await call(store, 'set', 'a', sessionFor(1));
      space.exec('DELETE FROM sessions');
      expect(space.rowsIn('sessions_signin_logins')).to.equal(0);
      await call(store, 'set', 'b', sessionFor(2));
      expect(await idsOf(store, 1)).to.deep.equal([]);
    });

    space.itWithPath('are found, ended and pruned without a scan', async () => {
      const executed = [];
      const store = open({ databaseOptions: { verbose: (sql) => executed.push(sql) } });
      executed.length = 0;
      await store.sessionsOf(1);
      await store.destroyAllOf(1);
      await store.prune();
      const db = connect();
      const plans = executed
        .filter((sql) => sql.includes('WHERE'))
        .flatMap((sql) => db.prepare(`EXPLAIN QUERY PLAN ${sql}`).all())
        .map((step) => step.detail)
        .join('\n');
      expect(plans).to.include('sessions_signin_users').and.not.include('SCAN');
    });

    it('are refused for what is no ID, so that a mistake does not pass for a sign-out', async () => {
      const store = open();
      for (const login of [[undefined], [{ id: 1 }], [''], [NaN], [1, ''], [1, {}]]) {
        expect(await rejectionOf(store.destroyAllOf(...login))).to.include({
          code: 'misconfigured',
        });
        expect(await rejectionOf(store.sessionsOf(...login))).to.include({ code: 'misconfigured' });
      }
    });
  });

  describe('callbacks', () => {
    const session = { cookie: {} };
    const calls = { get: ['a'], set: ['a', session], touch: ['a', session], destroy: ['a'] };
    for (const method of [...Object.keys(calls), 'all', 'ids', 'length', 'clear']) {
      it(`${method} calls back once: on success, when the callback throws, and when closed`, () => {
        const store = open();
        const errors = [];
        const run = (then) =>
          store[method](...(calls[method] ?? []), (error) => (errors.push(error), then?.()));
        run();
        expect(() => run(() => expect.fail("the app's own"))).to.throw("the app's own");
        store.close();
        run();
        expect(errors.map((error) => error && error.message)).to.deep.equal([
          null,
          null,
          'SqliteSessionStore: the store is closed.',
        ]);
      });
    }

    it('get an error for a lasting lock, while reads go on', async () => {
      const store = open({ databaseOptions: { timeout: 10 } });
      await call(store, 'set', 'a', sessionFor(1));
      const other = space.exec('BEGIN IMMEDIATE');
      expect(sqliteCodeOf(await rejectionOf(call(store, 'destroy', 'a')))).to.equal('SQLITE_BUSY');
      expect(await call(store, 'get', 'a')).to.deep.equal(sessionFor(1));
      other.exec('COMMIT');
      expect(await call(store, 'destroy', 'a')).to.equal(1);
    });

    it('see later changes, and hold no lock, after a read has met a lock', async () => {
      const store = open({ wal: false, databaseOptions: { timeout: 0 } });
      await call(store, 'set', 'a', sessionFor(1));
      const other = space.exec('PRAGMA busy_timeout = 0; BEGIN EXCLUSIVE');
      expect(sqliteCodeOf(await rejectionOf(call(store, 'ids')))).to.equal('SQLITE_BUSY');
      other.exec('COMMIT');
      expect(await call(store, 'get', 'a')).to.deep.equal(sessionFor(1));
      other.exec('DELETE FROM sessions');
      expect(await call(store, 'get', 'a')).to.equal(null);
    });

    it('go on working after a touch has met a lock', async () => {
      const store = open({ databaseOptions: { timeout: 0 } });
      await call(store, 'set', 'a', sessionFor(1));
      const other = space.exec('BEGIN IMMEDIATE');
      await rejectionOf(call(store, 'touch', 'a', sessionFor(1, DAY)));
      other.exec('COMMIT');
      expect(await call(store, 'destroy', 'a')).to.equal(1);
    });

    it('get an error once the app has closed its database', async () => {
      const db = connect();
      const store = open({}, db);
      db.close();
      for (const [method, args] of Object.entries(calls)) {
        expect(await rejectionOf(call(store, method, ...args))).to.be.an('error');
      }
      expect(await store.prune()).to.equal(0);
      expect(() => open({}, db)).to.throw('cannot keep sessions in the database');
    });

    it('may be left out, and a failure is then a warning', async () => {
      const warned = once(process, 'warning');
      open().destroy(7);
      expect((await warned)[0].message).to.include('a session ID must be a string');
    });
  });

  describe('opening', () => {
    const journalMode = (db) => space.valueOf('PRAGMA journal_mode', db);

    space.itWithPath(
      'creates the folders, and files that only their owner can read',
      async function () {
        if (process.platform === 'win32') this.skip();
        const file = join(space.folder, 'deep', 'down', 's.db');
        await call(open({}, file), 'set', 'a', sessionFor(1));
        for (const path of [file, `${file}-wal`])
          expect(statSync(path).mode & 0o777).to.equal(0o600);
      },
    );

    space.itWithPath('creates nothing with fileMustExist', () => {
      expect(() => open({ databaseOptions: { fileMustExist: true } })).to.throw(space.file);
      expect(existsSync(space.file)).to.equal(false);
    });

    it('uses WAL unless told not to', () => {
      open({ wal: false });
      expect(journalMode()).to.equal('delete');
      open();
      expect(journalMode()).to.equal('wal');
    });

    it("leaves an app's database as the app has it, and open", async () => {
      const db = connect(space.driver === 'node:sqlite' ? { readBigInts: true } : {});
      db.defaultSafeIntegers?.();
      db.exec('PRAGMA busy_timeout = 1234');
      db.exec("CREATE TABLE notes (text); INSERT INTO notes VALUES ('x'); PRAGMA user_version = 7");
      const store = open({ wal: false }, db);
      await call(store, 'set', 'a', sessionFor(1));
      expect(await call(store, 'get', 'a')).to.deep.equal(sessionFor(1));
      await store.prune();
      await call(store, 'close');
      expect(space.valueOf('SELECT text FROM notes', db)).to.equal('x');
      const settings = ['user_version', 'busy_timeout', 'wal_autocheckpoint', 'journal_mode'];
      expect(settings.map((name) => space.valueOf(`PRAGMA ${name}`, db))).to.deep.equal([
        7n,
        1234n,
        1000n,
        'delete',
      ]);
      open({}, db);
      expect(journalMode(db)).to.equal('wal');
    });

    it("waits for other processes' locks on an open database", () => {
      const db = connect();
      open({}, db);
      expect(space.valueOf('PRAGMA busy_timeout', db)).to.equal(5000);
    });

    it("joins the app's transaction", async () => {
      const db = connect();
      const store = open({}, db);
      await call(store, 'set', 'a', sessionFor(1));
      db.exec('BEGIN');
      expect(await call(store, 'destroy', 'a')).to.equal(1);
      db.exec('ROLLBACK');
      expect(await idsOf(store, 1)).to.deep.equal(['a']);
    });

    it('reads a file that is opened read-only', async () => {
      await call(open({ wal: false }), 'set', 'a', sessionFor(1));
      const reader = open({ databaseOptions: { readonly: true } });
      expect(await idsOf(reader, 1)).to.deep.equal(['a']);
      expect(sqliteCodeOf(await rejectionOf(reader.destroyAllOf(1)))).to.equal('SQLITE_READONLY');
    });

    it('keeps stores with different table names apart, whatever the names hold', async () => {
      const db = space.exec('CREATE TABLE users (id)');
      const names = [
        'select',
        'a"; DROP TABLE users; --',
        "it's @id ?",
        'main.users',
        'セッション',
      ];
      const stores = names.map((tableName) => open({ tableName }));
      for (const [i, store] of stores.entries()) await call(store, 'set', 'a', sessionFor(i));
      for (const [i, store] of stores.entries()) {
        expect(await store.destroyAllOf(i)).to.equal(1);
        await store.prune();
      }
      const tables = db
        .prepare('SELECT name FROM sqlite_schema')
        .all()
        .map(({ name }) => name);
      expect(tables).to.include.members(['users', ...names]);
    });

    space.itWithPath('names a bad argument or option, and creates no file', () => {
      for (const database of [undefined, ' ', { filename: 'a.db' }]) {
        expect(() => new SqliteSessionStore(database)).to.throw('the first argument must be');
      }
      const bad = {
        tableName: ['', 'a\0b', 'x'.repeat(129), 'sqlite_schema', 'passport_signin_versions', 1],
        ttl: [0, -1, '60', Infinity, NaN],
        pruneInterval: [-1, true, 2 ** 31],
        wal: ['yes'],
        tablename: ['a'],
      };
      for (const [name, values] of Object.entries(bad)) {
        for (const value of values) expect(() => open({ [name]: value })).to.throw(`"${name}"`);
      }
      expect(() => open({ databaseOptions: { timeOut: 1 } })).to.throw('Did you mean "timeout"');
      expect(existsSync(space.file)).to.equal(false);
      expect(() => open({ databaseOptions: {} }, connect())).to.throw('"databaseOptions"');
    });
  });
});
