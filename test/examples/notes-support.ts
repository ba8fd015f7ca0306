import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { TOTP } from 'otpauth';
import { readSettings } from '../../examples/notes/settings.js';
import { Sqlite } from '../../examples/notes/sqlite.js';
import { startNotes } from '../../examples/notes/start.js';
import { Visitor } from '../support/http.js';
import { startMailServer } from './notes-mail-server.js';

const ROOT = join(import.meta.dirname, '../..');
const TSX = pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href;

export const PASSWORD = 'correct horse';
export const SECRET = '4f9c2b7e1a6d8035c4e9f2a7b1d60835';
export const AS_BROWSER = { accept: 'text/html' };

export function scratchFolder() {
  const path = mkdtempSync(join(tmpdir(), 'signin-notes-'));
  return { path, close: () => rmSync(path, { recursive: true, force: true }) };
}

/** The notes app in this process, on a free port. Its data is its own, unless DATA_DIR is given. */
export async function openNotes(env = {}, changes = { passwordCost: 4 }) {
  const folder = scratchFolder();
  const settings = readSettings({ PORT: '0', DATA_DIR: folder.path, ...env });
  const app = await startNotes({ ...settings, ...changes });

  // With the app's own driver: two copies of SQLite in one process do not see each other's locks.
  function query(file, sql, ...values) {
    const db = new Sqlite(join(settings.dataDir, file));
    try {
      return db.all(sql, ...values);
    } finally {
      db.close();
    }
  }

  return {
    ...app,
    dataDir: settings.dataDir,
    visitor: (headers) => new NotesVisitor(app.url, headers),
    sql: (sql, ...values) => query('notes.db', sql, ...values),
    sessionSQL: (sql) => query('sessions.db', sql),
    /** The text of every stored session. */
    storedSessions: () =>
      query('sessions.db', 'SELECT data FROM sessions WHERE data IS NOT NULL').map((it) => it.data),
    /** Makes every login an hour older. */
    ageLogins: () =>
      query(
        'sessions.db',
        `UPDATE sessions SET data = json_replace(data, '$.signinLogin.at', ?) WHERE data IS NOT NULL`,
        Date.now() - 60 * 60 * 1000,
      ),
    async close() {
      await app.close();
      folder.close();
    },
  };
}

/** The same, with its mail going to the server `mail`. */
export async function openNotesWithMail(env = {}) {
  const mail = await startMailServer();
  const app = await openNotes({ SMTP_URL: mail.url, ...env });
  return {
    ...app,
    mail,
    visitor: (headers) => Object.assign(app.visitor(headers), { mail }),
    close: () => app.close().finally(mail.close),
  };
}

/** What an authenticator app shows. The code that set it up is spent, so the default is the next. */
export function appCode(secret, stepsAhead = 1) {
  return new TOTP({ secret }).generate({ timestamp: Date.now() + stepsAhead * 30_000 });
}

export class NotesVisitor extends Visitor {
  /** Posts a form, as one of the app's own pages would. */
  submit(path, form = {}) {
    return this.post(path, { form, headers: { ...AS_BROWSER, origin: this.site } });
  }

  /** Posts a form, and gives the page that it leads to. */
  async submitAndFollow(path, form) {
    const reply = await this.submit(path, form);
    return reply.location ? this.follow(reply.location, { headers: AS_BROWSER }) : reply;
  }

  register(username, password = PASSWORD) {
    return this.post('/auth/register', { json: { username, password } });
  }

  logIn(username, password = PASSWORD) {
    return this.post('/auth/login', { json: { username, password } });
  }

  async user() {
    return (await this.get('/auth/profile')).json.user;
  }

  async signInWith(provider, username) {
    return this.answerMock(await this.get(`/auth/${provider}`), username);
  }

  async link(provider, username) {
    return this.answerMock(await this.submit(`/profile/link/${provider}`), username);
  }

  /** Asks for a code on the form `path`, and enters it. Gives the page that follows. */
  async proveAddress(path, email) {
    await this.submit(path, { email });
    const { code } = await this.mail.codeFor(email);
    return this.submitAndFollow('/login/email/code', { code });
  }

  async setUpAuthenticator() {
    const { text } = await this.get('/profile/authenticator');
    const [, key] = /secret=(\w+)/.exec(text);
    const page = await this.submit('/profile/authenticator', { code: appCode(key, 0) });
    return { key, recoveryCodes: recoveryCodesOn(page) };
  }

  async addPasskey(device, traits) {
    const { json } = await this.post('/profile/passkeys/options');
    const credential = JSON.stringify(device.register(json, traits));
    return this.submitAndFollow('/profile/passkeys', { credential });
  }

  async usePasskey(device, traits) {
    const { json } = await this.post('/login/passkey/options');
    const credential = JSON.stringify(device.sign(json, traits));
    return this.submitAndFollow('/login/passkey', { credential });
  }

  answerMock({ location }, username) {
    return this.follow(location, { method: 'POST', form: { username } });
  }
}

export const recoveryCodesOn = ({ text }) => text.match(/(?<=<li><code>)[^<]+/g);

/** Runs an example's server.ts in the folder `cwd`, until it has printed `ready` or has ended. */
export async function runExample(name, { cwd, env, ready = /http:\/\/\S+\s/ }) {
  const { TSX_TSCONFIG_PATH = join(ROOT, 'tsconfig.json') } = process.env;
  const args = ['--import', TSX, join(ROOT, 'examples', name, 'server.ts')];
  const child = spawn(process.execPath, args, {
    cwd,
    env: { TSX_TSCONFIG_PATH, PORT: '0', ...env },
  });
  const ended = once(child, 'close');
  let output = '';
  await new Promise((resolve) => {
    child.stderr.on('data', (chunk) => (output += chunk));
    child.stdout.on('data', (chunk) => ready.test((output += chunk)) && resolve());
    ended.then(resolve);
  });
  return {
    output,
    exitCode: child.exitCode,
    url: /http:\/\/\S+/.exec(output)?.[0],
    async close() {
      child.kill();
      await ended;
    },
  };
}

/** Collects what the app logs as errors during each test of the calling suite. */
export function catchingErrorLog() {
  const { error } = console;
  const lines = [];
  beforeEach(() => {
    lines.length = 0;
    console.error = (line) => lines.push(String(line));
  });
  afterEach(() => (console.error = error));
  return lines;
}
