import { expect } from 'chai';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import {
  AS_BROWSER,
  catchingErrorLog,
  NotesVisitor,
  openNotes,
  PASSWORD,
} from './notes-support.js';

/** The hidden fields of the form for a new note. */
function hiddenFieldsOn({ text }) {
  const form = text.slice(text.indexOf('action="/notes"'));
  const fields = form.matchAll(/type="hidden" name="(\w+)" value="(\w*)"/g);
  return Object.fromEntries([...fields].map(([, name, value]) => [name, value]));
}

describe('notes app: pages', () => {
  const logged = catchingErrorLog();
  let app, ada, name;
  let count = 0;
  before(async () => (app = await openNotes()));
  after(() => app.close());
  beforeEach(async () => {
    ada = app.visitor(AS_BROWSER);
    await ada.register((name = `ada${++count}`));
  });

  const formFor = async (text) => ({ ...hiddenFieldsOn(await ada.get('/notes')), text });

  it('adds a note once, however often its form is sent', async () => {
    const form = await formFor('Buy milk');
    await Promise.all([ada.submit('/notes', form), ada.submit('/notes', form)]);
    expect(await ada.notes()).to.eql(['Buy milk']);
  });

  it('adds another text from the same form, and the same text from a new one', async () => {
    const form = await formFor('Buy milk');
    await ada.submit('/notes', form);
    await ada.submit('/notes', { ...form, text: 'Buy tea' });
    await ada.submit('/notes', await formFor('Buy milk'));
    expect(await ada.notes()).to.eql(['Buy milk', 'Buy tea', 'Buy milk']);
  });

  it('hands a note back after the session has ended, and takes it after a sign-in', async () => {
    const form = await formFor('A long thought');
    await ada.call('/sign-out');
    const page = await ada.submit('/notes', form);
    expect(page.status).to.equal(401);
    expect(page.text).to.include('>A long thought</textarea>');
    await ada.logIn(name);
    await ada.submit('/notes', { ...hiddenFieldsOn(page), text: form.text });
    expect(await ada.notes()).to.eql(['A long thought']);
  });

  it('lets no old tab write to whoever is signed in now', async () => {
    const form = await formFor('A private thought');
    await ada.register('next user');
    const page = await ada.submit('/notes', form);
    expect(page.status).to.equal(403);
    expect(page.text).to.include('>A private thought</textarea>');
    await ada.submit('/notes', { ...hiddenFieldsOn(page), text: form.text });
    expect(await ada.notes()).to.eql([]);
  });

  it('counts an emoji as one character, and hands a longer note back', async () => {
    const { status, text } = await ada.submit('/notes', { text: '🙂'.repeat(5001) });
    expect(status).to.equal(400);
    expect(text).to.include('1 to 5,000 characters').and.include('🙂'.repeat(5001));
    await ada.submit('/notes', { text: '🙂'.repeat(5000) });
    expect(await ada.notes()).to.eql(['🙂'.repeat(5000)]);
  });

  it('shows markup in a name, a note and a returned form as text', async () => {
    const markup = '"></textarea><i>';
    await ada.register(markup);
    await ada.submit('/notes', { text: markup });
    const returned = await app.visitor().submit('/notes', { text: markup, user: markup });
    for (const { text } of [await ada.get('/notes'), await ada.get('/auth/account'), returned]) {
      expect(text).to.include('&lt;i&gt;').and.not.include('<i>');
    }
  });

  it('deletes a note only for its owner, and only from our own pages', async () => {
    const { id } = (await ada.post('/api/notes', { json: { text: 'Mine' } })).json.note;
    const [bob, path] = [app.visitor(), `/notes/${id}/delete`];
    await bob.submit(path);
    await bob.register('bob');
    await bob.submit(path);
    const headers = { origin: 'https://elsewhere.example' };
    for (const to of [path, '/notes']) {
      expect((await ada.post(to, { headers, form: { text: 'No' } })).status).to.equal(403);
    }
    expect(await ada.notes()).to.eql(['Mine']);
    await ada.submit(path);
    expect(await ada.notes()).to.eql([]);
  });

  it("leads a stranger to the sign-in page, inside the app's layout", async () => {
    const { url, text } = await app.visitor(AS_BROWSER).follow('/');
    expect(url).to.equal(`${app.url}/auth/sign-in?returnTo=%2Fnotes`);
    expect(text).to.include('<title>Sign in · Notes</title>').and.include('class="brand"');
  });

  it("keeps the name in the app's own table up to date", async () => {
    const visitor = app.visitor();
    await visitor.signInWith('google', 'ada');
    await visitor.call('/account/password', { username: 'Countess', password: PASSWORD });
    expect((await visitor.get('/notes')).text).to.include('<bdi>Countess</bdi>');
  });

  it('redirects the addresses of its old pages to pages that exist', async () => {
    for (const [visitor, moves] of [
      [
        app.visitor(AS_BROWSER),
        {
          '/login?returnTo=%2Fnotes': '/sign-in?returnTo=%2Fnotes',
          '/login/code': '/sign-in',
          '/login/email': '/email',
          '/login/email/code': '/sign-in',
          '/login/forgot': '/forgot-password',
          '/register': '/sign-up',
        },
      ],
      [
        ada,
        {
          '/profile': '/account',
          '/profile/password': '/account/password',
          '/profile/email': '/account/email',
          '/profile/authenticator': '/account/totp',
          '/profile/recovery-codes': '/account',
        },
      ],
    ]) {
      for (const [old, path] of Object.entries(moves)) {
        const { status, url } = await visitor.follow(old);
        expect([status, url], old).to.eql([200, `${app.url}/auth${path}`]);
      }
    }
  });

  it('sends a browser on 127.0.0.1 to localhost, where its cookie is', async () => {
    const { location } = await new NotesVisitor(`http://127.0.0.1:${app.port}`).get('/notes?a=1');
    expect(location).to.equal(`${app.url}/notes?a=1`);
  });

  it("explains a provider's outage, and logs it", async () => {
    const visitor = app.visitor(AS_BROWSER);
    app.mock.failNext();
    const { text } = await visitor.signInWith('github', 'ada');
    expect(text).to.match(/role="alert"[^<]+Try again in a moment/);
    expect([logged.length > 0, await visitor.user()]).to.eql([true, undefined]);
  });

  it('sets no cookie when the store fails half-way through a login', async () => {
    const { set } = SqliteSessionStore.prototype;
    SqliteSessionStore.prototype.set = (_id, _session, done) => {
      SqliteSessionStore.prototype.set = set;
      done(new Error('The disk is full.'));
    };
    const { status, text, headers } = await app.visitor().logIn(name);
    expect([status, headers.get('set-cookie')]).to.eql([500, null]);
    expect(text).not.to.include('disk');
    expect(logged.join()).not.to.equal('');
  });
});
