import { expect } from 'chai';
import { hashPassword } from 'passport-signin';
import { appCode, NotesVisitor, openNotes, PASSWORD } from './notes-support.js';

describe('notes app: JSON for scripts', () => {
  let app;
  before(async () => {
    app = await openNotes({}, { passwordCost: 6 }); // Above the lowest, for the rehash below.
    await app.visitor().register('ada');
  });
  after(() => app.close());

  for (const host of ['localhost', '127.0.0.1']) {
    it(`registers, signs out and signs in at ${host} with only a cookie jar`, async () => {
      const visitor = new NotesVisitor(`http://${host}:${app.port}`);
      const registered = await visitor.register(host);
      const [{ id }] = app.sql('SELECT id FROM users WHERE name = ?', host);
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

  it('takes an address as a name, and the invisible marks that a language is spelt with', async () => {
    for (const name of ['ada@example.com', 'علی\u200cرضا', '👩\u200d💻']) {
      expect((await app.visitor().register(name)).json.user?.username).to.equal(name);
    }
    const pasted = await app.visitor().register(' \u200fAlan \u00a0Turing\u200e');
    expect(pasted.json.user.username).to.equal('Alan Turing');
    expect((await app.visitor().logIn('alan  TURING')).json).to.eql(pasted.json);
  });

  it('shares its names with the sign-up page', async () => {
    const signUp = (username) => app.visitor().call('/sign-up', { username, password: PASSWORD });
    expect((await signUp('ADA')).json.code).to.equal('username_taken');
    expect((await signUp('Hedy')).status).to.equal(200);
    expect((await app.visitor().register('hedy')).json.error.code).to.equal('username_taken');
  });

  it('lets one cookie jar go on as someone else, but only with their password', async () => {
    const visitor = app.visitor();
    await visitor.register('first');
    expect((await visitor.register('second')).status).to.equal(201);
    expect((await visitor.logIn('ada', 'another password')).status).to.equal(401);
    const copy = visitor.copy();
    expect(await visitor.user()).to.include({ username: 'second' });
    expect((await visitor.logIn('ada')).status).to.equal(200);
    expect(await visitor.user()).to.include({ username: 'ada' });
    expect((await copy.get('/auth/profile')).status).to.equal(401);
  });

  it('asks for the second factor, and takes it at /auth/code', async () => {
    const [owner, script] = [app.visitor(), app.visitor()];
    const { user } = (await owner.register('careful')).json;
    const { key } = (await owner.call('/account/totp/key')).json;
    await owner.call('/account/totp', { code: appCode(key, 0) });

    const first = await script.logIn('careful');
    expect([first.status, first.json.error.code]).to.eql([401, 'second_factor_required']);
    expect(await script.user()).to.equal(undefined);
    const wrong = await script.call('/code', { code: appCode(key, 9) });
    expect([wrong.status, wrong.json.error.code]).to.eql([401, 'code_rejected']);
    const right = await script.call('/code', { code: appCode(key) });
    expect([right.status, right.json]).to.eql([200, { user }]);
  });

  it('refuses a name or password that is too short, too long or invisible', async () => {
    const names = ['', '  ', 'a'.repeat(101), 'a\0b', 'a\nb', 'ada\u200b', 'ada\u3164', '\ud800'];
    for (const name of names) {
      const { status, json } = await app.visitor().register(name);
      expect([status, json.error?.code], name).to.eql([400, 'bad_username']);
    }
    for (const password of ['', 'seven77', 'password', 'Ab1?'.repeat(64) + 'x']) {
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
    const [username, passwordHash] = ['old', await hashPassword(PASSWORD, { cost: 4 })];
    await app.accounts.add({ id: app.users.create({ username }), username, passwordHash });
    const visitor = app.visitor();
    await visitor.logIn('old');
    expect(await visitor.user()).to.include({ username: 'old' });
    const [row] = app.sql("SELECT * FROM signin_accounts WHERE username = 'old'");
    expect(row.password_hash).to.match(/^\$2b\$06\$/);
  });

  it("deletes a user's notes with them, and never gives their ID to another", async () => {
    const [gone, next] = [app.visitor(), app.visitor()];
    const { id } = (await gone.register('gone')).json.user;
    await gone.submit('/notes', { text: 'Mine' });
    await gone.copy().post('/auth/account/remove');
    expect(app.sql('SELECT * FROM notes WHERE userId = ?', id)).to.eql([]);
    expect((await next.register('next')).json.user.id).to.be.above(id);
    expect(await gone.user()).to.equal(undefined);
  });
});
