import { expect } from 'chai';
import cookieSession from 'cookie-session';
import express from 'express';
import express4 from 'express4';
import { signOut } from 'passport-signin';
import { logIn, whoIs } from '../support/set-up-app.js';
import { describeBothWays } from './support.js';

describeBothWays('the end of a login', ({ isSetUp, start }) => {
  const layers = {
    'express-session': () => ({}),
    'cookie-session': () => ({ sessions: cookieSession({ keys: ['a key for tests'] }) }),
  };
  const endings = {
    'the stamp changes': (users) => users.get('ada').stamp++,
    'the user is deleted': (users) => users.delete('ada'),
  };

  for (const [layer, appOptions] of Object.entries(layers)) {
    for (const [ending, end] of Object.entries(endings)) {
      describe(`on ${layer}, when ${ending}`, () => {
        let app, ada;
        beforeEach(async () => {
          app = await start(appOptions());
          app.addAdmin();
          app.router.all('/token', (req, res) => {
            if (req.method === 'POST') req.session.providerToken = 'ada-token';
            res.json(req.session.providerToken ?? null);
          });
          app.router.post(
            '/keeping',
            app.authenticate('local', { keepSessionInfo: true }),
            app.show,
          );
          ada = app.client();
          await logIn(ada, 'bob', { path: '/admin/login' });
          await logIn(ada);
          await ada.post('/token');
          end(app.users);
        });

        it('wipes the session before any route reads it, and keeps isolated logins', async () => {
          const before = new Map(ada.cookies);
          expect((await ada.get('/token')).json).to.equal(null);
          expect(ada.cookies).not.to.eql(before);
          expect([await whoIs(ada), (await ada.get('/admin/me')).json.id]).to.eql([null, 'bob']);
          expect(JSON.stringify(await app.storedSessions())).not.to.include('ada-token');
        });

        it('leaves nothing for the next login with keepSessionInfo', async () => {
          expect((await logIn(ada, 'bob', { path: '/keeping' })).json.id).to.equal('bob');
          expect((await ada.get('/token')).json).to.equal(null);
        });

        it('sends the visitor to sign in, with the way back', async () => {
          const { location } = await ada.get('/notes?page=2', { headers: { accept: 'text/html' } });
          expect(location).to.equal('/login?returnTo=%2Fnotes%3Fpage%3D2');
        });
      });
    }
  }

  it("leaves the host's login and data when an isolated user's stamp changes", async () => {
    const app = await start();
    app.addAdmin();
    const ada = app.client();
    await logIn(ada);
    await logIn(ada, 'bob', { path: '/admin/login' });
    app.users.get('bob').stamp++;
    expect([(await ada.get('/admin/me')).json.id, await whoIs(ada)]).to.eql([null, 'ada']);
  });

  for (const [host, framework] of Object.entries({ 'Express 5': express, 'Express 4': express4 })) {
    describe(`by signOut before passport.session(), on ${host}`, () => {
      const leaving = (app) => (req, res, next) =>
        (isSetUp ? app.passport.signOut(req) : signOut(req)).then(() => res.json({}), next);

      it('is an error while the store is disconnected, and works once it is back', async () => {
        const app = await start({ framework });
        app.early.post('/out', app.sessions, leaving(app));
        const ada = app.client();
        await logIn(ada);
        app.store.emit('disconnect');
        const { status, json } = await ada.post('/out');
        expect([status, json.code]).to.eql([500, 'misconfigured']);
        expect(json.message).to.match(/Nobody was signed out.*store is connected/);
        app.store.emit('connect');
        expect((await ada.copy().post('/out')).status).to.equal(200);
        expect(await whoIs(ada)).to.equal(null);
      });

      it('is an error before the session middleware', async () => {
        const app = await start({ framework });
        app.early.post('/out', leaving(app));
        const ada = app.client();
        await logIn(ada);
        expect((await ada.post('/out')).json.message).to.include('comes before this route');
      });

      it('is an error in an app that is mounted in the one with the sessions', async () => {
        const app = await start({ framework, sessions: null });
        const other = await start({ framework });
        app.express.use(other.sessions, framework().post('/out', leaving(app)));
        const ada = other.client();
        await logIn(ada);
        other.store.emit('disconnect');
        expect((await ada.copy(app.url).post('/out')).status).to.equal(500);
      });

      it('is no error in an app with no sessions, whatever cookies it has', async () => {
        const app = await start({ framework, sessions: null });
        app.early.post('/out', leaving(app));
        const visitor = app.client({ cookie: 'token=s%3Asigned.value' });
        expect((await visitor.post('/out')).status).to.equal(200);
      });
    });
  }
});
