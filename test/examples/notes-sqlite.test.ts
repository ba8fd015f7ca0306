import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { openDatabase } from '../../examples/notes/database.js';
import { Sqlite } from '../../examples/notes/sqlite.js';
import { closingAfterEach } from '../support/http.js';
import { scratchFolder } from './notes-support.js';

describe('notes app: on libsql', () => {
  const closing = closingAfterEach();
  let file, db, other;
  beforeEach(() => {
    file = join(closing(scratchFolder()).path, 'notes.db');
    [db, other] = [closing(new Sqlite(file, 0)), closing(new Sqlite(file, 0))];
    db.exec('CREATE TABLE counts (n INTEGER); INSERT INTO counts VALUES (0)');
  });

  const read = (from) => from.one('SELECT n FROM counts').n;
  const add = (to) => to.run('UPDATE counts SET n = n + 1');

  it('keeps its file from other users of the machine', () => {
    expect(statSync(file).mode & 0o777).to.equal(0o600);
  });

  for (const [kind, statement] of Object.entries({ read, write: add })) {
    it(`works again, and holds no lock, after a ${kind} has met a lock`, () => {
      read(db);
      other.exec('BEGIN EXCLUSIVE');
      expect(() => statement(db)).to.throw('locked');
      other.exec('COMMIT');

      db.atomically(() => add(db));
      expect(read(db)).to.equal(1);
      add(other);
      expect(read(db)).to.equal(2);
    });
  }

  it('undoes work that throws', () => {
    const work = () => add(db) && db.run('INSERT INTO missing VALUES (1)');
    expect(() => db.atomically(work)).to.throw('no such table');
    expect(read(db)).to.equal(0);
  });

  it('throws once it is closed', () => {
    db.close();
    expect(() => db.atomically(() => read(db))).to.throw('is closed');
  });

  it('gives a note back whole, whatever characters it has', () => {
    const { users, notes } = closing(openDatabase(file));
    const { id } = users.findOrCreate('github:1');
    notes.add(id, 'before\0after 語 🙂');
    expect(notes.of(id)[0].text).to.equal('before\0after 語 🙂');
  });
});
