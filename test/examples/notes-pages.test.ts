import { expect } from 'chai';
import { openDatabase } from '../../examples/notes/database.js';
import { closingAfterEach } from '../support/http.js';
import { AS_BROWSER, catchingErrorLog, openNotes, PASSWORD } from './notes-support.js';

describe('notes app: pages over HTTP', () => {
  const closing = closingAfterEach();
  const logged = catchingErrorLog();
  let app, ada;
  beforeEach(async () => {
    app = closing(await openNotes());
    ada = app.visitor(AS_BROWSER);
    await ada.signInWith('github', 'ada');
  });

  const signedIn = async (provider, name) => {
    const visitor = app.visitor(AS_BROWSER);
    await visitor.signInWith(provider, name);
    return visitor;
  };
  const PROFILE_FORMS = [
    'link/gitlab',
    'unlink/github',
    'password',
    'email',
    'email/remove',
    'authenticator',
    'authenticator/remove',
    'recovery-codes',
    'passkeys',
    'passkeys/remove',
  ].map((it) => `/profile/${it}`);
  const PROFILE_PAGES = ['/profile/password', '/profile/email', '/profile/authenticator'];
  const USER_FORMS = [
    ...PROFILE_FORMS,
    '/profile/sign-out-everywhere',
    '/notes',
    '/notes/1/delete',
  ];

  it("refuses every form that another site's page has posted", async () => {
    for (const path of ['/login', '/register', '/logout', '/auth/github', ...USER_FORMS]) {
      for (const headers of [
        { origin: 'https://elsewhere.example' },
        { origin: 'null' },
        { 'sec-fetch-site': 'same-site' },
      ]) {
        const { status, text } = await ada.post(path, { headers, form: { text: 'planted' } });
        expect(status, path).to.equal(403);
        expect(text).to.include('Requests from other sites');
      }
    }
  });

  it('lets its own forms name their origin, which plain HTTP relies on', async () => {
    expect((await ada.get('/notes')).headers.get('referrer-policy')).to.equal('same-origin');
  });

  it('answers a post that holds no form', async () => {
    for (const path of ['/notes', '/register', '/profile/password']) {
      expect((await ada.post(path, { json: {} })).status, path).to.equal(400);
    }
  });

  it('takes a visitor who has just signed in past the pages for signing in', async () => {
    for (const path of ['/register', '/login']) {
      expect((await ada.get(path)).location).to.equal('/notes');
      expect((await ada.get(`${path}?returnTo=/profile`)).location).to.equal('/profile');
      expect((await ada.get(`${path}?returnTo=//elsewhere.example`)).location).to.equal('/notes');
    }
  });

  it('keeps the return path in every link between the pages for signing in', async () => {
    for (const path of ['/register', '/login', '/login/email', '/login/forgot']) {
      const { text } = await app.visitor().get(`${path}?returnTo=/profile`);
      const links = text.split('<main')[1].match(/(?<=href=")[^"]+/g);
      for (const link of links) expect(link).to.match(/\?returnTo=%2Fprofile$/);
    }
  });

  it('refuses a password that is easy to guess, wherever one is set', async () => {
    for (const password of ['password', 'PASSWORD1', '12345678', 'Lovelace-1815']) {
      for (const path of ['/register', '/profile/password']) {
        const { status, text } = await ada.submit(path, { username: 'lovelace-1815', password });
        expect([status, text.includes('too easy to guess')], path).to.eql([400, true]);
      }
      const { json } = await app.visitor().register('lovelace-1815', password);
      expect(json.error.code).to.equal('bad_password');
      expect(json.error.message).to.include('too easy to guess');
    }
  });

  it('keeps strangers from every page and form of a user', async () => {
    for (const path of ['/notes', '/profile', ...PROFILE_PAGES]) {
      const { location } = await app.visitor(AS_BROWSER).get(path);
      expect(location).to.equal(`/login?returnTo=${encodeURIComponent(path)}`);
      expect((await app.visitor().get(path)).status).to.equal(401);
    }
    for (const path of USER_FORMS) {
      expect((await app.visitor().submit(path)).location).to.include('/login?notice=session_ended');
    }
  });

  it("neither shows nor deletes another user's notes", async () => {
    await ada.submit('/notes', { text: 'private thought' });
    const bob = await signedIn('github', 'bob');
    expect((await bob.get('/notes')).text).not.to.include('private thought');
    await bob.submit('/notes/1/delete');
    expect((await ada.get('/notes')).text).to.include('private thought');
    await ada.submit('/notes/1/delete');
    expect((await ada.get('/notes')).text).not.to.include('private thought');
  });

  it('hands a note that is too long back to its writer', async () => {
    const long = '語'.repeat(5001);
    const { status, text } = await ada.submit('/notes', { text: long });
    expect(status).to.equal(400);
    expect(text).to.include(`${long}</textarea>`);
    expect((await ada.submit('/notes', { text: long.slice(1) })).status).to.equal(303);
  });

  it('follows no return path to another site', async () => {
    const visitor = app.visitor();
    const start = await visitor.get('/auth/gitlab?returnTo=//elsewhere.example');
    const back = await visitor.post(start.location, { form: { username: 'bob' } });
    expect((await visitor.get(back.location)).location).to.equal('/notes');

    const form = { username: 'eve', password: PASSWORD, returnTo: '//elsewhere.example' };
    expect((await app.visitor().submit('/register', form)).location).to.equal('/notes');
  });

  it('has no route for a strategy that is not a provider', async () => {
    for (const path of ['/auth/local', '/auth/signed-in/callback', '/auth/session']) {
      expect((await ada.get(path)).status, path).to.equal(404);
    }
  });

  it('explains a callback that comes without the cookie', async () => {
    const { location } = await app.visitor().get('/auth/google');
    const { text } = await app.visitor(AS_BROWSER).answerMock({ location }, 'bob');
    expect(text).to.include('did not keep its cookie');
  });

  it("explains a provider's outage, and logs it", async () => {
    app.mock.failNext();
    const { status, text } = await app.visitor().signInWith('gitlab', 'bob');
    expect(status).to.equal(502);
    expect(text).to.include('provider is not answering');
    expect(logged.join()).to.include('SignInError');
  });

  it('sets no cookie when the store fails half-way through a login', async () => {
    app.sessionSQL(`CREATE TRIGGER failing BEFORE INSERT ON sessions WHEN NEW.data LIKE '%passport%'
      BEGIN SELECT RAISE(ABORT, 'disk full'); END`);
    const { status, headers, text } = await app.visitor().signInWith('github', 'bob');
    expect([status, headers.get('set-cookie')]).to.eql([500, null]);
    expect(text).not.to.include('disk full');
    expect(logged.join()).to.include('disk full');
  });

  it('puts no words from a link on the page', async () => {
    for (const notice of ['Call-us-now', 'constructor']) {
      const { text } = await app.visitor().get(`/login?notice=${notice}&failure=${notice}`);
      expect(text).not.to.match(/class="notice[^>]*>\s*[^<\s]/);
    }
  });

  it("refuses to link another user's account", async () => {
    const bob = await signedIn('gitlab', 'bob');
    expect((await ada.link('gitlab', 'bob')).text).to.include('belongs to another user');
    expect(await ada.user()).to.eql({ id: 1, username: null, providers: ['github'] });
    expect(await bob.user()).to.eql({ id: 2, username: null, providers: ['gitlab'] });
  });

  it('links one account of a provider, so that none can hide behind another', async () => {
    expect((await ada.link('github', 'thief')).text).to.include('Unlink it first');
  });

  it('ends the other sessions when an account is unlinked', async () => {
    await ada.link('gitlab', 'thief');
    const thief = app.visitor();
    await thief.signInWith('gitlab', 'thief');
    await ada.submit('/profile/unlink/gitlab');
    expect([await thief.user(), (await ada.user()).providers]).to.eql([undefined, ['github']]);
  });

  it('never unlinks the last way in', async () => {
    await ada.link('gitlab', 'ada');
    expect((await ada.submitAndFollow('/profile/unlink/github')).text).to.include('was unlinked');
    expect((await ada.submitAndFollow('/profile/unlink/gitlab')).text).to.include('Add another');
    const { providers } = await ada.user();
    expect(providers).to.have.length(1);

    await ada.submit('/profile/password', { username: 'ada', password: PASSWORD });
    await ada.submit(`/profile/unlink/${providers[0]}`);
    expect((await ada.user()).providers).to.eql([]);
  });

  it('keeps one way in when both are unlinked at once', async () => {
    await ada.link('gitlab', 'ada');
    await Promise.all(['github', 'gitlab'].map((name) => ada.submit(`/profile/unlink/${name}`)));
    expect(app.sql('SELECT * FROM identities')).to.have.length(1);
  });

  it('does not count a link to a provider that is off', async () => {
    app.sql("INSERT INTO identities VALUES ('gitlab:42', 1)"); // The real GitLab's, not the mock's.
    expect((await ada.submitAndFollow('/profile/unlink/github')).text).to.include('Add another');
  });

  it('asks for a recent login before any change to the ways in', async () => {
    await ada.link('google', 'ada');
    app.ageLogins();
    for (const path of PROFILE_FORMS) {
      const { location } = await ada.submit(path, { username: 'ada', password: PASSWORD });
      expect(location, path).to.include('/login?failure=reauthentication_required');
    }
    for (const path of PROFILE_PAGES) {
      expect((await ada.get(path)).location, path).to.include('reauthentication_required');
    }
    expect(await ada.user()).to.eql({ id: 1, username: null, providers: ['google', 'github'] });
  });

  it('sets a password only with a name that is free', async () => {
    await app.visitor().register('bob');
    const reply = await ada.submit('/profile/password', { username: 'Bob', password: PASSWORD });
    expect(reply.status).to.equal(409);
    expect(await ada.user()).to.include({ username: null });
  });

  it('ends the other sessions when the password is set, and sends no hash', async () => {
    const [other, bob] = [await signedIn('github', 'ada'), await signedIn('github', 'bob')];
    await ada.submit('/profile/password', { username: 'ada', password: PASSWORD });
    expect(await other.user()).to.equal(undefined);
    expect(await bob.user()).to.include({ id: 2 });
    for (const path of ['/profile', '/profile/password', '/notes', '/auth/profile']) {
      const { status, text } = await ada.get(path);
      expect(status).to.equal(200);
      expect(text).not.to.include('$2b$');
    }
    expect((await ada.get('/profile')).text.match(/Since /g)).to.have.length(1);
  });

  it('lists the sessions of this user alone, and signs them all out', async () => {
    const phone = app.visitor({ 'user-agent': 'Mozilla/5.0 (Android 15) Firefox/140.0' });
    await phone.signInWith('github', 'ada');
    const bob = await signedIn('github', 'bob');
    const { text } = await ada.get('/profile');
    expect(text.match(/Since /g)).to.have.length(2);
    expect(text).to.include('Firefox on Android');
    await ada.submit('/profile/password', { username: 'ada', password: PASSWORD });
    await phone.logIn('ada');
    expect((await ada.get('/profile')).text).to.include('not used yet');

    await ada.submit('/profile/sign-out-everywhere');
    expect([await ada.user(), await phone.user()]).to.eql([undefined, undefined]);
    expect(await bob.user()).to.include({ id: 2 });
  });
});

describe('notes app: users', () => {
  const closing = closingAfterEach();

  it("stores an authenticator app's record only over the one that was read", async () => {
    const { dataDir } = closing(await openNotes());
    const { users } = closing(openDatabase(`${dataDir}/notes.db`));
    const { id } = users.create('ada', 'hash');
    const writes = [
      ['first', null],
      ['rival', null],
      ['second', 'first'],
      ['late', 'first'],
    ];
    expect(writes.map((it) => users.replaceTotp(id, ...it))).to.eql([true, false, true, false]);
    expect(users.byId(id).totp).to.equal('second');
  });

  it('lets neither a late rehash nor an ended session undo a password change', async () => {
    const { dataDir } = closing(await openNotes());
    const { users } = closing(openDatabase(`${dataDir}/notes.db`));
    const before = users.create('ada', 'first');
    const change = (hash) => users.change(before, () => users.setPassword(before, 'ada', hash));
    change('second');

    users.replaceHash(before, 'first, rehashed', 'first');
    expect(() => change('third')).to.throw('You were signed out');
    expect(users.byId(before.id).passwordHash).to.equal('second');
  });
});
