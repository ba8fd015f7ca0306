// `signIn` and `req.login` for the user whom the session has already.
import { promisify } from 'node:util';
import { expect } from 'chai';
import { Passport } from 'passport';
import { isolate, setUpSignIn } from 'passport-signin';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import { whoIs } from '../support/set-up-app.js';
import { codeFor, stoppedClock } from '../strategies/totp/support.js';
import { fullApps, jwtOf, resultOf, SESSIONS } from './app.js';

describe('renewing a login', () => {
  const openApp = fullApps();
  stoppedClock(); // Two logins of one millisecond must still be told apart.

  async function open(settings) {
    const app = await openApp(settings);
    const { passport, route, signedIn } = app;
    const changePassword = (req) => {
      app.change('ada');
      return passport.signIn(req, app.read('ada'));
    };
    route('/password', changePassword, signedIn);
    route('/out-and-in', async (req) => {
      const { user } = req;
      await passport.signOut(req);
      await passport.signIn(req, user);
    });
    const ada = await app.afterPassword();
    const slowly = (path, meanwhile) => app.during('the handler', () => ada.post(path), meanwhile);
    return { ...app, ada, slowly, changePassword };
  }

  for (const [name, settings] of Object.entries(SESSIONS)) {
    describe(`on ${name}`, () => {
      it('goes on in the request that changed the stamp, and ends the other logins', async () => {
        const { ada, afterPassword } = await open(settings());
        const other = await afterPassword();
        expect(resultOf(await ada.post('/password'))).to.equal('ada');
        expect([await whoIs(ada), await whoIs(other)]).to.eql(['ada', null]);
      });

      it('fails after a sign-out, even in the request that changed the stamp', async () => {
        const { ada, slowly, events } = await open(settings());
        const reply = await slowly('/password', () => ada.post('/logout'));
        expect([resultOf(reply), await whoIs(ada)]).to.eql(['not_signed_in', null]);
        expect(events.at(-1)).to.eql({ type: 'failed', code: 'not_signed_in', userId: 'ada' });
        if (name !== 'cookie-session') expect(reply.headers.getSetCookie()).to.eql([]);
      });

      it('fails after a sign-out that finds the stamp changed already', async () => {
        const { ada, during } = await open(settings());
        const post = (path) => () => ada.post(path);
        const reply = await during('before mayEnter', post('/password'), post('/logout'));
        expect([resultOf(reply), await whoIs(ada)]).to.eql(['not_signed_in', null]);
      });

      it('fails after a new password elsewhere', async () => {
        const { slowly, newPassword } = await open(settings());
        expect(resultOf(await slowly('/renew', newPassword))).to.equal('not_signed_in');
      });

      it('fails after another tab has renewed the login and then signed out', async () => {
        const { ada, slowly } = await open(settings());
        await slowly('/renew', () => ada.post('/renew').then(() => ada.post('/logout')));
        expect(await whoIs(ada)).to.equal(null);
      });

      it('does not come back over the login of someone else', async () => {
        const { ada, slowly, afterPassword } = await open(settings());
        const reply = await slowly('/renew', () => afterPassword('bob', ada));
        expect(resultOf(reply)).to.equal('not_signed_in');
        expect(await whoIs(ada)).to.equal(name === 'cookie-session' ? null : 'bob');
      });

      it('works twice at once', async () => {
        const { ada, slowly } = await open(settings());
        expect(resultOf(await slowly('/renew', () => ada.post('/renew')))).to.equal('ada');
        expect(await whoIs(ada)).to.equal('ada');
      });

      it('works for parallel requests with a token, on a route with sessions', async () => {
        const { ada, during } = await open(settings());
        const headers = await jwtOf('ada');
        const call = () => ada.post('/in/jwt', { headers });
        expect(resultOf(await during('before mayEnter', call, call))).to.equal('ada');
      });

      it("is not stopped by the same user's sign-out in another browser", async () => {
        const { ada, afterPassword } = await open(settings());
        await (await afterPassword()).post('/logout');
        expect(resultOf(await ada.post('/password'))).to.equal('ada');
      });

      it('works after a sign-out by the same request, and can be renewed again', async () => {
        const { ada } = await open(settings());
        expect(resultOf(await ada.post('/out-and-in'))).to.equal('ada');
        expect(resultOf(await ada.post('/password'))).to.equal('ada');
      });

      it('fails after a sign-out by the same request, if another came first', async () => {
        const { ada, slowly } = await open(settings());
        const reply = await slowly('/out-and-in', () => ada.post('/logout'));
        expect([resultOf(reply), await whoIs(ada)]).to.eql(['not_signed_in', null]);
      });
    });
  }

  for (const name of ['safeStore', 'SQLite']) {
    it(`fails on ${name} after the app has destroyed the session`, async () => {
      const { ada, slowly, route } = await open(SESSIONS[name]());
      route('/destroy', (req) => promisify(req.session.destroy).call(req.session).then(Object));
      await slowly('/renew', () => ada.post('/destroy'));
      expect(await whoIs(ada)).to.equal(null);
    });

    it(`does not replace the stronger login of another tab, on ${name}`, async () => {
      const { ada, slowly, addTotp, afterPassword } = await open(SESSIONS[name]());
      await addTotp();
      await afterPassword('ada', ada);
      await slowly('/renew', () => ada.post('/in/totp', { json: { code: codeFor() } }));
      expect(resultOf(await ada.get('/vault'))).to.equal('ada');
    });

    it(`fails on ${name} after another tab has changed the password`, async () => {
      const { ada, slowly } = await open({ ...SESSIONS[name](), reads: 'shared' });
      const reply = await slowly('/renew', () => ada.post('/password'));
      expect([resultOf(reply), await whoIs(ada)]).to.eql(['not_signed_in', 'ada']);
    });
  }

  it("works after the request has destroyed all of the user's sessions", async () => {
    const { ada, route, store, changePassword } = await open(SESSIONS.SQLite());
    route('/all', (req) => store.destroyAllOf('ada').then(() => changePassword(req)));
    expect([resultOf(await ada.post('/all')), await whoIs(ada)]).to.eql(['ada', 'ada']);
  });

  it('fails after a sign-out, for a login that has no ID', async () => {
    const { ada, slowly, route } = await open();
    route('/as-released', (req) => [delete req.session.signinLogin.loginId]);
    await ada.post('/as-released');
    await slowly('/renew', () => ada.post('/logout'));
    expect(await whoIs(ada)).to.equal(null);
  });

  it("works while an isolated Passport's login gives the session a new ID", async () => {
    const app = await open(SESSIONS.safeStore());
    const admin = setUpSignIn(isolate(new Passport(), 'admin'), { findUser: app.read });
    app.route('/admin', (req) => admin.signIn(req, app.read('eve')));
    expect(resultOf(await app.slowly('/renew', () => app.ada.post('/admin')))).to.equal('ada');
  });

  it('asks the gate again when the app retries after a failure of the store', async () => {
    const { ada, route, passport, store, users } = await open();
    route('/retry', async (req) => {
      const { user } = req;
      store.destroy = (_id, done) => done(new Error('Down.'));
      await passport.signIn(req, user).catch(() => delete store.destroy);
      users.get('ada').isBlocked = true;
      await passport.signIn(req, user);
    });
    expect(resultOf(await ada.post('/retry'))).to.equal('not_allowed');
  });

  it('signs out although the shared list of notes is down', async () => {
    const singleUse = new RateLimiterMemory({ points: 1, duration: 900 });
    singleUse.penalty = () => Promise.reject(new Error('Down.'));
    const { ada, events } = await open({ options: { singleUse } });
    expect([(await ada.post('/logout')).status, await whoIs(ada)]).to.eql([200, null]);
    expect(events.map(({ type }) => type)).to.eql(['signed_in', 'error', 'signed_out']);
  });
});
