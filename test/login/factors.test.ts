// Who must give a second factor, and who may add or replace one.
import { expect } from 'chai';
import { later } from '../support/clock.js';
import { logIn, whoIs } from '../support/set-up-app.js';
import { watchingWarnings } from '../support/warnings.js';
import { codeFor } from '../strategies/totp/support.js';
import { fullApps, resultOf, SESSIONS, STALE } from './app.js';

describe('a login with only a password, after the owner has added a factor elsewhere', () => {
  const open = fullApps();
  const BEGIN = { 'a passkey': 'beginPasskey', 'an authenticator app': 'beginTotp' };
  const factorsOf = (app) => app.passkeyRows.size + Number(Boolean(app.users.get('ada').totp));

  for (const [owners, ownersWay] of Object.entries(BEGIN)) {
    it(`cannot begin a change after ${owners}`, async () => {
      const app = await open();
      const other = await app.afterPassword();
      const add = await app[ownersWay](await app.afterPassword());
      await add();
      for (const path of ['/passkey/new', '/totp/key', '/totp/codes', '/vault']) {
        const method = path === '/vault' ? 'GET' : 'POST';
        expect(resultOf(await other.request(path, { method })), path).to.equal(STALE);
      }
    });

    for (const [others, othersWay] of Object.entries(BEGIN)) {
      it(`cannot finish ${others} that it had begun before ${owners}`, async () => {
        const app = await open();
        const finish = await app[othersWay](await app.afterPassword());
        const add = await app[ownersWay](await app.afterPassword());
        await add();
        expect([resultOf(await finish()), factorsOf(app)]).to.eql([STALE, 1]);
      });

      it(`cannot finish ${others} if ${owners} comes after its first check`, async () => {
        const app = await open();
        const finish = await app[othersWay](await app.afterPassword());
        const add = await app[ownersWay](await app.afterPassword());
        const reply = await app.during('after records.get', finish, add);
        expect([resultOf(reply), factorsOf(app)]).to.eql([STALE, 1]);
      });
    }
  }

  it('gets no recovery codes for a key that is confirmed after its first check', async () => {
    const app = await open();
    const other = await app.afterPassword();
    const add = await app.beginTotp(await app.afterPassword());
    const reply = await app.during('after records.get', () => other.post('/totp/codes'), add);
    expect(resultOf(reply)).to.equal(STALE);
  });
});

describe('the login that has added the first passkey', () => {
  const open = fullApps();

  for (const [name, settings] of Object.entries(SESSIONS)) {
    it(`may add a second on ${name}, also after a renewal, and has given no factor`, async () => {
      const app = await open(settings());
      const ada = await app.afterPassword();
      for (const count of [1, 2]) {
        const add = await app.beginPasskey(ada);
        expect([resultOf(await add()), app.passkeyRows.size]).to.eql(['ada', count]);
        await ada.post('/renew');
      }
      expect(resultOf(await ada.get('/vault'))).to.equal(STALE);
    });
  }

  it('may add no more once a passkey from before it counts as a second factor', async () => {
    const app = await open({ secondFactor: { when: (user) => user.isStrict === true } });
    await app.deviceOf();
    await later(1000, async () => {
      const ada = await app.afterPassword();
      const add = await app.beginPasskey(ada);
      expect(resultOf(await add())).to.equal('ada');
      app.users.get('ada').isStrict = true;
      expect(resultOf(await ada.post('/passkey/new'))).to.equal(STALE);
    });
  });
});

describe('the login that has confirmed an authenticator app', () => {
  const open = fullApps();

  it('has given the second factor, and a copy of its earlier cookie has ended', async () => {
    const app = await open();
    const ada = await app.afterPassword();
    const [confirm, copy] = [await app.beginTotp(ada), ada.copy()];
    await confirm();
    expect([resultOf(await ada.get('/vault')), await whoIs(copy)]).to.eql(['ada', null]);
  });

  for (const [cause, end] of Object.entries({
    'a sign-out': (_app, ada) => ada.post('/logout'),
    destroyAllOf: ({ store }) => store.destroyAllOf('ada'),
  })) {
    it(`is not renewed by its handler, if ${cause} came as the key was stored`, async () => {
      const app = await open(SESSIONS.SQLite());
      const { passport, route } = app;
      route('/confirm', (req) => passport.signIn(req, req.user), passport.authorize('totp'));
      const ada = await app.afterPassword();
      const { key } = (await ada.post('/totp/key')).json;
      const confirm = () => ada.post('/confirm', { json: { code: codeFor(key) } });
      const reply = await app.during('before records.replace', confirm, () => end(app, ada));
      expect([resultOf(reply), await whoIs(ada)]).to.eql(['not_signed_in', null]);
    });
  }
});

describe('secondFactor.when, on a field that findUser leaves out', () => {
  const open = fullApps();
  const warnings = watchingWarnings();
  const signIn = async (app, id) => resultOf(await logIn(app.client(), id, { path: '/in/local' }));

  it('still asks a user who has an authenticator app, and says why', async () => {
    const app = await open({ secondFactor: { when: (user) => user.missing } });
    const earlier = await app.afterPassword();
    expect(await warnings(/secondFactor\.when/)).to.eql([]);
    await app.addTotp();
    expect([await signIn(app, 'ada'), await signIn(app, 'bob')]).to.eql([
      'second_factor_required',
      'bob',
    ]);
    expect(resultOf(await earlier.post('/totp/key'))).to.equal(STALE);
    expect(await warnings(/when gave undefined/)).to.have.length(1);
  });

  it('warns of a passkey, which need not be meant as a second factor', async () => {
    const app = await open({ secondFactor: { when: (user) => user.missing } });
    await app.deviceOf();
    expect(await signIn(app, 'ada')).to.equal('ada');
    expect(await warnings(/when gave undefined/)).to.have.length(1);
  });

  it('obeys false, and warns only if that ignores an authenticator app', async () => {
    const app = await open({ secondFactor: { when: (user) => Boolean(user.missing) } });
    await app.deviceOf();
    expect([await signIn(app, 'ada'), await warnings(/secondFactor\.when/)]).to.eql(['ada', []]);
    await app.addTotp();
    expect(await signIn(app, 'ada')).to.equal('ada');
    expect(await warnings(/was not asked for a code/)).to.have.length(1);
  });
});
