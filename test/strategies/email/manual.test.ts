// Runs the code of docs/email.md and docs/forgotten-password.md, and reads their mail over SMTP.
import { EventEmitter, once } from 'node:events';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import express from 'express';
import { Passport } from 'passport';
import * as library from 'passport-signin';
import { SMTPServer } from 'smtp-server';
import { serve, Visitor } from '../../support/http.js';
import { logIn, SECRET } from '../../support/set-up-app.js';
import { onEachDatabase, pageOf, run, usersOn } from '../pages.js';

const emailPage = await pageOf('email.md');
const passwordPage = await pageOf('forgotten-password.md');

const atLowCost = {
  ...library,
  hashPassword: (password) => library.hashPassword(password, { cost: 4 }),
  LocalStrategy: function (options) {
    return new library.LocalStrategy({ ...options, cost: 4 });
  },
};

/** Serves a page's whole example, with a home page. */
async function startExample(script, database, SMTP_URL, more = {}) {
  const [app, passport, { query }] = [express(), new Passport(), database];
  const { url, close } = await serve(app);
  const env = { ORIGIN: url, SMTP_URL, EMAIL_SECRET: SECRET, SESSION_SECRET: SECRET };
  const { users } = usersOn(database);
  const modules = { 'passport-signin': atLowCost };
  const names = { app, passport, query, users, env, modules, ...more };
  const findOrCreate = run(script, names, "typeof findOrCreate === 'function' && findOrCreate");
  app.get('/', passport.authenticate('signed-in'), (req, res) => {
    res.send(`Signed in as ${req.user.address}`);
  });
  return { url, close, findOrCreate };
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

describe('the manual on e-mail and forgotten passwords', () => onEachDatabase(exampleTests));

function exampleTests(openTables) {
  const [first, password] = ['seven green kettles', 'plum tree on a hill'];
  let inbox, db, emailOnly, withPasswords, withBoth;

  before(async () => {
    inbox = await startInbox();
    db = await openTables();
    emailOnly = await startExample(emailPage.compiled('createTransport'), db, inbox.url);
    const script = passwordPage.compiled('createTransport');
    withPasswords = await startExample(script, db, inbox.url);
    // The change that email.md describes, by which an unknown address signs up.
    const [from, to] = ['byEmailKey', 'findOrCreate({'].map((it) =>
      emailPage.blockWith(it, 'inlineCode'),
    );
    const { findOrCreate } = emailOnly;
    withBoth = await startExample(script.replace(from, to), db, inbox.url, { findOrCreate });
  });

  after(async () => {
    for (const part of [emailOnly, withPasswords, withBoth, db, inbox]) await part?.close();
  });

  const newBrowser = (site = withPasswords) => new Visitor(site.url, { accept: 'text/html' });
  const submit = (browser, path, form) => browser.follow(path, { method: 'POST', form });
  const homeOf = async (browser) => (await browser.follow('/')).text;
  const rowsOf = (address) => db.query('SELECT * FROM users WHERE address = $1', address);

  /** Asks for a mail, opens its link and submits the form there. Gives the page that follows. */
  async function prove(browser, path, email) {
    const mail = inbox.mailTo(email);
    const asked = await submit(browser, path, { email });
    const isEmailPage = path === '/login/email';
    expect(asked.text).to.include(isEmailPage ? `We sent a code to ${email}.` : 'from the mail');
    const [link] = /http:\S+/.exec(await mail);
    await newBrowser().get(link); // As a mail scanner would.
    const [, code] = /name="code".* value="(\w+)"/.exec((await browser.get(link)).text);
    return submit(browser, '/login/email', { code });
  }
  async function signedInAs(address, site = emailOnly) {
    const browser = newBrowser(site);
    await prove(browser, site === emailOnly ? '/login/email' : '/forgot', address);
    expect(await homeOf(browser)).to.equal(`Signed in as ${address}`);
    return browser;
  }
  async function signedUp(username, address?) {
    const browser = newBrowser();
    await usersOn(db).users.create(username, await atLowCost.hashPassword(first));
    await logIn(browser, username, { password: first });
    if (address) await prove(browser, '/account/address', address);
    expect(await homeOf(browser)).to.equal(`Signed in as ${address ?? null}`);
    return browser;
  }

  it('signs up, and then signs in to the same account', async () => {
    await signedInAs('ada@example.com');
    await signedInAs('ada@example.com');
    expect((await rowsOf('ada@example.com')).map((it) => it.email_key)).to.deep.equal([
      'email:ada@example.com',
    ]);
  });

  it('says that a code is wrong, and shows the query as text', async () => {
    for (const site of [emailOnly, withPasswords]) {
      const browser = newBrowser(site);
      await submit(browser, '/login/email', { email: 'typo@example.com' });
      expect((await submit(browser, '/login/email', { code: 'x' })).text).to.include(
        'That code is wrong',
      );
      expect((await browser.get('/login/email?code="><b>')).text).not.to.include('<b>');
    }
    expect(await rowsOf('typo@example.com')).to.deep.equal([]);
  });

  it('changes an address, tells the old one, and ends the other sessions', async () => {
    const browser = await signedUp('olive', 'old@example.com');
    const other = await signedInAs('old@example.com', withPasswords);
    const [{ id }] = await rowsOf('old@example.com');
    const notice = inbox.mailTo('old@example.com');
    const page = await prove(browser, '/account/address', 'new@example.com');
    expect(page.text).to.equal('Signed in as new@example.com');
    expect(await notice).to.include('is now new@example.com');
    expect(await homeOf(other)).to.include('Username');

    await signedInAs('old@example.com', withBoth);
    expect((await rowsOf('new@example.com'))[0].id).to.equal(id);
    expect((await rowsOf('old@example.com'))[0].id).not.to.equal(id);
  });

  it("does not move another account's address, and says why", async () => {
    await signedUp('tom', 'taken@example.com');
    const browser = await signedUp('bob', 'bob@example.com');
    const page = await prove(browser, '/account/address', 'taken@example.com');
    expect(page.url).to.include('failure=not_allowed');
    expect(page.text).to.include('Another account has that address');
    expect(await homeOf(browser)).to.equal('Signed in as bob@example.com');
  });

  it('makes no account for an unknown address, and says why', async () => {
    for (const browser of [newBrowser(), await signedUp('una')]) {
      const page = await prove(browser, '/forgot', 'unknown@example.com');
      expect(page.text).to.include('No account has verified that address');
    }
    expect(await rowsOf('unknown@example.com')).to.deep.equal([]);
  });

  it('asks again for a mistyped address, on the same page', async () => {
    const browser = await signedUp('tim');
    for (const path of ['/account/address', '/forgot']) {
      const { url, text } = await submit(browser, path, { email: 'nope' });
      expect(new URL(url).pathname).to.equal(path);
      expect(text).to.include('not filled in correctly').and.include('name="email"');
    }
  });

  it('sets a forgotten password, says so by mail, and ends the other sessions', async () => {
    const [address, path] = ['grace@example.com', '/account/password'];
    const [browser, other] = [newBrowser(), await signedUp('grace', address)];
    for (let guess = 0; guess < 10; guess++) await logIn(browser, 'grace', { password: 'wrong' });
    expect((await logIn(browser, 'grace', { password: first })).location).to.include('throttled');
    expect((await submit(browser, path, { password })).text).to.include('Username');
    expect((await prove(browser, '/forgot', address)).url).to.match(/\/account\/password$/);
    expect((await submit(browser, path, { password: address })).text).to.include('too easy');

    const notice = inbox.mailTo(address);
    expect((await submit(browser, path, { password })).text).to.include('Signed in');
    expect(await notice).to.include('password was changed');
    const [{ passwordHash }] = await rowsOf(address);
    expect(await library.verifyPassword(password, passwordHash)).to.equal(true);
    expect(await homeOf(other)).to.include('Username');
    const old = await submit(other, '/login', { username: 'grace', password: first });
    expect(old.text).to.include('Wrong username or password.');
    expect((await logIn(other, 'grace', { password })).location).to.equal('/');
  });

  it('sets a password for a user who has no name', async () => {
    const browser = await signedInAs('alan@example.com', withBoth);
    const notice = inbox.mailTo('alan@example.com');
    expect((await submit(browser, '/account/password', { password })).text).to.include('Signed in');
    await notice;
  });

  it('changes the password of a user who has no address', async () => {
    const browser = await signedUp('joan');
    expect((await submit(browser, '/account/password', { password })).text).to.include('Signed in');
    expect((await logIn(newBrowser(), 'joan', { password })).location).to.equal('/');
  });
}
