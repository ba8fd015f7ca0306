import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { accountsSchema } from '../../../lib/accounts/store/index.js';
import { dialectOf, useDatabases } from '../databases.js';
import { ALL_KINDS, rejectionOf, storeOn, whole } from './samples.js';

const statementsIn = (sql) => sql.split(/;\n/).filter((statement) => statement.trim());

describe('accountsSchema', () => {
  it('refuses an unknown dialect', () => {
    for (const name of ['oracle', 'toString', undefined]) {
      expect(() => accountsSchema(name)).to.throw('"sqlite", "postgres" or "mysql"');
    }
  });
});

for (const kind of ALL_KINDS) {
  describe(`the accounts' schema on ${kind}`, () => {
    const dialect = dialectOf(kind);
    const databases = useDatabases(kind);
    const fixture = readFileSync(
      join(import.meta.dirname, `../../fixtures/accounts/v1-${dialect}.sql`),
      'utf8',
    );

    async function databaseWith(statements) {
      const db = await databases.fresh();
      for (const sql of statements) await db.query(sql);
      return db;
    }

    it('still begins with version 1 as it was released', () => {
      const [schema] = fixture.split('\n-- Sample rows\n');
      expect(accountsSchema(dialect).slice(0, schema.length)).to.equal(schema);
    });

    it('opens a database of version 1 whole', async () => {
      const { accounts, steps, limiter } = await storeOn(await databaseWith(statementsIn(fixture)));
      expect(await accounts.list({ limit: 5 })).to.eql([whole(7), whole('ada')]);
      expect((await accounts.list({ after: 7, limit: 5 }))[0].id).to.equal('ada');
      expect((await accounts.find('identityKey', 'gitlab:ada')).id).to.equal('ada');
      expect(await steps.get('step')).to.equal('sealed');
      expect(
        (await limiter({ name: 'tries', points: 5, duration: 0 }).get('ada')).consumedPoints,
      ).to.equal(3);
    });

    it("changes nothing under migrate: false, and accepts accountsSchema's tables", async () => {
      const db = await databases.fresh();
      const { message } = await rejectionOf(storeOn(db, { migrate: false }));
      expect(message).to.include(`accountsSchema('${dialect}')`);
      await rejectionOf(db.query('SELECT * FROM signin_schema'));
      for (const sql of statementsIn(accountsSchema(dialect))) await db.query(sql);
      const { accounts } = await storeOn(db, { migrate: false });
      await accounts.insert([whole(7)]);
      expect(await accounts.get(7)).to.eql(whole(7));
    });

    it('refuses a newer database', async () => {
      const db = await databases.fresh();
      await storeOn(db);
      await db.query('INSERT INTO signin_schema (version) VALUES (999)');
      for (const migrate of [true, false]) {
        expect((await rejectionOf(storeOn(db, { migrate }))).message).to.include('version 999');
      }
    });

    if (dialect === 'mysql') {
      it('finishes a migration that was cut off after any statement', async function () {
        this.timeout(60_000);
        const statements = statementsIn(accountsSchema(dialect));
        for (let count = 1; count < statements.length; count++) {
          const { accounts } = await storeOn(await databaseWith(statements.slice(0, count)));
          await accounts.insert([whole(7)]);
          expect(await accounts.get(7)).to.eql(whole(7));
        }
      });
    } else {
      it('leaves nothing of a migration that fails half-way', async () => {
        const db = await databaseWith(['CREATE TABLE signin_steps (other TEXT)']);
        await rejectionOf(storeOn(db));
        await db.query('DROP TABLE signin_steps');
        await rejectionOf(db.query('SELECT * FROM signin_accounts'));
        expect(await (await storeOn(db)).accounts.list({ limit: 1 })).to.eql([]);
      });
    }
  });
}
