import { createRequire } from 'node:module';
import { expect } from 'chai';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { closingAfterEach } from '../support/http.js';
import { startRedis } from '../support/redis.js';
import { openNotes, PASSWORD } from './notes-support.js';

const bcrypt = createRequire(new URL('../../index.ts', import.meta.url))('bcrypt');
const NEW_PASSWORD = 'plum tree on a hill';

const restorers = [];

/** Stops the method's next call. Resolves, once it is reached, to a function that lets it go on. */
function hold(object, name) {
  const method = object[name];
  restorers.push(() => (object[name] = method));
  return new Promise((reached) => {
    object[name] = async function (...args) {
      object[name] = method;
      await new Promise(reached);
      return method.apply(this, args);
    };
  });
}

describe('notes app: two requests at once', function () {
  this.timeout(60_000);
  const closing = closingAfterEach();
  afterEach(() => restorers.splice(0).forEach((restore) => restore()));
  let app, ada;

  async function open(env = {}) {
    app = closing(await openNotes(env));
    ada = app.visitor();
    await ada.register('ada');
  }
  async function changePasswordAround(held, meanwhile) {
    const reply = ada.submit('/profile/password', { password: NEW_PASSWORD });
    const release = await held;
    await meanwhile();
    release();
    return reply;
  }
  async function expectSignedOut(reply, oldCookie) {
    expect([reply.status, reply.headers.get('set-cookie')]).to.eql([303, null]);
    for (const visitor of [ada, oldCookie]) {
      expect((await visitor.get('/auth/profile')).status).to.equal(401);
    }
    expect((await app.visitor().logIn('ada', NEW_PASSWORD)).status).to.equal(200);
  }

  function onThisStore(envOf) {
    beforeEach(() => open(envOf()));

    it('stays signed out after a sign-out during a change of password', async () => {
      const copy = ada.copy();
      const reply = await changePasswordAround(hold(bcrypt, 'hash'), () => ada.submit('/logout'));
      await expectSignedOut(reply, copy);
    });

    it('stays signed out if another server takes the sign-out', async () => {
      const other = closing(await openNotes({ ...envOf(), DATA_DIR: app.dataDir }));
      const copy = ada.copy();
      const signOut = () => ada.copy(other.url).post('/auth/logout');
      await expectSignedOut(await changePasswordAround(hold(bcrypt, 'hash'), signOut), copy);
    });

    it("does not overwrite another browser's new password", async () => {
      const owner = app.visitor();
      await owner.logIn('ada', PASSWORD);
      const password = 'seven green kettles';
      const reset = () => owner.submit('/profile/password', { password });
      const { location } = await changePasswordAround(hold(bcrypt, 'hash'), reset);
      expect([location, await ada.user()]).to.eql(['/login?notice=session_ended', undefined]);
      expect((await app.visitor().logIn('ada', password)).status).to.equal(200);
    });
  }

  describe('on SQLite', () => {
    onThisStore(() => ({}));

    it('stays signed out after a sign-out just after the password is saved', async () => {
      const [copy, held] = [ada.copy(), hold(SqliteSessionStore.prototype, 'sessionsOf')];
      await expectSignedOut(await changePasswordAround(held, () => ada.submit('/logout')), copy);
    });

    it('lets no login without the second factor turn it off', async () => {
      app.sql("UPDATE users SET totp = 'stored, with the stamp still to change'");
      const { location } = await ada.submit('/profile/authenticator/remove');
      expect(location).to.include('reauthentication_required');
      expect(app.sql('SELECT id FROM users WHERE totp IS NOT NULL')).to.have.length(1);
    });
  });

  describe('on Redis', () => {
    let redis;
    before(async function () {
      redis = await startRedis(this);
    });
    after(() => redis?.close());
    describe('with a new user', () => onThisStore(() => ({ REDIS_URL: redis.url })));
  });
});
