import { once } from 'node:events';
import { statSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { expect } from 'chai';
import { readEnvFile } from '../../examples/notes/env-file.js';
import { readSettings, SETTING_NAMES } from '../../examples/notes/settings.js';
import { closingAfterEach, serve } from '../support/http.js';
import {
  appCode,
  AS_BROWSER,
  catchingErrorLog,
  NotesVisitor,
  openNotes,
  PASSWORD,
  runExample,
  scratchFolder,
  SECRET,
} from './notes-support.js';

describe('notes app: settings', function () {
  this.timeout(60_000);
  const closing = closingAfterEach();
  const logged = catchingErrorLog();
  const PRODUCTION = { NODE_ENV: 'production', SESSION_SECRET: SECRET };
  const GITHUB = { GITHUB_CLIENT_ID: 'real-id', GITHUB_CLIENT_SECRET: 'real-secret' };
  let folder;
  beforeEach(() => (folder = closing(scratchFolder()).path));

  const settingsOf = (...sources) => readSettings({ DATA_DIR: folder }, ...sources);
  const run = async (env, ready) => closing(await runExample('notes', { cwd: folder, env, ready }));
  function saveEnv(content) {
    writeFileSync(join(folder, '.env'), content);
    return join(folder, '.env');
  }

  const readEnv = (content) => readEnvFile(saveEnv(content), ['A', 'B', 'C', 'EMPTY']);

  it('prints its address, and keeps a login through a restart', async () => {
    const first = await run();
    expect(first.url).to.match(/^http:\/\/localhost:\d+$/);
    const visitor = new NotesVisitor(first.url);
    await visitor.signInWith('github', 'ada');
    await first.close();

    const { json } = await visitor.copy((await run()).url).get('/auth/profile');
    expect(json.user).to.eql({ id: 1, username: null, providers: ['github'] });
  });

  it('names an inbox that shows the mail, under no name but its own', async () => {
    const { output, url } = await run({}, /shown at \S+\s/);
    const inbox = /shown at (\S+)/.exec(output)[1];
    await new NotesVisitor(url).call('/email', { email: 'ada@example.com' });
    // The mail goes out just after the answer.
    while (!(await (await fetch(inbox)).text()).includes('To ada@example.com'));
    const [reply] = await once(get(inbox, { headers: { host: 'elsewhere.example' } }), 'response');
    expect(reply.resume().statusCode).to.equal(403);
  });

  it('offers no passkeys where browsers would refuse them', async () => {
    const addresses = ['http://127.0.0.1:3000', 'http://notes.example', 'https://[::1]'];
    for (const env of [PRODUCTION, ...addresses.map((BASE_URL) => ({ BASE_URL }))]) {
      const { port } = closing(await openNotes(env));
      const { json } = await new NotesVisitor(`http://127.0.0.1:${port}`).get('/auth/session');
      expect(json?.methods.passkey, JSON.stringify(env)).to.equal(false);
    }
  });

  it('refuses to start in production, as .env asks, without a secret', async () => {
    saveEnv('\ufeffNODE_ENV=production\r\nSESSION_SECRET=\r\n');
    const { exitCode, output } = await run();
    expect(exitCode).to.equal(1);
    expect(output).to.match(/^Notes cannot start\. In production SESSION_SECRET must .*\n$/);
  });

  it('takes .env.example as no settings at all', () => {
    const example = readEnvFile(
      join(import.meta.dirname, '../../.env.example'),
      SETTING_NAMES,
      expect.fail,
    );
    expect([...Object.keys(example), 'NODE_ENV']).to.have.members(SETTING_NAMES);
    expect(settingsOf(example)).to.eql(settingsOf());
    expect(settingsOf()).to.include({ host: '127.0.0.1', port: 3000 });
  });

  it('lets the environment win over the file, unless its value is empty', () => {
    const settings = settingsOf({ PORT: '1', HOST: '::1' }, { PORT: '2', HOST: '' });
    expect(settings).to.include({ port: 2, host: '::1' });
  });

  it('reads .env however an editor saved it', () => {
    const text = '\ufeffA=1\r\nEMPTY=\r\n  # café\r\nB = "two é" \r\nexport C=3 # three';
    const utf16 = () => Buffer.from(text, 'utf16le');
    for (const content of [text, text.replaceAll('\n', ''), utf16(), utf16().swap16()]) {
      expect(readEnv(content)).to.eql({ A: '1', EMPTY: '', B: 'two é', C: '3' });
    }
  });

  it('names a line of .env that it cannot read, without quoting it', () => {
    for (const content of ['A=1\nB: secret', Buffer.from('A=1\nB=secrét', 'latin1')]) {
      expect(() => readEnv(content)).to.throw(/^Line 2 of \S+ must be NAME=value/);
    }
  });

  it('names a line of .env whose value could be cut short or misread', () => {
    const values = ['se#cret', '#secret', 'se #cret', '"secret', '"se"cret"', '“secret”'];
    for (const line of [...values.map((it) => `B=${it}`), 'A=secret']) {
      expect(() => readEnv(`A=1\n${line}`), line)
        .to.throw(/^Line 2 of /)
        .with.property('message')
        .that.does.not.include('cret');
    }
  });

  it('takes a quoted value as it stands, and lets no empty line undo it', () => {
    const env = readEnv(`A="se#cret" #why\nB='C:\\notes "x"'\nC="C:\\new"\nA=\nEMPTY= # none`);
    expect(env).to.eql({ A: 'se#cret', B: 'C:\\notes "x"', C: 'C:\\new', EMPTY: '' });
  });

  it('names a misspelt setting by its line, and suggests the right one', async () => {
    saveEnv('\nSESION_SECRET=x\ngithub_client_id=x\nPROT=1\nc2VjcmV0=');
    const { output, url } = await run();
    expect(output).to.match(/^Line 2 of .env .* Did you mean SESSION_SECRET\?$/m);
    expect(output).to.match(/^Line 3 of .env .* Did you mean GITHUB_CLIENT_ID\?$/m);
    expect(output).to.match(/^Line 4 of .env .* Did you mean PORT\?$/m);
    expect(output).to.match(/^Line 5 of .env .* See .env.example.$/m);
    expect(output).not.to.include('c2VjcmV0');
    expect(url).to.be.a('string');
  });

  it('says in one line what to do when its port is taken', async () => {
    const { port } = closing(await serve(() => {}));
    const { exitCode, output } = await run({ PORT: String(port) });
    expect(exitCode).to.equal(1);
    expect(output).to.match(/^Notes cannot start\. Port \d+ is taken\..* set PORT .*\n$/);
  });

  for (const [env, message] of [
    [{ GITHUB_CLIENT_ID: 'x' }, 'GITHUB_CLIENT_SECRET must be too'],
    [{ GOOGLE_CLIENT_SECRET: 'x' }, 'GOOGLE_CLIENT_ID must be too'],
    [{ GITLAB_CLIENT_SECRET: 'x' }, 'GITLAB_CLIENT_ID must be too'],
    [{ PORT: 'http' }, 'PORT must'],
    [{ PORT: '65536' }, 'PORT must'],
    [{ BASE_URL: 'notes.example' }, 'BASE_URL must'],
    [{ BASE_URL: 'https://notes.example/app' }, 'BASE_URL must'],
    [{ REDIS_URL: 'localhost:6379' }, 'REDIS_URL must'],
    [{ SMTP_URL: 'smtp.example.com' }, 'SMTP_URL must'],
    [{ SMTP_URL: 'smtps://user:123#45@smtp.example.com' }, 'SMTP_URL must'],
    [{ SMTP_URL: 'smtps://user:123?45@smtp.example.com' }, 'SMTP_URL must'],
    [{ MAIL_FROM: 'Notes' }, 'MAIL_FROM must'],
    [{ ...PRODUCTION, TOTP_SECRET: 'short' }, 'TOTP_SECRET must'],
    [{ ...PRODUCTION, SMTP_URL: 'smtp://localhost' }, 'BASE_URL must'],
    [{ TRUST_PROXY: 'yes' }, 'TRUST_PROXY must'],
    [{ ...PRODUCTION, SESSION_SECRET: SECRET.slice(1) }, 'SESSION_SECRET must'],
    [{ ...PRODUCTION, SESSION_SECRET: 'changeme'.repeat(8) }, 'SESSION_SECRET must'],
    [{ ...PRODUCTION, ...GITHUB }, 'BASE_URL must'],
    [{ ...PRODUCTION, BASE_URL: 'http://notes.example' }, 'BASE_URL must'],
  ]) {
    it(`says "${message}" for ${Object.entries(env).at(-1).join('=')}`, () => {
      expect(() => settingsOf(env)).to.throw(message);
    });
  }

  it('switches only the configured providers to the real ones', async () => {
    const app = closing(await openNotes({ ...GITHUB, GITLAB_CLIENT_ID: 'public-id' }));
    const startOf = async (name) => new URL((await app.visitor().get(`/auth/${name}`)).location);
    const github = await startOf('github');
    expect(github.origin).to.equal('https://github.com');
    expect(github.searchParams.get('redirect_uri')).to.equal(`${app.url}/auth/github/callback`);
    expect((await startOf('gitlab')).origin).to.equal('https://gitlab.com');
    expect((await startOf('google')).origin).to.equal(app.mock.url);
  });

  it('starts no mock and no inbox for an address that others can reach', async () => {
    const app = closing(await openNotes({ BASE_URL: 'http://notes.example' }));
    expect([app.mock, app.mail.send, app.providers]).to.eql([undefined, undefined, []]);
  });

  it('in production offers only configured providers, with a secure cookie', async () => {
    const env = { ...PRODUCTION, ...GITHUB, BASE_URL: 'https://localhost/', TRUST_PROXY: '1' };
    const app = closing(await openNotes(env));
    const proxied = { 'x-forwarded-proto': 'https' };
    const visitor = new NotesVisitor(`http://127.0.0.1:${app.port}`, proxied);
    const { json, headers } = await visitor.get('/auth/session');
    expect([app.mock, app.mail.send]).to.eql([undefined, undefined]);
    expect(json.methods).to.eql({
      ...{ password: true, emailCode: false, passkey: true },
      providers: [{ name: 'github', label: 'GitHub' }],
    });
    expect(headers.get('content-security-policy')).to.include('upgrade-insecure-requests');
    expect((await visitor.get('/auth/google')).status).to.equal(404);
    const cookie = (await visitor.register('ada')).headers.get('set-cookie');
    expect(cookie).to.match(/^__Host-notes=.*HttpOnly; Secure; SameSite=Lax$/);
    expect(await visitor.user()).to.include({ username: 'ada' });
    // The proxy has changed the Host header, so only BASE_URL shows that this page is ours.
    const ours = { headers: { origin: 'https://localhost' } };
    expect((await visitor.post('/auth/login', ours)).status).to.equal(400);
  });

  it('in production without BASE_URL, leads no browser to localhost', async () => {
    const app = closing(await openNotes({ ...PRODUCTION, TRUST_PROXY: '1' }));
    const proxied = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'notes.example' };
    const [owner, browser] = [app.visitor(proxied), app.visitor({ ...proxied, ...AS_BROWSER })];
    await owner.register('ada');
    const { key } = (await owner.call('/account/totp/key')).json;
    await owner.call('/account/totp', { code: appCode(key, 0) });

    const headers = { origin: 'https://notes.example', 'sec-fetch-site': 'same-origin' };
    const post = (path, form) => browser.post(path, { form, headers });
    const replies = [
      await browser.get('/notes'),
      await browser.get('/auth/account'),
      await post('/auth/sign-in', { username: 'ada', password: PASSWORD }),
      await post('/auth/second-factor', { code: appCode(key) }),
    ];
    expect(replies.map(({ location }) => location?.split('?')[0])).to.eql([
      '/auth/sign-in',
      '/auth/sign-in',
      '/auth/second-factor',
      '/notes',
    ]);
  });

  it('keeps its files from other users of the machine', async () => {
    const { dataDir } = closing(await openNotes());
    for (const file of ['notes.db', 'sessions.db', 'session-secret']) {
      expect(statSync(join(dataDir, file)).mode & 0o777, file).to.equal(0o600);
    }
  });

  it('tells the operator when a secure cookie cannot be set', async () => {
    const app = closing(await openNotes(PRODUCTION));
    const visitor = app.visitor({ 'x-forwarded-proto': 'https' });
    const { status, json } = await visitor.register('ada');
    expect([status, json.error.code]).to.eql([500, 'server_error']);
    expect(logged.join()).to.include('TRUST_PROXY');
  });
});
