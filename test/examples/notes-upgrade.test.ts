// The fixtures are the files that each release wrote as these users signed up, and Ada signed in.
import { createPrivateKey } from 'node:crypto';
import { copyFileSync, cpSync, readFileSync } from 'node:fs';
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
  recoveryCodesOn,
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

describe('notes app: the databases of release 0582e43', () => {
  const closing = closingAfterEach();
  const folder = join(import.meta.dirname, '../fixtures/notes/0582e43');
  const held = JSON.parse(readFileSync(join(folder, 'users.json'), 'utf8'));
  const ADA = { id: 1, username: 'Ada', providers: ['github'] };
  let app;

  /** A test that runs a minute after the files were written. */
  const itThen = (title, test) =>
    it(title, () =>
      later(held.now + 60_000 - Date.now(), async () => {
        const { path } = closing(scratchFolder());
        cpSync(folder, path, { recursive: true });
        app = closing(
          await openNotesWithMail({ DATA_DIR: path, SESSION_SECRET: held.sessionSecret }),
        );
        await test();
      }),
    );

  function browserThat(name) {
    const visitor = app.visitor();
    visitor.cookies.set('notes', held.cookies[name]);
    return visitor;
  }

  function adasDevice() {
    const device = new Authenticator(app.url);
    const privateKey = createPrivateKey({ key: held.passkey.privateKey, format: 'jwk' });
    device.keys.push({ ...held.passkey, privateKey });
    return device;
  }

  async function userAfter(firstStep, code) {
    const visitor = app.visitor();
    await firstStep(visitor);
    expect(await visitor.user(), 'before the second factor').to.equal(undefined);
    await visitor.submit('/login/code', { code });
    return visitor.user();
  }
  const byPassword = (visitor) => visitor.logIn('ada', held.password);

  itThen('keeps a user signed in, with their notes and their profile', async () => {
    const ada = browserThat('signedIn');
    expect(await ada.user()).to.eql(ADA);
    expect((await ada.get('/notes')).text).to.include('Buy milk\nand 語');
    const { text } = await ada.get('/profile');
    for (const part of ['ada@example.com', '9 left', 'Firefox on Linux']) {
      expect(text).to.include(part);
    }
  });

  itThen('lets that login, which had a second factor, make new recovery codes', async () => {
    const page = await browserThat('signedIn').submit('/profile/recovery-codes');
    expect(recoveryCodesOn(page)).to.have.length(10);
  });

  itThen('keeps a user signed out, who can come back through their provider', async () => {
    const linus = browserThat('signedOut');
    expect(await linus.user()).to.equal(undefined);
    expect((await linus.signInWith('gitlab', 'linus')).text).to.include('No password here');
  });

  itThen("takes the password and the authenticator app's code", async () => {
    expect(await userAfter(byPassword, appCode(held.totpKey))).to.eql(ADA);
  });

  itThen('takes the provider, the address and the recovery codes that are left', async () => {
    const { spent, unused } = held.recoveryCodes;
    const byMail = (visitor) => visitor.proveAddress('/login/email', 'ada@example.com');
    expect(await userAfter((it) => it.signInWith('github', 'ada'), unused[0])).to.eql(ADA);
    expect(await userAfter(byMail, unused[1])).to.eql(ADA);
    expect(await userAfter(byPassword, spent)).to.equal(undefined);
  });

  itThen('takes the passkey', async () => {
    const ada = app.visitor();
    await ada.usePasskey(adasDevice());
    expect(await ada.user()).to.eql(ADA);
  });

  itThen('finishes a sign-in that owed its second factor', async () => {
    const ada = browserThat('owesCode');
    expect(await ada.user()).to.equal(undefined);
    const { location } = await ada.submit('/login/code', { code: appCode(held.totpKey) });
    expect([location, await ada.user()]).to.eql(['/profile', ADA]);
  });

  itThen('takes a code that was already mailed', async () => {
    const alan = browserThat('awaitsMail');
    await alan.submit('/login/email/code', { code: held.mailedCode });
    expect((await alan.get('/profile')).text).to.include('alan@example.com');
  });

  itThen('takes the answer to a challenge that was already sent', async () => {
    const ada = browserThat('hasChallenge');
    const credential = JSON.stringify(adasDevice().sign(held.passkeyOptions));
    await ada.submit('/login/passkey', { credential });
    expect(await ada.user()).to.eql(ADA);
  });

  itThen('turns on an authenticator app whose key was already shown', async () => {
    const code = appCode(held.newKey, 0);
    const page = await browserThat('hasNewKey').submit('/profile/authenticator', { code });
    expect(recoveryCodesOn(page)).to.have.length(10);
  });
});
