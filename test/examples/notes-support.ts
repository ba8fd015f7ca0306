import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { TOTP } from 'otpauth';
import { connect } from '../../examples/notes/database.js';
import { readSettings } from '../../examples/notes/settings.js';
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

/** With the app's own driver: two copies of SQLite in one process do not see each other's locks. */
export function query(file, sql, ...values) {
  const db = connect(file);
  try {
    return db.prepare(sql).all(values);
  } finally {
    db.close();
  }
}

/** The notes app in this process, on a free port. Its data is its own, unless DATA_DIR is given. */
export async function openNotes(env = {}, changes = { passwordCost: 4 }) {
  const folder = scratchFolder();
  const settings = readSettings({ PORT: '0', DATA_DIR: folder.path, ...env });
  const app = await startNotes({ ...settings, ...changes });

  return {
    ...app,
    dataDir: settings.dataDir,
    visitor: (headers) => new NotesVisitor(app.url, headers),
    sql: (sql, ...values) => query(join(settings.dataDir, 'notes.db'), sql, ...values),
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

  /** Calls one of the accounts' routes as a script. */
  call(path, json = {}) {
    return this.post(`/auth${path}`, { json });
  }

  async notes() {
    return (await this.get('/api/notes')).json.notes?.map(({ text }) => text);
  }

  /** Asks for a mailed code at `path`, and enters it. */
  async proveAddress(path, email) {
    await this.call(path, { email });
    return this.call('/email-code', { code: await this.mail.codeFor(email) });
  }

  async usePasskey(device) {
    const { json } = await this.call('/passkey/options');
    return this.call('/passkey', { credential: JSON.stringify(device.sign(json)) });
  }

  async newAPIKey(...scopes) {
    return (await this.call('/account/api-keys', { name: 'For a test', scopes })).json.key;
  }

  answerMock({ location }, username) {
    return this.follow(location, { method: 'POST', form: { username } });
  }
}

/** Starts one of the project's files in a process of its own. */
export function spawnFile(file, args, { cwd, env }) {
  const { TSX_TSCONFIG_PATH = join(ROOT, 'tsconfig.json') } = process.env;
  const all = ['--import', TSX, join(ROOT, file), ...args];
  return spawn(process.execPath, all, { cwd, env: { TSX_TSCONFIG_PATH, ...env } });
}

/** Runs an example's server.ts in the folder `cwd`, until it has printed `ready` or has ended. */
export async function runExample(name, { cwd, env, ready = /http:\/\/\S+\s/ }) {
  const child = spawnFile(`examples/${name}/server.ts`, [], { cwd, env: { PORT: '0', ...env } });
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

/** Starts the terminal client with its files under `folder`. */
export function startClient(folder, ...args) {
  const child = spawnFile('examples/notes-cli/main.ts', args, { env: { XDG_CONFIG_HOME: folder } });
  let output = '';
  const ended = once(child, 'close').then(([exitCode]) => ({ exitCode, output }));
  const link = new Promise((resolve) => {
    child.stderr.on('data', (chunk) => (output += chunk));
    child.stdout.on('data', (chunk) => {
      const [, url] = /^(http\S+)\n/m.exec((output += chunk)) ?? [];
      if (url) resolve(new URL(url));
    });
    ended.then(() => resolve(undefined));
  });
  return { link, ended, close: () => (child.kill(), ended) };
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
