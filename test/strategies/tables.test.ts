// Runs the schema and the queries of docs/tables.md.
import { expect } from 'chai';
import { closingAfterEach } from '../support/http.js';
import { onEachDatabase, usersOn } from './pages.js';

describe("the manual's tables", () => {
  onEachDatabase((openTables) => {
    const closing = closingAfterEach();
    let query, users;
    beforeEach(async () => {
      const database = closing(await openTables(['Ada']));
      ({ query } = database);
      ({ users } = usersOn(database));
    });

    it('makes one user for each key, even when requests arrive together', async () => {
      const keys = [...Array(10).fill('google:1'), 'google:2'];
      const ids = (await Promise.all(keys.map(users.findOrCreate))).map(({ id }) => id);
      expect([...new Set(ids)]).to.eql([ids[0], ids[10]]);
      expect(await query('SELECT id FROM users')).to.have.length(3);
      expect(await users.findOrCreate('google:1')).to.eql(await users.byId(ids[0]));
    });

    it('finds a name in any letter case, and lets only one user have it', async () => {
      expect(await users.byName('aDA')).to.include({ id: 'Ada', passwordHash: null, stamp: 1 });
      expect(await users.byName('bob')).to.equal(undefined);
      const twin = query("INSERT INTO users (id, username) VALUES ('twin', 'ada')");
      expect(String(await twin.catch((error) => error))).to.match(/unique/i);
    });

    it("deletes a user's identities with the user, and never reuses the ID", async () => {
      const { id } = await users.findOrCreate('google:1');
      await query('DELETE FROM users WHERE id = $1', id);
      expect(await query('SELECT * FROM identities')).to.eql([]);
      expect((await users.findOrCreate('google:1')).id).not.to.equal(id);
    });
  });
});
