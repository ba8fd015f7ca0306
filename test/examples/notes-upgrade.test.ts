// The fixtures are the files that each release wrote as these users signed up, and Ada signed in.
import { createPrivateKey } from 'node:crypto';
import { copyFileSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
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

function deviceWith(passkey, { url }) {
  const device = new Authenticator(url);
  const privateKey = createPrivateKey({ key: passkey.privateKey, format: 'jwk' });
  device.keys.push({ ...passkey, privateKey });
  return device;
}

describe('notes app: a database of version 0.1.0', () => {
  const closing = closingAfterEach();
  let app;
  beforeEach(async () => {
    const { path } = closing(scratchFolder());
    copyFileSync(FIXTURE, join(path, 'notes.db'));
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
    await grace.call('/account/password', { password: PASSWORD });
    expect(await idOf('Grace  Hopper', PASSWORD)).to.equal(3);
    expect(await idOf('Grace Hopper', 'one space here')).to.equal(4);
  });

  it('lets an old user add an address and an authenticator app', async () => {
    const [ada, byMail] = [app.visitor(), app.visitor()];
    await ada.logIn('ada');
    await ada.proveAddress('/account/email', 'ada@example.com');
    const { key } = (await ada.call('/account/totp/key')).json;
    await ada.call('/account/totp', { code: appCode(key, 0) });

    await byMail.proveAddress('/email', 'ada@example.com');
    await byMail.call('/second-factor', { code: appCode(key) });
    expect(await byMail.notes())
      .to.eql(await ada.notes())
      .and.include('Buy milk\nand 語');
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
        await app.accounts.close(); // Its last mails must go out before the clock jumps back.
      }),
    );

  function browserThat(name) {
    const visitor = app.visitor();
    visitor.cookies.set('notes', held.cookies[name]);
    return visitor;
  }

  const adasDevice = () => deviceWith(held.passkey, app);

  async function userAfter(firstStep, code) {
    const visitor = app.visitor();
    await firstStep(visitor);
    expect(await visitor.user(), 'before the second factor').to.equal(undefined);
    await visitor.call('/second-factor', { code });
    return visitor.user();
  }
  const byPassword = (visitor) => visitor.logIn('ada', held.password);

  itThen('keeps a user signed in, with their notes and their account', async () => {
    const ada = browserThat('signedIn');
    expect(await ada.user()).to.eql(ADA);
    expect((await ada.get('/notes')).text).to.include('Buy milk\nand 語');
    const { json } = await ada.get('/auth/account');
    expect(json).to.include({ email: 'ada@example.com', totp: true, recoveryCodesLeft: 9 });
    expect(json.passkeys.map(({ device }) => device)).to.eql(['Firefox on Linux']);
    expect(json.sessions).to.have.length(1);
  });

  itThen('lets that login, which had a second factor, make new recovery codes', async () => {
    const { json } = await browserThat('signedIn').call('/account/recovery-codes');
    expect(json.recoveryCodes).to.have.length(10);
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
    const byMail = (visitor) => visitor.proveAddress('/email', 'ada@example.com');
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
    const { location } = await ada.submit('/auth/second-factor', { code: appCode(held.totpKey) });
    expect([location, await ada.user()]).to.eql(['/profile', ADA]);
  });

  itThen('takes the answer to a challenge that was already sent', async () => {
    const ada = browserThat('hasChallenge');
    await ada.call('/passkey', {
      credential: JSON.stringify(adasDevice().sign(held.passkeyOptions)),
    });
    expect(await ada.user()).to.eql(ADA);
  });

  itThen('refuses a code that was already mailed, and sends a new one', async () => {
    const alan = browserThat('awaitsMail');
    expect((await alan.call('/email-code', { code: held.mailedCode })).json.code).to.equal(
      'state_mismatch',
    );
    expect((await alan.proveAddress('/email', 'alan@example.com')).json.user.id).to.equal(4);
  });
});

describe('notes app: the databases of version 4', () => {
  const closing = closingAfterEach();
  const folder = join(import.meta.dirname, '../fixtures/notes/version-4');

  it('keeps a login, every way in, an API key and the notes', async () => {
    const held = JSON.parse(readFileSync(join(folder, 'users.json'), 'utf8'));
    await later(held.now + 60_000 - Date.now(), async () => {
      const { path } = closing(scratchFolder());
      cpSync(folder, path, { recursive: true });
      const app = closing(
        await openNotesWithMail({ DATA_DIR: path, SESSION_SECRET: held.sessionSecret }),
      );
      const visitors = [
        app.visitor({ cookie: `notes=${held.cookie}` }),
        app.visitor({ authorization: `Bearer ${held.apiKey}` }),
      ];
      for (const [firstStep, code] of [
        [(it) => it.logIn('ada', held.password), appCode(held.totpKey)],
        [(it) => it.signInWith('github', 'ada'), held.recoveryCodes[0]],
        [(it) => it.proveAddress('/email', 'ada@example.com'), held.recoveryCodes[1]],
      ]) {
        visitors.push(app.visitor());
        await firstStep(visitors.at(-1));
        await visitors.at(-1).call('/second-factor', { code });
      }
      visitors.push(app.visitor());
      await visitors.at(-1).usePasskey(deviceWith(held.passkey, app));
      for (const [index, visitor] of visitors.entries()) {
        expect(await visitor.notes(), `visitor ${index}`).to.eql(['Buy milk\nand 語']);
      }
      // User 2 has deleted their account.
      expect((await app.visitor().register('new')).json.user.id).to.equal(3);
    });
  });
});
