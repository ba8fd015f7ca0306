// Runs the code of docs/email.md and docs/forgotten-password.md, and reads their mail over SMTP.
import { EventEmitter, once } from 'node:events';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import express from 'express';
import { Passport } from 'passport';
import { hashPassword, LocalStrategy, verifyPassword } from 'passport-signin';
import { SMTPServer } from 'smtp-server';
import { serve, Visitor } from '../../support/http.js';
import { LAND, logIn, PASSWORD, SECRET } from '../../support/set-up-app.js';
import { onEachDatabase, pageOf, run, usersOn } from '../pages.js';

const emailPage = await pageOf('email.md');
const passwordPage = await pageOf('forgotten-password.md');

/** The pages' code, with a home page and the sign-up that they describe. */
async function startExample(database, SMTP_URL) {
  const [app, passport, { query }] = [express(), new Passport(), database];
  const { url, close } = await serve(app);
  const env = { ORIGIN: url, SMTP_URL, EMAIL_SECRET: SECRET, SESSION_SECRET: SECRET };
  const names = { app, passport, query, env };
  const made = '{ auth, mailer, options, findOrCreate }';
  Object.assign(names, run(emailPage.compiled('createTransport'), names, made));
  run(emailPage.compiled('linkTo'), names);
  run(passwordPage.compiled('hashPassword'), names);

  passport.use(new LocalStrategy({ findUser: usersOn(database).users.byName, cost: 4 }));
  app.post('/login', passport.authenticate('local', LAND));
  async function signUp(req, _res, next) {
    const sql = 'INSERT INTO users (id, username, "passwordHash") VALUES ($1, $1, $2) RETURNING *';
    const [user] = await query(sql, req.body.username, await hashPassword(PASSWORD, { cost: 4 }));
    await names.auth.signIn(req, user);
    next();
  }
  app.post('/register', signUp, passport.authorize('email'));
  app.get('/', passport.authenticate('signed-in'), (req, res) => {
    res.send(`Signed in as ${req.user.address}`);
  });
  return { url, close };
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
  let inbox, site, db;

  before(async () => {
    inbox = await startInbox();
    db = await openTables();
    site = await startExample(db, inbox.url);
  });

  after(async () => {
    for (const part of [site, db, inbox]) await part?.close();
  });

  const newBrowser = () => new Visitor(site.url, { accept: 'text/html' });
  const submit = (browser, path, form) => browser.follow(path, { method: 'POST', form });
  const homeOf = async (browser) => (await browser.follow('/')).text;
  const rowsOf = (address) => db.query('SELECT * FROM users WHERE address = $1', address);

  /** Asks for a mail, opens its link and submits the form there. Gives the page that follows. */
  async function prove(browser, email, { path = '/login/email', ...fields } = {}) {
    const mail = inbox.mailTo(email);
    const asked = await submit(browser, path, { email, ...fields });
    expect(asked.text).to.include(`We sent a code to ${email}.`);
    const [link] = /http:\S+/.exec(await mail);
    await newBrowser().get(link); // As a mail scanner would.
    const [, code] = /name="code".* value="(\w+)"/.exec((await browser.get(link)).text);
    return submit(browser, '/login/email', { code });
  }
  async function signedInAs(address) {
    const browser = newBrowser();
    expect((await prove(browser, address)).text).to.equal(`Signed in as ${address}`);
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
    const browser = newBrowser();
    await submit(browser, '/login/email', { email: 'typo@example.com' });
    expect((await submit(browser, '/login/email', { code: 'x' })).text).to.include(
      'That code is wrong',
    );
    expect((await browser.get('/login/email?code="><b>')).text).not.to.include('<b>');
    expect(await rowsOf('typo@example.com')).to.deep.equal([]);
  });

  it('changes an address, tells the old one, and ends the other sessions', async () => {
    const [browser, other] = [
      await signedInAs('old@example.com'),
      await signedInAs('old@example.com'),
    ];
    const [{ id }] = await rowsOf('old@example.com');
    const notice = inbox.mailTo('old@example.com');
    const page = await prove(browser, 'new@example.com', { path: '/account/address' });
    expect(page.text).to.equal('Signed in as new@example.com');
    expect(await notice).to.include('is now new@example.com');
    expect(await homeOf(other)).to.include('Send me a code');

    await signedInAs('old@example.com');
    expect((await rowsOf('new@example.com'))[0].id).to.equal(id);
    expect((await rowsOf('old@example.com'))[0].id).not.to.equal(id);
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
    expect(await verifyPassword(password, (await rowsOf(address))[0].passwordHash)).to.equal(true);
    expect(await homeOf(other)).to.include('Send me a code');
  });

  it('verifies an address at sign-up, which then lets the user replace their password', async () => {
    const [address, password] = ['alan@example.com', 'plum tree on a hill'];
    await prove(newBrowser(), address, { path: '/register', username: 'alan' });
    const browser = newBrowser();
    await prove(browser, address, { returnTo: '/password' });
    const notice = inbox.mailTo(address);
    await submit(browser, '/password', { password });
    await notice;
    expect((await logIn(newBrowser(), 'alan')).location).to.include('failure=');
    expect((await logIn(newBrowser(), 'alan', { password })).location).to.equal('/home');
  });

  it('changes the password of a user who has no address', async () => {
    const [browser, password] = [newBrowser(), 'plum tree on a hill'];
    await submit(browser, '/register', { username: 'joan' });
    expect((await submit(browser, '/password', { password })).text).to.include('Signed in');
    expect((await logIn(newBrowser(), 'joan', { password })).location).to.equal('/home');
  });
}
