// What the library leaves in the store, and in the browser, on each session layer that has a store.
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { EmailStrategy, isolate, OidcStrategy } from 'passport-signin';
import { PasskeyStrategy } from 'passport-signin/passkey';
import { sendNoSessionCookie } from '../../lib/hosts/index.js';
import { call, DAY, MINUTE } from '../stores/support.js';
import { closingAfterEach } from '../support/http.js';
import { logIn, whoIs } from '../support/set-up-app.js';
import { CLIENT, startStandIn, withParams } from '../support/stand-in.js';
import { SECRET } from './apps/site.js';
import { appOpener, cookieSecondsOf } from './set-up/app.js';
import { onExpress } from './set-up/drivers/express.js';
import { onFastify } from './set-up/drivers/fastify.js';
import { onKoa } from './set-up/drivers/koa.js';

const LIFETIME = 14 * DAY;

/** Each row's JSON, and the milliseconds for which the store was last asked to keep it. */
const rows = new Map();
const read = (id) => rows.has(id) && JSON.parse(rows.get(id).json);
const keep = (id, data, ms) => void rows.set(id, { json: JSON.stringify(data), ms });

class Store extends session.Store {
  get(id, done) {
    done(null, read(id));
  }
  set(id, data, done) {
    const { expires } = data.cookie;
    done(keep(id, data, expires ? expires - Date.now() : LIFETIME));
  }
  destroy(id, done) {
    done(void rows.delete(id));
  }
}

const koaStore = {
  get: async (id) => read(id),
  set: async (id, data, ms) => keep(id, data, ms === 'session' ? LIFETIME : ms),
  destroy: async (id) => void rows.delete(id),
};

const expressWith = (options) => ({
  savesEverySession: options.saveUninitialized,
  ...onExpress(express, () =>
    session({
      secret: SECRET,
      resave: false,
      saveUninitialized: false,
      store: new Store(),
      ...options,
    }),
  ),
});
const rolling = { rolling: true, saveUninitialized: true, cookie: { maxAge: LIFETIME } };

const HOSTS = {
  'express-session': [expressWith({})],
  'express-session with a rolling cookie': [expressWith(rolling)],
  'an isolated Passport': [
    {
      ...expressWith(rolling),
      newPassport: () => isolate(new Passport(), 'admin'),
      isIsolated: true,
    },
  ],
  '@fastify/session': [onFastify(() => new Store())],
  'koa-session': [onKoa({ hasStore: true }), { store: koaStore }],
  'koa-session with a rolling cookie': [
    onKoa({ hasStore: true }),
    { store: koaStore, rolling: true, maxAge: LIFETIME },
  ],
};

for (const [name, [host, sessionOptions]] of Object.entries(HOSTS)) {
  describe(`the rows and cookies of ${name}:`, () => {
    const closing = closingAfterEach();
    const openApp = appOpener(host);
    const open = (options) => openApp(options, { sessionOptions });
    beforeEach(() => rows.clear());

    describe('a session that holds only unfinished sign-ins', () => {
      let app, begin, ada;
      const minutesLeft = () => [...rows.values()].map(({ ms }) => Math.round(ms / MINUTE));
      const FULL = LIFETIME / MINUTE;

      beforeEach(async () => {
        app = await open({ secondFactor: { when: ({ id }) => id === 'bob', url: '/code' } });
        begin = await app.addProvider();
        const passkeys = { find() {}, listOf: () => [], add() {}, update() {} };
        const passkey = new PasskeyStrategy({
          origin: 'https://notes.example',
          rpName: 'Notes',
          passkeys,
        });
        app.passport
          .use(passkey)
          .use(
            new EmailStrategy(
              { secret: SECRET, callbackURL: `${app.url}/email`, send() {} },
              () => false,
            ),
          );
        app.route('/passkey', [], (req, res) => passkey.signInOptions(req, res));
        app.route('/email', app.authenticate('email'));
        app.route('/cart', [], (req) => (req.session.cart = { items: 1 }));
        ada = app.client();
      });

      for (const [kind, start] of Object.entries({
        'a visit to a provider': () => begin(ada),
        'a passkey challenge': () => ada.post('/passkey'),
        'an e-mailed code': () => ada.post('/email', { json: { email: 'ada@notes.example' } }),
        'a wait for the second factor': () => logIn(ada, 'bob'),
      })) {
        it(`expires with ${kind}, until the app adds data`, async () => {
          await start();
          expect(minutesLeft()).to.have.length(1);
          expect(minutesLeft()[0]).to.be.within(6, 16);
          const reply = await ada.get('/cart');
          expect(minutesLeft()).to.eql([FULL]);
          expect(cookieSecondsOf(reply)).to.satisfy((it) => it === 0 || it > LIFETIME / 1000 - 60);
        });
      }

      it('gets the full lifetime with a login', async () => {
        const reply = await ada.get(await begin(ada));
        expect([await whoIs(ada), minutesLeft().at(-1)]).to.eql(['ada', FULL]);
        expect(cookieSecondsOf(reply)).to.satisfy((it) => it === 0 || it > LIFETIME / 1000 - 60);
      });

      it("does not cut short a login or the app's data", async () => {
        await ada.get('/cart');
        await begin(ada);
        expect(minutesLeft()).to.eql([FULL]);
        await logIn(ada);
        await begin(ada);
        expect(minutesLeft().at(-1)).to.equal(FULL);
      });

      it('ends soon after the last of them was cancelled', async () => {
        await ada.get(withParams(await begin(ada), { code: undefined, error: 'access_denied' }));
        expect(minutesLeft()).to.eql([1]);
      });

      it('is not made by HEAD', async () => {
        for (const path of ['/auth/oidc', '/passkey']) {
          expect((await ada.request(path, { method: 'HEAD' })).status).to.be.below(400);
        }
        expect([...rows.values()].filter(({ json }) => json.includes('signin'))).to.eql([]);
        if (!host.savesEverySession) expect([rows.size, ada.cookies.size]).to.eql([0, 0]);
      });
    });

    describe('a sign-out', () => {
      it("stores no new session, and replaces the browser's cookie", async () => {
        const ada = (await open()).client();
        await logIn(ada);
        const old = ada.copy();
        await ada.post('/logout');
        expect(rows.size).to.equal(0);
        expect([...ada.cookies]).to.not.eql([...old.cookies]);
        expect([await whoIs(ada), await whoIs(old)]).to.eql([null, null]);
      });

      it("stores no new session through Passport's own logout either", async () => {
        const app = await open();
        app.route('/bye', [], (req) =>
          (host.isIsolated ? app.passport.signOut(req) : host.logOut(req)).then(() => ({})),
        );
        const ada = app.client();
        await logIn(ada);
        await ada.post('/bye');
        expect([rows.size, await whoIs(ada)]).to.eql([0, null]);
      });

      it('stores what the app adds after it', async () => {
        const app = await open();
        app.route('/bye', [], async (req) => {
          await app.passport.signOut(req);
          return (req.session.note = { text: 'Goodbye' });
        });
        app.route('/note', [], (req) => req.session.note);
        const ada = app.client();
        await logIn(ada);
        await ada.post('/bye');
        expect((await ada.get('/note')).json).to.eql({ text: 'Goodbye' });
        expect([...rows.values()].at(-1).ms).to.be.closeTo(LIFETIME, MINUTE);
      });
    });

    it("lets a provider's late failure leave a newer login alone", async () => {
      const app = await open();
      const provider = closing(await startStandIn());
      const settings = { ...CLIENT, issuer: provider.url, callbackURL: `${app.url}/auth` };
      app.passport.use(new OidcStrategy(settings, () => false));
      app.route('/auth', app.authenticate('oidc'));
      const ada = app.client();
      const held = new Promise((resolve) => (provider.on.token = (_req, res) => resolve(res)));
      const late = ada.get(provider.approve((await ada.get('/auth')).location));
      const tokenReply = await held;
      await logIn(ada);
      tokenReply.sendStatus(504);
      expect((await late).headers.getSetCookie()).to.eql([]);
      expect(await whoIs(ada)).to.equal('ada');
    });

    describe('a request that is to send no session cookie', () => {
      async function replyTo(work) {
        const app = await open();
        app.route('/late', [], async (req) => {
          req.session.cart = 1;
          await call(req.session, 'save');
          rows.clear();
          sendNoSessionCookie(req);
          await work(req, app);
          return { message: req.session.message };
        });
        const ada = app.client();
        await logIn(ada);
        const reply = await ada.get('/late');
        expect([reply.status, reply.headers.getSetCookie(), rows.size]).to.eql([200, [], 0]);
        expect(await whoIs(ada)).to.equal(null);
        return reply.json;
      }

      it('can still use its session, and stores nothing', async () => {
        const json = await replyTo(async (req) => {
          req.session.message = 'Try again.';
          await call(req.session, 'save');
        });
        expect(json).to.eql({ message: 'Try again.' });
      });

      it('sends none after a sign-out either', () =>
        replyTo((req, app) => app.passport.signOut(req)));
    });
  });
}
