import { join } from 'node:path';
import { expect } from 'chai';
import { connect, SCHEMA, tablesIn } from '../../examples/notes/database.js';
import { closingAfterEach } from '../support/http.js';
import { scratchFolder } from './notes-support.js';

describe('notes app: a database that another process has locked', () => {
  const closing = closingAfterEach();

  for (const [kind, query] of Object.entries({
    read: (users) => users.find(1),
    write: (users) => users.create({}),
  })) {
    it(`works again, and holds no lock, after a ${kind} has given up`, () => {
      const file = join(closing(scratchFolder()).path, 'notes.db');
      const [db, other] = [closing(connect(file, 0)), closing(connect(file, 0))];
      db.exec(SCHEMA);
      const [ours, theirs] = [tablesIn(db).users, tablesIn(other).users];
      other.exec('BEGIN EXCLUSIVE');
      expect(() => query(ours)).to.throw('locked');
      other.exec('COMMIT');

      expect([ours.create({}), theirs.create({ username: 'ada' })]).to.eql([1, 2]);
      expect(ours.find(2)).to.eql({ id: 2, name: 'ada' });
    });
  }
});
