import { expect } from 'chai';
import { openNotes } from './notes-support.js';

describe('notes app: the API', () => {
  let app, ada, bob;
  before(async () => {
    app = await openNotes();
    [ada, bob] = [app.visitor(), app.visitor()];
    await ada.register('ada');
    await bob.register('bob');
  });
  after(() => app.close());

  const holderOf = (key) => app.visitor({ authorization: `Bearer ${key}` });
  const add = (visitor, text) => visitor.post('/api/notes', { json: { text } });
  const remove = (visitor, id) => visitor.request(`/api/notes/${id}`, { method: 'DELETE' });

  it('adds, lists and deletes notes with a key, and sets no cookie', async () => {
    const script = holderOf(await ada.newAPIKey('notes:read', 'notes:write'));
    const { status, json } = await add(script, 'before\0after 語 🙂');
    expect([status, json.note.text]).to.eql([201, 'before\0after 語 🙂']);
    expect((await script.get('/api/notes')).json).to.eql({ notes: [json.note] });
    expect(await ada.notes()).to.eql([json.note.text]);
    expect((await remove(script, json.note.id)).status).to.equal(204);
    expect([await script.notes(), script.cookies.size]).to.eql([[], 0]);
  });

  it('lets a key do only what its scopes allow', async () => {
    const reader = holderOf(await ada.newAPIKey('notes:read'));
    const writer = holderOf(await ada.newAPIKey('notes:write'));
    const { id } = (await add(writer, 'Stays')).json.note;
    const replies = [
      await add(reader, 'No'),
      await remove(reader, id),
      await writer.get('/api/notes'),
    ];
    for (const { status, json } of replies) {
      expect([status, json.code]).to.eql([403, 'insufficient_scope']);
    }
    expect(await reader.notes()).to.eql(['Stays']);
  });

  it('opens no page and no account to a key', async () => {
    const script = holderOf(await ada.newAPIKey('notes:read', 'notes:write'));
    const replies = [await script.post('/notes', { form: { text: 'No' } })];
    for (const path of ['/notes', '/auth/profile']) replies.push(await script.get(path));
    expect(replies.map(({ status }) => status)).to.eql([401, 401, 401]);
  });

  it('refuses a stranger and a wrong key', async () => {
    const stranger = await app.visitor().get('/api/notes');
    expect([stranger.status, stranger.json.code]).to.eql([401, 'not_signed_in']);
    expect(stranger.headers.get('www-authenticate')).to.match(/^Bearer/);
    expect((await holderOf('notes_wrong').get('/api/notes')).json.code).to.equal('token_invalid');
  });

  it("neither shows nor deletes another user's notes", async () => {
    const { id } = (await add(ada, 'Private')).json.note;
    expect([await bob.notes(), (await remove(bob, id)).status]).to.eql([[], 404]);
    expect(await ada.notes()).to.include('Private');
  });

  it("refuses another site's page that uses the cookie", async () => {
    const headers = { origin: 'https://elsewhere.example' };
    const reply = await bob.post('/api/notes', { headers, json: { text: 'No' } });
    expect([reply.status, reply.json.code, await bob.notes()]).to.eql([403, 'cross_site', []]);
  });

  it('says in JSON what is wrong with a note', async () => {
    for (const text of [undefined, ' ', 5, ['a'], 'a'.repeat(5001)]) {
      const { status, json } = await add(bob, text);
      expect([status, json.code]).to.eql([400, 'bad_note']);
    }
    expect((await add(bob, 'a'.repeat(200_000))).json.code).to.equal('too_large');
  });
});
