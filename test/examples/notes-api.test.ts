import { expect } from 'chai';
import { hashPassword } from 'passport-signin';
import { NotesVisitor, openNotes, PASSWORD } from './notes-support.js';

describe('notes app: JSON', () => {
  let app;
  before(async () => {
    // With the real cost of a hash, which the race and the rehash below need.
    app = await openNotes({}, {});
    await app.visitor().register('ada');
  });
  after(() => app.close());

  for (const host of ['localhost', '127.0.0.1']) {
    it(`registers, signs out and signs in at ${host} with only a cookie jar`, async () => {
      const visitor = new NotesVisitor(`http://${host}:${app.port}`);
      const registered = await visitor.register(host);
      const [{ id }] = app.sql('SELECT id FROM users WHERE username = ?', host);
      const body = { user: { id, username: host, providers: [] } };
      expect([registered.status, registered.json]).to.eql([201, body]);
      expect((await visitor.get('/auth/profile')).json).to.eql(body);

      const copy = visitor.copy();
      expect((await visitor.post('/auth/logout')).status).to.equal(200);
      expect((await copy.get('/auth/profile')).status).to.equal(401);

      const login = await visitor.logIn(host);
      expect([login.status, login.json]).to.eql([200, body]);
      expect(await visitor.user()).to.eql(body.user);
    });
  }

  it('answers a wrong password and an unknown name alike', async () => {
    const wrong = await app.visitor().logIn('ada', 'another password');
    const unknown = await app.visitor().logIn('nobody');
    expect([wrong.status, wrong.json.error.code]).to.eql([401, 'bad_credentials']);
    expect([unknown.status, unknown.json]).to.eql([401, wrong.json]);
  });

  it('keeps the words and codes of version 0.1.0', async () => {
    const crossSite = { headers: { origin: 'https://elsewhere.example' } };
    const replies = [
      await app.visitor().post('/auth/login', { json: {} }),
      await app.visitor().logIn('ada', 'another password'),
      await app.visitor({ accept: 'text/html' }).get('/auth/profile'),
      await app.visitor().post('/auth/login', crossSite),
    ];
    expect(replies.map(({ status, json }) => [status, json])).to.eql(
      [
        [400, 'missing_credentials', 'Enter your username and password.'],
        [401, 'bad_credentials', 'Wrong username or password.'],
        [401, 'not_signed_in', 'Sign in to continue.'],
        [403, 'cross_site', 'Requests from other sites are not accepted.'],
      ].map(([status, code, message]) => [status, { error: { code, message } }]),
    );
  });

  it('gives a cookie that lasts two weeks', async () => {
    for (const reply of [await app.visitor().register('kept'), await app.visitor().logIn('kept')]) {
      const [, expires] = /Expires=([^;]+)/.exec(reply.headers.get('set-cookie'));
      expect((Date.parse(expires) - Date.now()) / 86_400_000).to.be.closeTo(14, 0.01);
    }
  });

  it('gives a name to one of those who race for it, however they spell it', async () => {
    const names = ['grace', 'grace', ' Grace ', 'ｇｒａｃｅ'];
    const replies = await Promise.all(names.map((name) => app.visitor().register(name)));
    expect(replies.map(({ status }) => status).sort()).to.eql([201, 409, 409, 409]);
  });

  it('takes the longest name and password that it promises', async () => {
    const credentials = ['é'.repeat(100), '🔑'.repeat(256)];
    expect((await app.visitor().register(...credentials)).status).to.equal(201);
    expect((await app.visitor().logIn(...credentials)).status).to.equal(200);
  });

  it('refuses a name or password that is too short, too long or invisible', async () => {
    const names = ['', '  ', 'a'.repeat(101), 'a\0b', 'a\nb', 'ada\u200b', 'ada\u3164', '\ud800'];
    for (const name of names) {
      const { status, json } = await app.visitor().register(name);
      expect([status, json.error?.code], name).to.eql([400, 'bad_username']);
    }
    for (const password of ['', 'seven77', 'a'.repeat(257)]) {
      const { status, json } = await app.visitor().register('new', password);
      expect([status, json.error?.code], password).to.eql([400, 'bad_password']);
    }
  });

  for (const path of ['/auth/register', '/auth/login']) {
    it(`gives 4xx for a bad body at ${path}, and does not quote it`, async () => {
      const bodies = [
        [400, undefined],
        [400, 'null'],
        [400, '[]'],
        [400, `{"username":"ada","password":${PASSWORD}}`],
        [400, JSON.stringify({ username: ['ada'], password: PASSWORD })],
        [400, JSON.stringify({ username: 'ada', password: { $ne: '' } })],
        [400, JSON.stringify({ username: 'ada', password: 123456789 })],
        [413, JSON.stringify({ username: 'ada', password: 'a'.repeat(200_000) })],
      ];
      for (const [status, body] of bodies) {
        const headers = { 'content-type': 'application/json' };
        const reply = await app.visitor().post(path, { body, headers });
        expect(reply.status, body?.slice(0, 60)).to.equal(status);
        expect(reply.json.error.message).to.be.a('string').and.not.include('correct');
      }
    });
  }

  it('refuses posts from another site, also a logout without a body', async () => {
    const visitor = app.visitor();
    await visitor.logIn('ada');
    const json = { username: 'ada', password: PASSWORD };
    for (const headers of [
      { origin: 'https://elsewhere.example' },
      { origin: 'null' },
      { origin: 'http://localhost:1' },
      { 'sec-fetch-site': 'cross-site' },
      { 'sec-fetch-site': 'same-site' },
    ]) {
      expect((await visitor.post('/auth/logout', { headers })).status).to.equal(403);
      expect((await visitor.post('/auth/login', { headers, json })).status).to.equal(403);
      expect((await visitor.post('/auth/register', { headers, json })).status).to.equal(403);
    }
    expect(await visitor.user()).to.include({ username: 'ada' });

    const headers = { origin: app.url, 'sec-fetch-site': 'same-origin' };
    expect((await visitor.post('/auth/logout', { headers })).status).to.equal(200);
  });

  it('refuses every content type that a form can send', async () => {
    const types = ['application/x-www-form-urlencoded', 'multipart/form-data', 'text/plain'];
    for (const type of [...types, 'text/plain; application/json']) {
      const reply = await app.visitor().post('/auth/logout', { headers: { 'content-type': type } });
      expect(reply.status, type).to.equal(415);
    }
  });

  it('replaces a cheap hash at login, and that login holds', async () => {
    const sql = "INSERT INTO users (username, foldedName, passwordHash) VALUES ('old', 'old', ?)";
    app.sql(sql, await hashPassword(PASSWORD, { cost: 4 }));
    const visitor = app.visitor();
    await visitor.logIn('old');
    expect(await visitor.user()).to.include({ username: 'old' });
    const [{ passwordHash }] = app.sql("SELECT * FROM users WHERE username = 'old'");
    expect(passwordHash).to.match(/^\$2b\$12\$/);
  });

  it("never gives a deleted user's ID to another", async () => {
    const [gone, next] = [app.visitor(), app.visitor()];
    const { id } = (await gone.register('gone')).json.user;
    app.sql('DELETE FROM users WHERE id = ?', id);
    expect((await next.register('next')).json.user.id).to.be.above(id);
    expect(await gone.user()).to.equal(undefined);
  });
});
