// What the library leaves in the store, and in the browser, on each session layer that has a store.
import { expect } from 'chai';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { isolate } from 'passport-signin';
import { sendNoSessionCookie } from '../../lib/hosts/index.js';
import { call, DAY } from '../stores/support.js';
import { logIn, whoIs } from '../support/set-up-app.js';
import { SECRET } from './apps/site.js';
import { appOpener } from './set-up/app.js';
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

const expressWith = (options) =>
  onExpress(express, () =>
    session({
      secret: SECRET,
      resave: false,
      saveUninitialized: false,
      store: new Store(),
      ...options,
    }),
  );
const rolling = { rolling: true, saveUninitialized: true, cookie: { maxAge: LIFETIME } };

const HOSTS = {
  'express-session': [expressWith({})],
  'express-session with a rolling cookie': [expressWith(rolling)],
  'an isolated Passport': [
    { ...expressWith(rolling), newPassport: () => isolate(new Passport(), 'admin') },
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
    const openApp = appOpener(host);
    const open = (options) => openApp(options, { sessionOptions });
    beforeEach(() => rows.clear());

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
