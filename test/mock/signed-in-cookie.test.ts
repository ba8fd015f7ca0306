import { createServer } from 'node:http';
import { expect } from 'chai';
import cookieSession from 'cookie-session';
import express from 'express';
import session from 'express-session';
import express4 from 'express4';
import { Passport } from 'passport';
import { signedInCookie } from 'passport-signin/mock';
import request from 'supertest';
import { startApp } from '../support/app.js';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { SECRET, startSetUpApp } from '../support/set-up-app.js';

const sessions = (options) =>
  session({ secret: SECRET, resave: false, saveUninitialized: false, ...options });

async function messageOf(promise) {
  const outcome = await promise.catch((error) => error);
  expect(outcome).to.be.an('error');
  return outcome.message;
}

describe('signedInCookie', () => {
  const closing = closingAfterEach();

  /** `app.cookieFor` signs in, and `app.ask` gives the status and the JSON of a GET. */
  function equipped(app) {
    return Object.assign(closing(app), {
      cookieFor: (id, options) =>
        signedInCookie(app.express, app.passport, app.users.get(id) ?? { id }, options),
      async ask(path, cookie) {
        const reply = await fetch(app.url + path, { headers: { cookie }, redirect: 'manual' });
        return { status: reply.status, ...(await reply.json().catch(() => ({}))) };
      },
    });
  }

  describe('with setUpSignIn', () => {
    const start = async (setup) => equipped(await startSetUpApp(setup));
    const guard = (app, path, options) =>
      app.router.get(path, app.passport.authenticate('signed-in', options), app.show);

    for (const [name, setup] of Object.entries({
      'Express 5': {},
      'Express 4': { framework: express4 },
      'cookie-session': { sessionMiddleware: cookieSession({ secret: SECRET }) },
      'an isolated Passport': { isolatedAs: 'admin' },
    })) {
      it(`gives a login of the age that is asked for, on ${name}`, async () => {
        const app = await start(setup);
        guard(app, '/settings', { maxAge: 600 });
        const [fresh, old] = [await app.cookieFor('ada'), await app.cookieFor('ada', { age: 601 })];
        expect(await app.ask('/settings', fresh)).to.include({ reached: 'ada' });
        expect(await app.ask('/notes', old)).to.include({ reached: 'ada' });
        expect(await app.ask('/settings', old)).to.include({ code: 'reauthentication_required' });
      });
    }

    it('works with supertest, for an app or a server that is not listening', async () => {
      const { express: handler, passport, users } = await start();
      for (const app of [handler, createServer(handler)]) {
        const cookie = await signedInCookie(app, passport, users.get('bob'));
        await request(app).get('/notes').set('Cookie', cookie).expect(200, { reached: 'bob' });
        await request(app).get('/notes').expect(401);
      }
    });

    it('keeps apart users who are signed in at the same time', async () => {
      const app = await start();
      const ids = ['ada', 'bob', 'ada', 'bob'];
      const cookies = await Promise.all(ids.map((id) => app.cookieFor(id)));
      const seen = await Promise.all(cookies.map((cookie) => app.ask('/me', cookie)));
      expect(seen.map(({ id }) => id)).to.deep.equal(ids);
      expect(new Set(cookies).size).to.equal(4);
    });

    it('gives a login that ends with a new stamp, its lifetime or a sign-out', async () => {
      const app = await start({ options: { lifetime: 3600 } });
      const statusOf = async (cookie) => (await app.ask('/notes', cookie)).status;
      expect(await statusOf(await app.cookieFor('ada', { age: 3601 }))).to.equal(401);

      const aging = await app.cookieFor('ada', { age: 3500 });
      expect(await statusOf(aging)).to.equal(200);
      expect(await later(101_000, () => statusOf(aging))).to.equal(401);

      const [ada, bob] = [await app.cookieFor('ada'), await app.cookieFor('bob')];
      app.users.get('ada').stamp++;
      await request(app.express).post('/logout').set('Cookie', bob).expect(200);
      expect([await statusOf(ada), await statusOf(bob)]).to.deep.equal([401, 401]);
    });

    it('has a second factor only if asked to, and never waits for one', async () => {
      const app = await start({ options: { secondFactor: { when: () => true, url: '/code' } } });
      guard(app, '/admin', { secondFactor: true });
      const one = await app.cookieFor('ada');
      expect(await app.ask('/notes', one)).to.include({ reached: 'ada' });
      expect(await app.ask('/admin', one)).to.include({ code: 'reauthentication_required' });

      const methods = ['local', 'totp'];
      const two = await app.cookieFor('ada', { secondFactor: true, methods });
      expect(await app.ask('/admin', two)).to.include({ reached: 'ada' });
      expect((await app.ask('/me', two)).login.methods).to.deep.equal(methods);
    });

    it("runs none of the app's routes, rules or events", async () => {
      const calls = [];
      const app = await start({ options: { mayEnter: () => calls.push('mayEnter') } });
      app.router.use((_req, res) => res.json(calls.push('route')));
      await app.cookieFor('ada');
      expect([...calls, ...app.events]).to.deep.equal([]);
    });

    it('leaves no way in behind it, not even by a copy of its own request', async () => {
      const seen = [];
      const app = await start();
      const spy = (req, res) => {
        seen.push({ ...req.headers, cookie: '' });
        app.express(req, res);
      };
      await signedInCookie(spy, app.passport, app.users.get('ada'));
      const early = (req, res) => res.end(void seen.push(req.headers));
      await messageOf(signedInCookie(early, app.passport, app.users.get('ada')));
      expect(seen).to.have.length(3);
      for (const headers of seen) {
        const reply = await request(app.express).get('/notes').set(headers).expect(401);
        expect(reply.headers).not.to.have.property('set-cookie');
      }
    });

    it('gets a secure cookie from an app that trusts its proxy, and else says so', async () => {
      const app = await start({ cookie: { secure: true } });
      expect(await messageOf(app.cookieFor('ada'))).to.include('marked secure');
      app.express.set('trust proxy', 'loopback');
      expect(await app.ask('/notes', await app.cookieFor('ada'))).to.include({ reached: 'ada' });
    });

    it('rejects for a user who is not stored, or whose stamp is not the stored one', async () => {
      const app = await start();
      for (const user of [
        { id: 'eve', stamp: 1 },
        { id: 'ada', stamp: 2 },
      ]) {
        const cookie = signedInCookie(app.express, app.passport, user);
        expect(await messageOf(cookie)).to.include('Store the user first');
      }
    });

    it("passes on findUser's error, and the store's", async () => {
      const findUser = () => Promise.reject(new Error('No database'));
      const app = await start({ options: { findUser } });
      expect(await messageOf(app.cookieFor('ada'))).to.equal('No database');
      app.store.destroy = (_id, done) => done(new Error('No store'));
      expect(await messageOf(app.cookieFor('ada'))).to.include('No store');
    });

    it('names bad arguments', async () => {
      const { express: app, passport, users } = await start();
      const ada = users.get('ada');
      for (const [args, complaint] of [
        [['http://127.0.0.1', passport, ada], 'first argument'],
        [[app, ada], 'second argument'],
        [[app, passport, 'ada'], 'third argument'],
        [[app, passport, Promise.resolve(ada)], 'third argument'],
        [[app, passport, { name: 'ada' }], "user's ID"],
        [[app, new Passport(), ada], 'the Passport that the app uses'],
        [[app, passport, ada, { age: -1 }], '"age"'],
        [[app, passport, ada, { maxAge: 1 }], '"maxAge"'],
        [[app, passport, ada, { methods: 'local' }], '"methods"'],
        [[app, passport, ada, { path: '//other.example' }], '"path"'],
      ]) {
        expect(await messageOf(signedInCookie(...args))).to.include(complaint);
      }
    });

    it('refuses to run in production, and leaves the Passport as it was', async () => {
      const app = await start();
      const before = app.passport._strategy('session');
      const { NODE_ENV } = process.env;
      process.env.NODE_ENV = 'production';
      try {
        expect(await messageOf(app.cookieFor('ada'))).to.include('NODE_ENV is "production"');
      } finally {
        if (NODE_ENV === undefined) delete process.env.NODE_ENV;
        else process.env.NODE_ENV = NODE_ENV;
      }
      expect(app.passport._strategy('session')).to.equal(before);
      expect(await app.storedSessions()).to.deep.equal([]);
    });
  });

  describe('with userIdSessions', () => {
    async function start() {
      const app = await startApp({ sessions: { stampOf: (user) => user.stamp, lifetime: 3600 } });
      app.users.set('ada', { id: 'ada', stamp: 1 });
      const guard = app.passport.authenticate('signed-in', { maxAge: 600 });
      app.router.get('/settings', guard, (_req, res) => res.json({}));
      return equipped(app);
    }

    it('gives a login with a stamp, an age and a lifetime', async () => {
      const app = await start();
      const [fresh, old, ended] = await Promise.all(
        [0, 601, 3601].map((age) => app.cookieFor('ada', { age })),
      );
      expect((await app.ask('/settings', fresh)).status).to.equal(200);
      expect((await app.ask('/settings', old)).status).to.equal(401);
      expect((await app.ask('/me', old)).user.id).to.equal('ada');
      expect((await app.ask('/me', ended)).user).to.equal(null);
      app.users.get('ada').stamp++;
      expect((await app.ask('/me', fresh)).user).to.equal(null);
    });

    it('says that a second factor needs setUpSignIn', async () => {
      const cookie = (await start()).cookieFor('ada', { secondFactor: true });
      expect(await messageOf(cookie)).to.include('need setUpSignIn');
    });
  });

  describe("with the app's own serializers", () => {
    function appWith(...steps) {
      const passport = new Passport();
      passport.serializeUser((user, done) => done(null, user.name));
      passport.deserializeUser((name, done) => done(null, { name }));
      const app = express().use('/shop', ...steps, passport.session(), (req, res) =>
        res.json(req.user),
      );
      return (options) =>
        signedInCookie(app, passport, { name: 'ada' }, options).then((cookie) =>
          request(app).get('/shop').set({ cookie, host: 'shop.localhost' }),
        );
    }

    it('reaches a Passport under a path and behind a check of the host', async () => {
      const onlyShop = (req, res, next) =>
        req.hostname === 'shop.localhost' ? next() : res.sendStatus(421);
      const visit = appWith(onlyShop, sessions());
      expect(await messageOf(visit())).to.include('status 404 before passport.session()');
      expect(await messageOf(visit({ path: '/shop' }))).to.include('status 421');
      const reply = await visit({ path: '/shop', headers: { Host: 'shop.localhost' } });
      expect(reply.body).to.deep.equal({ name: 'ada' });
    });

    it('says that they record no age', async () => {
      const visit = appWith(sessions());
      expect(await messageOf(visit({ path: '/shop', age: 5 }))).to.include('"age" needs');
    });

    it('says when there is no session middleware', async () => {
      expect(await messageOf(appWith()({ path: '/shop' }))).to.include('Add session middleware');
    });
  });
});
