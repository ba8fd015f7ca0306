import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { expect } from 'chai';
import pg from 'pg';
import { dialectOf, useDatabases } from '../databases.js';
import { ALL_KINDS, bare, FUTURE, login, PAST, rejectionOf, storeOn, whole } from './samples.js';

const restamp = (account) => ({ ...account, stamp: 'new' });

async function expectToWork(db) {
  const { accounts, steps, limiter } = await storeOn(db);
  await accounts.insert([whole(7)]);
  expect(await accounts.get(7)).to.eql(whole(7));
  expect((await accounts.findLogin(7, 'app')).login).to.eql(whole(7).logins[1]);
  expect(await accounts.replace(7, 'totp', 'sealed', 'sealed')).to.equal(true);
  expect(
    (await rejectionOf(accounts.insert([bare(8, { email: '7@example.com' })]))).field,
  ).to.equal('email');
  await steps.put('key', '🦊', FUTURE);
  expect(await steps.take('key')).to.equal('🦊');
  expect(await limiter({ name: 'a', points: 1, duration: 9 }).consume('key', 1)).to.eql({
    consumedPoints: 1,
    msBeforeNext: 9000,
  });
}

/** Stands before the test's server. After `silence()`, no connection made so far or in the silence answers again. */
async function proxyTo(url) {
  const sockets = new Set();
  let isSilent = false;
  const server = createServer((client) => {
    sockets.add(client.on('error', () => {}));
    if (isSilent) return;
    const upstream = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
    sockets.add(upstream);
    client.pipe(upstream).pipe(client);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: Object.assign(new URL(url), { port: server.address().port }).href,
    silence() {
      isSilent = true;
      sockets.forEach((socket) => socket.unpipe());
    },
    resume: () => (isSilent = false),
    close() {
      sockets.forEach((socket) => socket.destroy());
      server.close();
    },
  };
}

describe("the accounts' database", () => {
  it('must be a pool or a synchronous SQLite database', async () => {
    const { default: AsyncDatabase } = await import('libsql/promise');
    for (const database of [
      undefined,
      'postgres://',
      {},
      new pg.Client(),
      new AsyncDatabase(':memory:', {}),
    ]) {
      expect((await rejectionOf(storeOn({ database }))).message).to.include('"database" must be');
    }
  });
});

for (const kind of ALL_KINDS.filter((it) => dialectOf(it) === 'sqlite')) {
  describe(`the accounts' store beside the app on ${kind}`, () => {
    const databases = useDatabases(kind);
    let db, store, accounts;

    beforeEach(async () => {
      db = await databases.fresh();
      store = await storeOn(db);
      ({ accounts } = store);
      await accounts.insert([whole(7)]);
    });

    it("works with BigInts and with the driver's other settings", async () => {
      const other = await databases.fresh(kind === 'node:sqlite' ? { readBigInts: true } : {});
      other.database.defaultSafeIntegers?.(true);
      await expectToWork(other);
    });

    it('finishes a transaction before any other code runs, and restores the timeout', async () => {
      await db.query('PRAGMA busy_timeout = 1234');
      const updating = accounts.update(7, restamp);
      expect(db.database.inTransaction ?? db.database.isTransaction).to.equal(false);
      expect((await db.query('SELECT stamp FROM signin_accounts'))[0].stamp).to.equal('new');
      expect((await db.query('PRAGMA busy_timeout'))[0].timeout).to.equal(1234);
      await updating;
    });

    it("waits for the app's transaction, whose rollback then undoes nothing of its own", async () => {
      await db.query('BEGIN');
      const updating = accounts.update(7, restamp);
      expect((await accounts.get(7)).stamp).to.equal('stamp');
      await db.query('ROLLBACK');
      await updating;
      expect((await accounts.get(7)).stamp).to.equal('new');
    });

    for (const journal of ['WAL', 'DELETE']) {
      it(`waits for another connection's lock, and then sees its change, in ${journal} mode`, async () => {
        await db.query(`PRAGMA journal_mode = ${journal}`);
        const other = await databases.open(db.description);
        await other.query('BEGIN EXCLUSIVE; DELETE FROM signin_logins');
        const calls = [accounts.update(7, restamp), accounts.findLogin(7, 'app')];
        await other.query('COMMIT');
        expect((await Promise.all(calls))[0].before.logins).to.eql([]);
        expect((await accounts.findLogin(7, 'app')).login).to.equal(undefined);
      });
    }

    it('keeps no lock because of a read that had to wait', async () => {
      await db.query('PRAGMA journal_mode = DELETE');
      const other = await databases.open(db.description);
      await accounts.findLogin(7, 'app');
      await other.query('BEGIN EXCLUSIVE');
      const waiting = accounts.findLogin(7, 'app');
      await other.query('COMMIT');
      await accounts.find('id', 7);
      await other.query('DELETE FROM signin_logins');
      expect((await waiting).login).to.equal(undefined);
    });

    it('fails once the database is closed', async () => {
      await db.close();
      expect((await rejectionOf(accounts.findLogin(7, 'app'))).message).to.include('closed');
    });

    if (kind !== 'better-sqlite3') return;

    it('gives up on a lock that stays', async () => {
      await (await databases.open(db.description)).query('BEGIN IMMEDIATE');
      expect((await rejectionOf(accounts.update(7, restamp))).message).to.include('SQLITE_BUSY');
    });

    async function statementsOf(work) {
      const log = [];
      const other = await storeOn(
        await databases.open(db.description, { verbose: (sql) => log.push(sql) }),
      );
      const atStart = log.splice(0);
      await work(other);
      const ours = (all) =>
        all.filter((sql) => /^(SELECT|INSERT|UPDATE|DELETE).* signin_(?!schema)/s.test(sql));
      return { atStart: ours(atStart), statements: ours(log) };
    }

    it('writes only the columns that changed', async () => {
      const { statements } = await statementsOf((it) =>
        it.accounts.update(7, (account) => {
          account.logins[0].device = 'Safari';
          return restamp(account);
        }),
      );
      expect(statements.filter((sql) => !sql.startsWith('SELECT'))).to.eql([
        "UPDATE signin_accounts SET stamp = 'new' WHERE id = '7'",
        "UPDATE signin_logins SET device = 'Safari' WHERE account_id = '7' AND id = 'browser'",
      ]);
    });

    it('makes one query for a login, and seven for a page of accounts', async () => {
      await accounts.insert(Array.from({ length: 50 }, (_, index) => whole(`user${index}`)));
      expect(
        (await statementsOf((it) => it.accounts.findLogin(7, 'app'))).statements,
      ).to.have.length(1);
      expect(
        (await statementsOf((it) => it.accounts.list({ limit: 50 }))).statements,
      ).to.have.length(7);
    });

    it('reads no whole table', async () => {
      const { atStart, statements } = await statementsOf(async ({ accounts, steps, limiter }) => {
        for (const by of ['id', 'email', 'username', 'identityKey']) await accounts.find(by, 'a');
        for (const by of ['usernameKey', 'hint']) await accounts.findAll(by, 'a');
        await accounts.findLogin(7, 'app');
        await accounts.touchLogin(7, 'app', { lastSeenAt: PAST });
        await accounts.touchPasskey(await accounts.findPasskey('key-7'));
        await accounts.anyHasTotp();
        await accounts.list({ after: 1, limit: 5 });
        await accounts.update(7, (it) => ({
          ...it,
          usernameKey: 'a',
          isUsernameImported: false,
          logins: [],
        }));
        await accounts.remove(7);
        await steps.take('a');
        await limiter({ name: 'a', points: 1, duration: 1 }).get('a');
      });
      expect(statements).to.have.length.above(30);
      for (const sql of [...atStart, ...statements]) {
        const plan = (await db.query(`EXPLAIN QUERY PLAN ${sql}`)).map(({ detail }) => detail);
        expect(plan.join('\n'), sql).not.to.match(/^SCAN (?!hinted|.*signin_accounts_totp)/m);
      }
    });
  });
}

for (const kind of ALL_KINDS.filter((it) => dialectOf(it) !== 'sqlite')) {
  describe(`the accounts' store on a ${kind} server`, () => {
    const databases = useDatabases(kind);
    const poolOf = (size) => (kind === 'mysql' ? { connectionLimit: size } : { max: size });

    async function withAccount(options) {
      const db = await databases.fresh(options);
      const { accounts } = await storeOn(db);
      await accounts.insert([whole(7)]);
      return { db, accounts };
    }

    async function untilBlocked(db) {
      const waiting = {
        postgres: 'SELECT 1 FROM pg_locks WHERE NOT granted',
        mysql:
          "SELECT 1 FROM information_schema.processlist WHERE info LIKE 'UPDATE signin_logins%'",
      };
      while ((await db.query(waiting[kind])).length === 0) await sleep(10);
    }

    /** Holds an update of the browser's login at the point where it has locked and read the account. */
    async function heldUpdate() {
      const { db, accounts } = await withAccount();
      const other = await databases.open(db.description, poolOf(1));
      await other.query('BEGIN');
      await other.query(`UPDATE signin_logins SET last_seen_at = ${PAST + 5} WHERE id = 'browser'`);
      const seen = [];
      const updating = accounts.update(7, (account) => {
        seen.push(account.logins[0].lastSeenAt);
        account.logins[0].device = 'Safari';
        return account;
      });
      await untilBlocked(db);
      return { accounts, other, seen, updating };
    }

    it('keeps what another wrote to a row during an update', async () => {
      const { accounts, other, updating } = await heldUpdate();
      await other.query('COMMIT');
      await updating;
      expect((await accounts.get(7)).logins[0]).to.include({
        device: 'Safari',
        lastSeenAt: PAST + 5,
      });
    });

    it('runs an update again after a deadlock', async () => {
      const { accounts, other, seen, updating } = await heldUpdate();
      // PostgreSQL ends the one that notices first, and MySQL the one that has written less.
      if (kind === 'postgres') await other.query("SET deadlock_timeout = '20s'");
      await other.query("UPDATE signin_accounts SET stamp = 'other' WHERE id = '7'");
      await other.query('COMMIT');
      await updating;
      expect(seen).to.eql([PAST, PAST + 5]);
      expect((await accounts.get(7)).logins[0].device).to.equal('Safari');
    });

    it('quotes no value in an error, and leaves the only connection usable', async () => {
      const { db, accounts } = await withAccount(poolOf(1));
      const logins = [login('a', { familyHash: 'family-7' })];
      const error = await rejectionOf(accounts.insert([bare(8, { logins })]));
      expect(error.code).to.equal('misconfigured');
      expect(inspect(error)).not.to.include('family-7');
      expect(await db.query('SELECT id FROM signin_accounts')).to.eql([{ id: '7' }]);
    });

    it('fails while the server is down, and recovers', async function () {
      this.timeout(60_000);
      const { db, accounts } = await withAccount();
      await databases.server.stop();
      const calls = [accounts.findLogin(7, 'app'), accounts.update(7, restamp), storeOn(db)];
      const errors = await Promise.all(calls.map(rejectionOf)).finally(databases.server.start);
      for (const { message } of errors) expect(message).to.include('database failed');
      expect(await accounts.get(7)).to.eql(whole(7));
    });

    it('gives up on a silent server, and never uses those connections again', async () => {
      const { description } = (await withAccount()).db;
      const proxy = await proxyTo(description.url);
      try {
        const db = await databases.open({ ...description, url: proxy.url });
        const { accounts } = await storeOn(db);
        await Promise.all([accounts.get(7), accounts.get(7)]);
        proxy.silence();
        const calls = [
          accounts.findLogin(7, 'app'),
          accounts.update(7, restamp),
          accounts.insert([bare(1), bare(2)]),
          storeOn(db),
        ];
        for (const { message } of await Promise.all(calls.map(rejectionOf))) {
          expect(message).to.include('no answer in time');
        }
        proxy.resume();
        expect(await Promise.all([accounts.get(7), accounts.get(7)])).to.eql([whole(7), whole(7)]);
      } finally {
        proxy.close();
      }
    });

    if (kind === 'postgres') {
      it("ignores the app's type parsers", async () => {
        await expectToWork(
          await databases.fresh({ types: { getTypeParser: () => () => 'wrong' } }),
        );
      });

      it('refuses a pool in binary mode', async () => {
        const db = await databases.fresh({ binary: true });
        expect((await rejectionOf(storeOn(db))).message).to.include('"binary"');
      });

      it('sees the latest lists after a wait, whatever the default isolation', async () => {
        const { description } = (await withAccount()).db;
        const options = `-c search_path=${description.schema} -c default_transaction_isolation=repeatable\\ read`;
        const { accounts } = await storeOn(await databases.open(description, { options }));
        const add = (account) => ({
          ...account,
          logins: [...account.logins, login(`${account.logins.length}`)],
        });
        await Promise.all(Array.from({ length: 10 }, () => accounts.update(7, add)));
        expect((await accounts.get(7)).logins).to.have.length(12);
      });

      it('goes on when prepared statements are lost, as behind a proxy', async () => {
        const { db, accounts } = await withAccount(poolOf(1));
        await accounts.findLogin(7, 'app');
        expect(await db.query('SELECT 1 FROM pg_prepared_statements')).to.have.length(1);
        await db.query('DEALLOCATE ALL');
        expect((await accounts.findLogin(7, 'app')).login.id).to.equal('app');
      });
    } else {
      it('takes a pool in the callback form', async () => {
        await expectToWork({ database: (await databases.fresh()).database.pool });
      });

      for (const options of [
        {
          rowsAsArray: true,
          supportBigNumbers: true,
          bigNumberStrings: true,
          namedPlaceholders: true,
        },
        { nestTables: true, typeCast: () => 'wrong' },
        { charset: 'latin1', typeCast: false, flags: ['-FOUND_ROWS'] },
      ]) {
        it(`ignores the pool's ${Object.keys(options).join(', ')}`, async () => {
          await expectToWork(await databases.fresh(options));
        });
      }

      it('works under other SQL modes', async () => {
        const db = await databases.fresh();
        db.database.pool.on('connection', (it) =>
          it.query("SET sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES'"),
        );
        await expectToWork(db);
      });

      it('refuses a pool without autocommit', async () => {
        const db = await databases.fresh();
        db.database.pool.on('connection', (it) => it.query('SET autocommit = 0'));
        expect((await rejectionOf(storeOn(db))).message).to.include('autocommit');
      });
    }
  });
}
