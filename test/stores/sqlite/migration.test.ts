import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'chai';
import { call, sessionFor } from '../support.js';
import { describeOnEachDriver, idsOf } from './support.js';

describeOnEachDriver('SqliteSessionStore: existing files', (space) => {
  function useFixture(name) {
    copyFileSync(new URL(`../../fixtures/sqlite/${name}.db`, import.meta.url), space.file);
  }

  function edit(sql) {
    space.exec(sql).close();
  }

  function expectRefusal(message) {
    const before = readFileSync(space.file);
    expect(() => space.open())
      .to.throw(message)
      .with.property('code', 'misconfigured');
    expect(readFileSync(space.file).equals(before), 'the file is as it was').to.equal(true);
    // An app's own database stays open, and so keeps its side files.
    if (space.driver !== 'better-sqlite3') return;
    expect(readdirSync(space.folder)).to.deep.equal(['sessions.db']);
  }

  for (const name of ['express-sqlite', 'connect-sqlite', 'version-1']) {
    it(`opens ${name}.db with its live sessions, again and again`, async () => {
      useFixture(name);
      for (const tableName of [undefined, 'Sessions', 'sessions']) {
        const store = space.open({ tableName });
        expect(await call(store, 'ids')).to.have.members(['ada', 'grace', 'no-lifetime']);
        expect(await call(store, 'get', 'ada')).to.include({ note: 'Grüße ✓' });
        expect(await idsOf(store, 1)).to.have.members(['ada', 'no-lifetime']);
        expect(await idsOf(store, '1')).to.deep.equal(['grace']);
        expect(await idsOf(store, 0, 'admin')).to.deep.equal(['grace']);
        store.close();
      }
      expect(await space.open().destroyAllOf(1)).to.equal(2);
    });
  }

  it('honours the tombstones of a version 1 file', async () => {
    useFixture('version-1');
    const store = space.open({ pruneInterval: false });
    await call(store, 'set', 'destroyed', sessionFor(1));
    expect(await call(store, 'get', 'destroyed')).to.equal(null);
  });

  it("takes connect-sqlite's expiry from the row, where its touch leaves it", async () => {
    useFixture('connect-sqlite');
    edit(`UPDATE sessions SET expired = iif(sid = 'sess:expired', ${Date.UTC(2100)}, 1)`);
    const sessions = await call(space.open(), 'all');
    expect(sessions.map(({ id, cookie }) => [id, cookie.expires])).to.deep.equal([
      ['expired', '2100-01-01T00:00:00.000Z'],
    ]);
  });

  it('migrates many sessions, and skips damaged ones', async () => {
    useFixture('express-sqlite');
    edit(`
      WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2500)
      INSERT INTO Sessions SELECT 'copy-' || i, data FROM n, Sessions WHERE id = 'ada';
      INSERT INTO Sessions VALUES ('damaged', '{"cook'), (NULL, '{"cookie":{}}')`);
    expect(await call(space.open(), 'length')).to.equal(2503);
  });

  it('starts afresh after its table was dropped', async () => {
    useFixture('version-1');
    edit('DROP TABLE sessions');
    const store = space.open();
    for (const id of ['a', 'b']) await call(store, 'set', id, sessionFor(2));
    expect(await idsOf(store, '1')).to.deep.equal([]);
    expect(await idsOf(store, 2)).to.deep.equal(['a', 'b']);
  });

  describe('refuses, and leaves untouched,', () => {
    it('a file that is no database', () => {
      writeFileSync(space.file, 'Dear diary,\n'.repeat(100));
      expectRefusal(/(sessions\.db"|the database):.*not a database/);
    });

    it('a newer schema', () => {
      useFixture('version-1');
      edit('UPDATE passport_signin_versions SET version = 2');
      expectRefusal(/version 2.*Upgrade passport-signin/);
    });

    it('an unknown table or view, in any letter case', () => {
      edit('CREATE TABLE SESSIONS (id INTEGER PRIMARY KEY, speaker TEXT)');
      expectRefusal(/not a session table.*another tableName/);
      edit('DROP TABLE sessions; CREATE VIEW sessions AS SELECT 1 AS id, 2 AS data');
      expectRefusal('not a session table');
    });

    it("an app's table that has the columns of express-sqlite's", () => {
      edit(`CREATE TABLE sessions (id TEXT PRIMARY KEY, data TEXT NOT NULL);
        INSERT INTO sessions VALUES ('keynote', '{"room":4}')`);
      expectRefusal('none is a session');
    });

    it('a table with sessions under another prefix', () => {
      useFixture('connect-sqlite');
      edit("UPDATE sessions SET sid = 'shop:grace' WHERE sid = 'sess:grace'");
      expectRefusal('lack the prefix "sess:"');
    });

    it("a table that the app's rows or triggers depend on", () => {
      useFixture('express-sqlite');
      edit(`CREATE TABLE carts (session REFERENCES Sessions ON DELETE CASCADE);
        INSERT INTO carts VALUES ('ada')`);
      expectRefusal('a foreign key');
      edit('DROP TABLE carts; CREATE TRIGGER audit AFTER DELETE ON Sessions BEGIN SELECT 1; END');
      expectRefusal('a trigger');
    });

    it("a file in which one of the store's other names is taken", () => {
      useFixture('express-sqlite');
      edit('CREATE TABLE sessions_signin_tombstones (epitaph)');
      expectRefusal('already exists');
    });
  });
});
