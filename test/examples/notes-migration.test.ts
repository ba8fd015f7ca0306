// What can go wrong while notes.db is migrated. notes-upgrade.test.ts has the usual case.
import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { closingAfterEach } from '../support/http.js';
import {
  NotesVisitor,
  openNotes,
  query,
  runExample,
  scratchFolder,
  SECRET,
  spawnFile,
} from './notes-support.js';

const FIXTURE = join(import.meta.dirname, '../fixtures/notes/0582e43');
/** More than one batch. */
const USERS = 700;

describe('notes app: migrating', function () {
  this.timeout(60_000);
  const closing = closingAfterEach();
  let cwd, env;
  beforeEach(() => {
    cwd = closing(scratchFolder()).path;
    cpSync(FIXTURE, cwd, { recursive: true });
    env = { DATA_DIR: cwd, SESSION_SECRET: SECRET, PORT: '0' };
  });

  const sql = (text) => query(join(cwd, 'notes.db'), text);
  const open = async (more) => closing(await openNotes({ ...env, ...more }));
  const run = async (more) => closing(await runExample('notes', { cwd, env: { ...env, ...more } }));

  function addManyUsers() {
    sql(`WITH RECURSIVE ids(id) AS (SELECT 4 UNION SELECT id + 1 FROM ids WHERE id < ${USERS})
         INSERT INTO users (id, username, passwordHash)
         SELECT id, 'user ' || id, (SELECT passwordHash FROM users WHERE id = 1) FROM ids`);
  }

  async function expectWhole({ url }) {
    const tables = ['users', 'notes', 'signin_accounts', 'signin_identities', 'signin_passkeys'];
    const counts = tables.map((table) => sql(`SELECT count(*) AS n FROM ${table}`)[0].n);
    expect(counts).to.eql([USERS, 2, USERS, 2, 1]);
    expect(sql("SELECT name FROM sqlite_schema WHERE name GLOB 'old*'")).to.eql([]);
    expect((await new NotesVisitor(url).logIn(`user ${USERS}`)).json.user.id).to.equal(USERS);
  }

  for (const [when, text, times] of [
    ['it sets the old tables aside', 'RENAME TO oldUsers', 1],
    ['only the first batch has accounts', 'FROM oldUsers WHERE id >', 2],
    ['it drops the old tables', 'DROP TABLE oldUsers', 1],
  ]) {
    it(`goes on after it was killed when ${when}`, async () => {
      addManyUsers();
      const child = spawnFile('test/examples/notes-killed-start.ts', [text, times], { cwd, env });
      expect(await once(child, 'exit')).to.eql([null, 'SIGKILL']);
      await expectWhole(await open());
    });
  }

  it('runs once when two processes start together', async () => {
    addManyUsers();
    for (const app of await Promise.all([run(), run()])) {
      expect(app.output).to.include('Notes is at');
      await expectWhole(app);
    }
  });

  it('runs once when two starts meet at every step', async () => {
    addManyUsers();
    for (const app of await Promise.all([open(), open()])) await expectWhole(app);
  });

  it('keeps the identities of providers that are switched off', async () => {
    sql("INSERT INTO identities VALUES ('google:42', 2)");
    const off = await openNotes({ ...env, BASE_URL: 'http://notes.example' });
    await off.close();
    expect(off.providers).to.eql([]);

    const app = await open();
    expect((await app.visitor().signInWith('gitlab', 'linus')).text).to.include('No password here');
    const { id, identities } = await app.accounts.find({ key: 'google:42' });
    expect([id, identities.find((it) => it.key === 'google:42').provider]).to.eql([2, 'google']);
  });

  it('does not reuse the ID of a user or note that was deleted before', async () => {
    sql('DELETE FROM users WHERE id = 3');
    sql('DELETE FROM notes WHERE id = 2');
    const visitor = (await open()).visitor();
    expect((await visitor.register('new')).json.user.id).to.equal(4);
    expect((await visitor.post('/api/notes', { json: { text: 'New' } })).json.note.id).to.equal(3);
  });

  it('brings no deleted account back at the next start, and leaves no old secret behind', async () => {
    const [{ totp }] = sql('SELECT totp FROM users WHERE id = 1');
    await (await open()).accounts.remove(2);
    expect(await (await open()).accounts.find({ id: 2 })).to.equal(undefined);
    expect(sql('SELECT userId FROM notes')).to.eql([{ userId: 1 }]);
    expect(readFileSync(join(cwd, 'notes.db')).includes(totp)).to.equal(false);
  });

  it('refuses to start under the wrong secret, and loses no authenticator app', async () => {
    const { exitCode, output } = await run({ TOTP_SECRET: 'another secret' });
    expect(exitCode).to.equal(1);
    expect(output).to.match(/^Notes cannot start\. The authenticator app of user 1 .* TOTP_SECRET/);
    const { accounts } = await open({ SESSION_SECRET: 'a new one', TOTP_SECRET: SECRET });
    expect(await accounts.find({ id: 1 })).to.include({ totp: true, recoveryCodesLeft: 9 });
  });

  it('refuses a database that a newer version has changed', async () => {
    sql('PRAGMA user_version = 5');
    const { exitCode, output } = await run();
    expect([exitCode, output]).to.eql([
      1,
      'Notes cannot start. notes.db needs a newer version of Notes.\n',
    ]);
  });
});
