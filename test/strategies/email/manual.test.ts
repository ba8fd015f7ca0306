// Runs the example of docs/email.md as it stands there, with its SQL, and reads its mail over SMTP.
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import Database from 'better-sqlite3';
import { expect } from 'chai';
import { verifyPassword } from 'passport-signin';
import { SMTPServer } from 'smtp-server';
import ts from 'typescript';
import { serve, Visitor } from '../../support/http.js';
import { SECRET } from '../../support/set-up-app.js';
import { snippetsIn } from '../../support/snippets.js';

const ROOT = join(import.meta.dirname, '../../..');

/** The whole app, and the blocks that add routes to it. They import nothing twice. */
async function programInManual() {
  const blocks = (await snippetsIn(ROOT, 'docs/email.md')).filter(({ code }) =>
    code.includes('app.post('),
  );
  expect(blocks).to.have.length(3);
  const compilerOptions = { target: 'es2023', module: 'esnext' };
  const scripts = blocks.map(
    ({ code }) => ts.transpileModule(code, { compilerOptions }).outputText,
  );
  return scripts.join('\n').replace("import { EmailStrategy } from 'passport-signin';", '');
}

/** A mail server on loopback. `mailTo(address)` waits for the next mail to that recipient alone. */
async function startInbox() {
  const arrivals = new EventEmitter();
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    async onData(stream, { envelope }, done) {
      const quoted = await text(stream);
      const body = quoted.replaceAll('=\r\n', '').replaceAll('=3D', '=');
      arrivals.emit(envelope.rcptTo.map((it) => it.address).join(), body);
      done();
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `smtp://127.0.0.1:${server.server.address().port}`,
    mailTo: async (address) => (await once(arrivals, address))[0],
    close: () => new Promise((resolve) => server.close(resolve)),
  };
}

describe('the app in the manual of EmailStrategy', () => {
  let folder, inbox, child, site, db;

  before(async function () {
    this.timeout(120_000);
    folder = await mkdtemp(join(tmpdir(), 'signin-email-'));
    inbox = await startInbox();
    const { port, close } = await serve(() => {});
    await close();
    const env = {
      ...process.env,
      SECRET,
      SMTP_URL: inbox.url,
      DATABASE: join(folder, 'app.db'),
      PORT: port,
    };
    const args = ['--import=tsx', '--input-type=module', '--eval', await programInManual()];
    const cwd = import.meta.dirname;
    child = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] });
    const [line] = await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
    site = `http://localhost:${port}`;
    expect(String(line)).to.include(site);
    db = new Database(env.DATABASE, { readonly: true });
  });

  after(async () => {
    db?.close();
    if (child?.kill()) await once(child, 'exit');
    await inbox.close();
    await rm(folder, { recursive: true });
  });

  const newBrowser = () => new Visitor(site, { accept: 'text/html' });
  const submit = (browser, path, form) => browser.follow(path, { method: 'POST', form });
  const homeOf = async (browser) => (await browser.follow('/')).text;
  const rowsOf = (address) => db.prepare('SELECT * FROM users WHERE address = ?').all(address);

  /** Asks for a mail, opens its link and submits the form there. Gives the page that follows. */
  async function prove(browser, email, { path = '/login', ...fields } = {}) {
    const mail = inbox.mailTo(email);
    const asked = await submit(browser, path, { email, ...fields });
    expect(asked.text).to.include(`We sent a code to ${email}.`);
    const [link] = /http:\S+/.exec(await mail);
    await newBrowser().get(link); // As a mail scanner would.
    const [, code] = /name="code".* value="(\w+)"/.exec((await browser.get(link)).text);
    return submit(browser, '/login', { code });
  }
  async function signedInAs(address) {
    const browser = newBrowser();
    expect((await prove(browser, address)).text).to.equal(`Signed in as ${address}`);
    return browser;
  }

  it('signs up, and then signs in to the same account', async () => {
    await signedInAs('ada@example.com');
    await signedInAs('ada@example.com');
    expect(rowsOf('ada@example.com').map((it) => it.email_key)).to.deep.equal([
      'email:ada@example.com',
    ]);
  });

  it('says that a code is wrong, and shows the query as text', async () => {
    const browser = newBrowser();
    await submit(browser, '/login', { email: 'typo@example.com' });
    expect((await submit(browser, '/login', { code: 'x' })).text).to.include('That code is wrong');
    expect((await browser.get('/login/code?code="><b>')).text).not.to.include('<b>');
    expect(rowsOf('typo@example.com')).to.deep.equal([]);
  });

  it('changes an address, tells the old one, and ends the other sessions', async () => {
    const [browser, other] = [
      await signedInAs('old@example.com'),
      await signedInAs('old@example.com'),
    ];
    const [{ id }] = rowsOf('old@example.com');
    const notice = inbox.mailTo('old@example.com');
    const page = await prove(browser, 'new@example.com', { path: '/account/address' });
    expect(page.text).to.equal('Signed in as new@example.com');
    expect(await notice).to.include('is now new@example.com');
    expect(await homeOf(other)).to.include('Send me a code');

    await signedInAs('old@example.com');
    expect(rowsOf('new@example.com')[0].id).to.equal(id);
    expect(rowsOf('old@example.com')[0].id).not.to.equal(id);
  });

  it("does not move another account's address", async () => {
    await signedInAs('taken@example.com');
    const browser = await signedInAs('bob@example.com');
    const page = await prove(browser, 'taken@example.com', { path: '/account/address' });
    expect(page.url).to.include('failure=not_allowed');
    expect(await homeOf(browser)).to.equal('Signed in as bob@example.com');
  });

  it('sets a forgotten password, says so by mail, and ends the other sessions', async () => {
    const [address, password] = ['grace@example.com', 'plum tree on a hill'];
    const [browser, other] = [newBrowser(), await signedInAs(address)];
    expect((await submit(browser, '/password', { password })).text).to.include('Send me a code');
    expect((await prove(browser, address, { returnTo: '/password' })).text).to.include(
      'New password',
    );
    expect((await submit(browser, '/password', { password: address })).text).to.include('too easy');

    const notice = inbox.mailTo(address);
    expect((await submit(browser, '/password', { password })).text).to.include('Signed in');
    expect(await notice).to.include('Password changed');
    expect(await verifyPassword(password, rowsOf(address)[0].password_hash)).to.equal(true);
    expect(await homeOf(other)).to.include('Send me a code');
  });
});
