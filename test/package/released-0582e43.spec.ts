// Runs the notes app of the second release, unchanged, on today's package.
import { expect } from 'chai';
import { startMailServer } from '../examples/notes-mail-server.js';
import { ReleasedVisitor } from '../examples/notes-released-visitor.js';
import { appCode, AS_BROWSER, scratchFolder } from '../examples/notes-support.js';
import { Authenticator } from '../support/authenticator.js';
import { compiledCopy, LONG_MS, start } from './project.js';
import { copyOf } from './releases.js';

describe("the notes app of 0582e43, on today's package", function () {
  this.timeout(LONG_MS);
  const password = 'correct horse';
  let data, mail, app;

  before('install, compile and start it', async () => {
    const folder = compiledCopy(copyOf('0582e43'));
    [data, mail] = [scratchFolder(), await startMailServer()];
    const env = { PORT: '0', DATA_DIR: data.path, SMTP_URL: mail.url };
    app = await start(folder, ['notes/server.js'], { env });
  });
  after(async () => {
    app?.close();
    await app?.ended;
    await mail?.close();
    data?.close();
  });

  const newVisitor = () => Object.assign(new ReleasedVisitor(app.url, AS_BROWSER), { mail });
  const pathOf = ({ url }) => new URL(url).pathname;

  async function registered(username) {
    const visitor = newVisitor();
    expect((await visitor.submit('/register', { username, password })).location).to.equal('/notes');
    return visitor;
  }

  async function expectSignedOut(visitor) {
    expect((await visitor.get('/notes')).location).to.equal('/login?returnTo=%2Fnotes');
  }

  it('registers a user, signs them out, and lets them back in by password', async () => {
    const alice = await registered('alice');
    await alice.submit('/notes', { text: 'Buy milk' });
    const copy = alice.copy();
    expect((await alice.submit('/logout')).location).to.equal('/login?notice=signed_out');
    await expectSignedOut(copy);

    const wrong = await alice.submit('/login', { username: 'alice', password: 'wrong' });
    expect(wrong.location).to.include('bad_credentials');
    await expectSignedOut(alice);
    const right = await alice.submit('/login', {
      username: 'alice',
      password,
      returnTo: '/profile',
    });
    expect(right.location).to.equal('/profile');
    expect((await alice.get('/notes')).text).to.include('Buy milk');
  });

  it('changes a password, and keeps only that browser signed in', async () => {
    const [bob, other] = [await registered('bob'), newVisitor()];
    expect((await other.logIn('bob', password)).status).to.equal(200);
    const page = await bob.submitAndFollow('/profile/password', { password: 'battery staple 7' });
    expect(page.text).to.include('A new password was saved.');
    await expectSignedOut(other);
    expect((await other.logIn('bob', password)).status).to.equal(401);
    expect((await other.logIn('bob', 'battery staple 7')).status).to.equal(200);
  });

  it("asks for an authenticator app's code or a recovery code, and takes each once", async () => {
    const carol = await registered('carol');
    const { key, recoveryCodes } = await carol.setUpAuthenticator();
    expect(await carol.user()).to.include({ username: 'carol' });

    async function signInWith(code) {
      const visitor = newVisitor();
      const page = await visitor.submitAndFollow('/login', { username: 'carol', password });
      expect(pathOf(page)).to.equal('/login/code');
      expect(await visitor.user()).to.equal(undefined);
      await visitor.submit('/login/code', { code });
      return (await visitor.user())?.username;
    }
    for (const code of [appCode(key), recoveryCodes[0]]) {
      expect([await signInWith(code), await signInWith(code)]).to.eql(['carol', undefined]);
    }
  });

  it('adds an address, and signs in by a mailed code to replace a forgotten password', async () => {
    const [dave, again] = [await registered('dave'), newVisitor()];
    const profile = await dave.proveAddress('/profile/email', 'dave@example.com');
    expect(profile.text).to.include('The e-mail address is now dave@example.com.');
    const form = await again.proveAddress('/login/forgot', 'dave@example.com');
    expect(pathOf(form)).to.equal('/profile/password');
    expect(await again.user()).to.include({ username: 'dave' });
  });

  it('adds a passkey, and signs in with it', async () => {
    const [erin, again, device] = [
      await registered('erin'),
      newVisitor(),
      new Authenticator(app.url),
    ];
    expect((await erin.addPasskey(device)).text).to.include('A passkey was added.');
    await again.usePasskey(device);
    expect(await again.user()).to.include({ username: 'erin' });
  });

  it('signs a user in and out through each mock provider', async () => {
    const visitor = newVisitor();
    for (const provider of ['google', 'github', 'gitlab']) {
      expect(pathOf(await visitor.signInWith(provider, 'ada')), provider).to.equal('/notes');
      expect((await visitor.user()).providers).to.eql([provider]);
      await visitor.submit('/logout');
      await expectSignedOut(visitor);
    }
  });

  it('links a provider to an account', async () => {
    const [frank, again] = [await registered('frank'), newVisitor()];
    expect((await frank.link('github', 'grace')).text).to.include('GitHub was linked.');
    await again.signInWith('github', 'grace');
    expect(await again.user()).to.include({ username: 'frank' });
  });
});
