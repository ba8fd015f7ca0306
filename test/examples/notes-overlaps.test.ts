import { createRequire } from 'node:module';
import { expect } from 'chai';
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
    const reply = ada.submit('/auth/account/password', { password: NEW_PASSWORD });
    const release = await held;
    await meanwhile();
    release();
    return reply;
  }
  async function expectSignedOut(reply, oldCookie) {
    expect(reply.status).to.be.oneOf([303, 401]);
    for (const visitor of [ada, oldCookie]) {
      expect((await visitor.get('/auth/profile')).status).to.equal(401);
    }
    // A change takes effect only while its login stands.
    expect((await app.visitor().logIn('ada', PASSWORD)).status).to.equal(200);
  }

  function onThisStore(envOf) {
    beforeEach(() => open(envOf()));

    it('stays signed out after a sign-out during a change of password', async () => {
      const copy = ada.copy();
      const reply = await changePasswordAround(hold(bcrypt, 'hash'), () =>
        ada.submit('/auth/sign-out'),
      );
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
      const reset = () => owner.submit('/auth/account/password', { password });
      await changePasswordAround(hold(bcrypt, 'hash'), reset);
      expect(await ada.user()).to.equal(undefined);
      expect((await app.visitor().logIn('ada', password)).status).to.equal(200);
    });
  }

  describe('on SQLite', () => onThisStore(() => ({})));

  describe('on Redis', () => {
    let redis;
    before(async function () {
      redis = await startRedis(this);
    });
    after(() => redis?.close());
    describe('with a new user', () => onThisStore(() => ({ REDIS_URL: redis.url })));
  });
});
