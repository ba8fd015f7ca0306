import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import cookieSession from 'cookie-session';
import { Passport } from 'passport';
import { isolate, signOut, userIdSessions } from 'passport-signin';
import { startApp } from '../support/app.js';
import { closingAfterEach } from '../support/http.js';
import { later } from '../support/clock.js';
import { startSite } from '../support/stand-in.js';

describe('sessions', () => {
  const closing = closingAfterEach();

  async function open(appOptions) {
    const app = closing(await startApp(appOptions));
    const { router, passport, users } = app;
    router.post('/login', (req, res, next) => {
      const { user, options = {} } = req.body;
      users.set(user.id, user);
      req.login(user, options, (error) => (error ? next(error) : res.end()));
    });
    router.get('/recent', passport.authenticate('signed-in', { maxAge: 60 }), (_req, res) =>
      res.end(),
    );
    app.login = async (user, { visitor = app.visitor(), options } = {}) => {
      visitor.reply = await visitor.post('/login', { json: { user, options } });
      return visitor;
    };
    return app;
  }
  const userOf = async (visitor) => (await visitor.get('/me')).json.user;

  describe('userIdSessions', () => {
    for (const id of [0, 42, '42']) {
      it(`keeps only the ID ${JSON.stringify(id)}, with its type`, async () => {
        const app = await open();
        const ada = await app.login({ id, name: 'Ada' });
        const [stored] = await app.storedSessions();
        expect(stored.passport).to.eql({ user: id });
        expect(JSON.stringify(stored)).not.to.include('Ada');
        expect(await userOf(ada)).to.eql({ id, name: 'Ada' });
      });
    }

    it('takes the ID from idOf', async () => {
      const app = await open({ sessions: { idOf: (user) => user.uuid } });
      await app.login({ id: 1, uuid: 'abc' });
      expect((await app.storedSessions())[0].passport).to.eql({ user: 'abc' });
    });

    it('refuses a user without a usable ID', async () => {
      const app = await open();
      for (const id of [undefined, '', { $ne: null }, 2 ** 53]) {
        const ada = await app.login({ id });
        expect(ada.reply.json.error.message).to.include('idOf');
        expect(await userOf(ada)).to.equal(null);
      }
    });

    it('never looks up what an older serializer stored', async () => {
      const asked = [];
      const app = await open({ sessions: { findUser: (id) => asked.push(id) && { id } } });
      app.passport._serializers = [(user, done) => done(null, user)];
      expect(await userOf(await app.login({ id: 1 }))).to.equal(null);
      expect(asked).to.eql([]);
    });

    it('signs a deleted user out, and lets the next one in', async () => {
      const app = await open();
      const visitor = await app.login({ id: 42 });
      app.users.delete(42);
      expect(await userOf(visitor)).to.equal(null);
      expect(await userOf(await app.login({ id: 43 }, { visitor }))).to.eql({ id: 43 });
    });

    it('keeps the session through a failed look-up, whatever was thrown', async () => {
      let findUser;
      const app = await open({ sessions: { findUser: (id) => findUser(id) } });
      const ada = await app.login({ id: 1 });
      for (const thrown of [new Error('database down'), undefined, 'pass', 'route']) {
        findUser = () => Promise.reject(thrown);
        expect((await ada.get('/me')).status).to.equal(500);
      }
      for (const answer of [true, []]) {
        findUser = () => answer;
        expect((await ada.get('/me')).json.error.code).to.equal('misconfigured');
      }
      findUser = (id) => ({ id });
      expect(await userOf(ada)).to.eql({ id: 1 });
    });

    it('names a missing or misspelt option', () => {
      expect(() => userIdSessions({})).to.throw('"findUser" is missing');
      expect(() => userIdSessions({ findUser() {}, stampof() {} })).to.throw('"stampOf"?');
    });
  });

  describe('stampOf', () => {
    const stamped = { sessions: { stampOf: (user) => user.stamp } };

    it("ends all of one user's sessions when it changes, and stores only a digest", async () => {
      const app = await open(stamped);
      const ada = { id: 1, stamp: 'hash-one' };
      const [phone, laptop] = [await app.login(ada), await app.login(ada)];
      const bob = await app.login({ id: 2 });
      expect(await userOf(phone)).to.eql(ada);
      expect(JSON.stringify(await app.storedSessions())).not.to.include('hash-one');
      app.users.get(1).stamp = 'hash-two';
      expect([await userOf(phone), await userOf(laptop), await userOf(bob)]).to.eql([
        null,
        null,
        { id: 2 },
      ]);
      app.users.get(1).stamp = 'hash-one';
      expect(await userOf(phone)).to.equal(null);
    });

    for (const keepSessionInfo of [false, true]) {
      it(`is fresh, with the time, after req.login (keepSessionInfo: ${keepSessionInfo})`, async () => {
        const app = await open(stamped);
        const visitor = await app.login({ id: 1, stamp: 1 });
        await later(120_000, async () => {
          expect((await visitor.get('/recent')).status).to.equal(401);
          await app.login({ id: 1, stamp: 2 }, { visitor, options: { keepSessionInfo } });
          expect((await visitor.get('/recent')).status).to.equal(200);
        });
      });
    }

    it('refuses a stamp whose changes JSON would not show', async () => {
      for (const stamp of [['hash', Promise.resolve(1)], new Set([1]), () => 1]) {
        const app = await open({ sessions: { stampOf: () => stamp } });
        expect((await app.login({ id: 1 })).reply.json.error.message).to.include('JSON value');
      }
    });

    it('signs out a session that has no stamp', async () => {
      const app = await open(stamped);
      app.passport._serializers = [(user, done) => done(null, user.id)];
      expect(await userOf(await app.login({ id: 1 }))).to.equal(null);
    });
  });

  describe('signOut', () => {
    it('has ended the stored login when it resolves', async () => {
      const app = await open();
      app.router.post('/out', async (req, res) => {
        await signOut(req);
        res.json({ stored: await app.storedSessions(), user: req.user });
      });
      const ada = await app.login({ id: 1 });
      const thief = ada.copy();
      expect((await ada.post('/out')).json).to.eql({ stored: [], user: null });
      expect(await userOf(thief)).to.equal(null);
    });

    it('is harmless when repeated, when nobody is signed in, and without a session', async () => {
      const app = await open();
      expect((await app.visitor().post('/logout')).status).to.equal(200);
      expect(await app.storedSessions()).to.eql([]);
      const ada = await app.login({ id: 1 });
      for (const time of [1, 2])
        expect((await ada.post('/logout')).status, `${time}`).to.equal(200);
      const bare = await open({ sessionMiddleware: null });
      expect((await bare.visitor().post('/logout')).status).to.equal(200);
    });

    for (const broken of ['set', 'destroy']) {
      it(`ends the login even if the store fails to ${broken}`, async () => {
        const app = await open();
        const ada = await app.login({ id: 1 });
        app.store[broken] = (...args) => args.at(-1)(new Error('store down'));
        await ada.copy().post('/logout');
        expect(await userOf(ada)).to.equal(null);
      });
    }

    it('rejects when the store is down', async () => {
      const app = await open();
      const ada = await app.login({ id: 1 });
      app.store.set = app.store.destroy = (...args) => args.at(-1)(new Error('store down'));
      expect((await ada.post('/logout')).json.error.message).to.include('store down');
    });

    it("works with cookie-session, as does Passport's own logout", async () => {
      const site = closing(await startSite({ sessionMiddleware: cookieSession({ keys: ['k'] }) }));
      site.app.router.post('/plain', (req, res) => req.logout(() => res.end()));
      for (const path of ['/plain', '/logout']) {
        const ada = site.app.visitor();
        await site.signIn(ada);
        expect(await site.userOf(ada)).to.equal('u-1');
        expect((await ada.post(path)).status).to.equal(200);
        expect(await site.userOf(ada)).to.equal(undefined);
      }
    });
  });

  it('opens a session in the first released format', async () => {
    const fixture = JSON.parse(readFileSync('test/fixtures/session-v1.json', 'utf8'));
    const options = { findUser: (id) => ({ id }), stampOf: () => fixture.stampedValue };
    const app = await open({ sessions: options });
    const admin = isolate(new Passport(), 'admin');
    admin.deserializeUser(userIdSessions(options).deserialize);
    app.router.get('/admin', admin.session(), (req, res) => res.json(req.admin));
    app.store.set('stored', fixture.session);

    const ada = app.visitor();
    const signature = createHmac('sha256', 'a secret for tests').update('stored').digest('base64');
    ada.cookies.set('connect.sid', encodeURIComponent(`s:stored.${signature.replace(/=+$/, '')}`));
    expect([await userOf(ada), (await ada.get('/admin')).json]).to.eql([
      { id: 42 },
      { id: 'root' },
    ]);
    const justAfterLogin = fixture.session.signinLogin.at + 1000 - Date.now();
    expect((await later(justAfterLogin, () => ada.get('/recent'))).status).to.equal(200);
  });
});
