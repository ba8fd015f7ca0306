// The fixtures are the files that version 0.1.0 wrote as these users signed up, and Ada signed in.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { openDatabase } from '../../examples/notes/database.js';
import { Authenticator } from '../support/authenticator.js';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import {
  appCode,
  openNotes,
  openNotesWithMail,
  PASSWORD,
  scratchFolder,
  SECRET,
} from './notes-support.js';

const FIXTURE = join(import.meta.dirname, '../fixtures/notes/version-0.1.0.db');
const SESSIONS = join(FIXTURE, '../version-0.1.0-sessions.db');
const COOKIE =
  's%3AN7X36_iT7Zf-ZDftQTv8JURTHc2gK_Zp.qyr%2Bi3Xypsxcxt6%2FsZZCc%2FKmyjFPUcVCI5A4yxo%2BeUw';
const NEXT_DAY = Date.parse('2026-12-25');

describe('notes app: a database of version 0.1.0', () => {
  const closing = closingAfterEach();
  let app, file;
  beforeEach(async () => {
    const { path } = closing(scratchFolder());
    copyFileSync(FIXTURE, (file = join(path, 'notes.db')));
    app = closing(await openNotesWithMail({ DATA_DIR: path }));
  });

  const idOf = async (...credentials) => (await app.visitor().logIn(...credentials)).json.user?.id;

  it('keeps its users, links and notes', async () => {
    const [ada, linus] = [app.visitor(), app.visitor()];
    await ada.signInWith('github', 'ada');
    expect(await ada.user()).to.eql({ id: 1, username: 'Ada', providers: ['github'] });
    expect((await ada.get('/notes')).text).to.include('Buy milk\nand 語');
    expect((await linus.signInWith('gitlab', 'linus')).text).to.include('No password here');
    expect(await idOf('ada', PASSWORD)).to.equal(1);
  });

  it('keeps a user signed in, whose session is still in the write-ahead log', async () => {
    const { path } = closing(scratchFolder());
    copyFileSync(FIXTURE, join(path, 'notes.db'));
    for (const end of ['', '-wal']) copyFileSync(SESSIONS + end, join(path, `sessions.db${end}`));
    await later(NEXT_DAY - Date.now(), async () => {
      const upgraded = closing(await openNotes({ DATA_DIR: path, SESSION_SECRET: SECRET }));
      const ada = upgraded.visitor({ cookie: `notes=${COOKIE}` });
      expect(await ada.user()).to.include({ username: 'Ada' });
    });
  });

  it('signs in every name, also with a password that would be refused today', async () => {
    expect(await idOf('Alan   Turing', 'password')).to.equal(5);
    expect(await idOf('alan turing', 'password')).to.equal(5);
    expect(await idOf('O’Brien', PASSWORD)).to.equal(6);
    expect((await app.visitor().register('Alan Turing')).status).to.equal(409);
  });

  it('keeps two users apart whose names would be one today', async () => {
    const grace = app.visitor();
    await grace.logIn('Grace  Hopper', 'two spaces here');
    await grace.submit('/profile/password', { password: PASSWORD });
    expect(await idOf('Grace  Hopper', PASSWORD)).to.equal(3);
    expect(await idOf('Grace Hopper', 'one space here')).to.equal(4);
  });

  it('lets an old user add an address, a passkey and an authenticator app', async () => {
    const [ada, byMail, byPasskey] = [app.visitor(), app.visitor(), app.visitor()];
    const device = new Authenticator(app.url);
    await ada.logIn('ada');
    await ada.proveAddress('/profile/email', 'ada@example.com');
    await ada.addPasskey(device);
    const { key } = await ada.setUpAuthenticator();

    await byMail.proveAddress('/login/email', 'ada@example.com');
    const { text } = await byMail.submitAndFollow('/login/code', { code: appCode(key) });
    expect(text).to.include('Buy milk');
    expect((await byPasskey.usePasskey(device)).text).to.include('Buy milk');
  });

  it('opens again once it is migrated, but not once a newer version has changed it', () => {
    expect(closing(openDatabase(file)).users.byId(1)).to.include({ username: 'Ada' });
    app.sql('PRAGMA user_version = 99');
    expect(() => openDatabase(file)).to.throw('needs a newer version');
  });
});
