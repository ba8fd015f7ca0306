import { promisify } from 'node:util';
import { expect } from 'chai';
import flash from 'connect-flash';
import cookieSession from 'cookie-session';
import session from 'express-session';
import { safeStore } from 'passport-signin';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { logIn, whoIs } from '../support/set-up-app.js';
import { cookieDaysIn, DAY_MS, describeBothWays } from './support.js';

const ADMIN = { path: '/admin/login' };

describeBothWays('the renewal at a login', ({ isSetUp, start, closing }) => {
  const layers = {
    'the memory store': () => ({}),
    'the SQLite store': () => ({ store: closing(new SqliteSessionStore(':memory:')) }),
    safeStore: () => ({ store: safeStore(new session.MemoryStore()) }),
    'cookie-session': () => ({ sessions: cookieSession({ keys: ['a key for tests'] }) }),
  };

  for (const [layer, appOptions] of Object.entries(layers)) {
    describe(`on ${layer}`, () => {
      let app, ada;
      beforeEach(async () => {
        app = await start(appOptions());
        ada = app.client();
        app.router.use(flash(), (req, _res, next) => {
          const cookie = req.session.cookie ?? req.sessionOptions;
          if (req.query.days) cookie.maxAge = req.query.days * DAY_MS;
          next();
        });
        app.router.get('/next', (req, res) =>
          res.json({ messages: req.session.messages, flash: req.flash() }),
        );
      });
      const MESSAGES = {
        successMessage: 'Welcome',
        successFlash: 'Hello',
        successRedirect: '/next',
      };
      const SHOWN = { messages: ['Welcome'], flash: { success: ['Hello'] } };

      it('lets successMessage and successFlash reach the next page, without older ones', async () => {
        const failure = { failureMessage: true, failureFlash: true, failureRedirect: '/me' };
        app.router.post('/login', app.authenticate('local', { ...MESSAGES, ...failure }));
        await logIn(ada, 'nobody');
        expect((await ada.get((await logIn(ada)).location)).json).to.eql(SHOWN);
      });

      it("lets them through at a provider's callback", async () => {
        const { begin } = await app.addProvider(MESSAGES);
        expect((await ada.follow(await begin(ada))).json).to.eql(SHOWN);
      });

      it('lets them through for an isolated Passport', async () => {
        app.addAdmin(MESSAGES);
        expect((await ada.get((await logIn(ada, 'ada', ADMIN)).location)).json).to.eql(SHOWN);
      });

      it('keeps a cookie.maxAge that was set before authenticate, for that login alone', async () => {
        expect(cookieDaysIn(await logIn(ada, 'ada', { path: '/login?days=30' }))).to.equal(30);
        expect(cookieDaysIn(await logIn(ada, 'ada', { path: '/login?days=7' }))).to.equal(7);
        expect(cookieDaysIn(await logIn(ada, 'bob'))).to.equal(undefined);
      });

      it('does not hand that lifetime to whoever signs in after a sign-out', async () => {
        app.addAdmin();
        await logIn(ada, 'ada', ADMIN);
        await logIn(ada, 'ada', { path: '/login?days=30' });
        await ada.post('/logout');
        expect(cookieDaysIn(await logIn(ada, 'bob'))).to.equal(undefined);
      });

      it('keeps it for an isolated login', async () => {
        app.addAdmin();
        const path = '/admin/login?days=30';
        expect(cookieDaysIn(await logIn(ada, 'ada', { path }))).to.equal(30);
      });

      // cookie-session forgets a lifetime at the end of the request that set it.
      if (layer === 'cookie-session') return;

      it("keeps a cookie.maxAge that was set at a provider's start", async () => {
        const { begin } = await app.addProvider();
        expect(cookieDaysIn(await ada.get(await begin(ada, '?days=30')))).to.equal(30);
      });

      it("keeps the host's cookie.maxAge through an isolated login and logout", async () => {
        app.addAdmin();
        await logIn(ada, 'ada', { path: '/login?days=30' });
        expect(cookieDaysIn(await logIn(ada, 'bob', ADMIN))).to.equal(30);
        expect(cookieDaysIn(await ada.post('/admin/logout'))).to.equal(30);
      });
    });
  }

  if (isSetUp) {
    it('keeps a cookie.maxAge while the second factor is pending', async () => {
      const app = await start({
        setUpOptions: { secondFactor: { when: () => true, url: '/code' } },
      });
      app.router.use((req, _res, next) => {
        req.session.cookie.maxAge = 30 * DAY_MS;
        next();
      });
      const reply = await logIn(app.client());
      expect([reply.json.code, cookieDaysIn(reply)]).to.eql(['second_factor_required', 30]);
    });

    it('gives an isolated login its rememberFor, and takes it back at the sign-out', async () => {
      const app = await start({ setUpOptions: { rememberFor: 7 * 24 * 60 * 60 } });
      app.addAdmin();
      const ada = app.client();
      await logIn(ada);
      expect(cookieDaysIn(await logIn(ada, 'ada', { ...ADMIN, remember: 'on' }))).to.equal(7);
      expect(cookieDaysIn(await ada.post('/admin/logout'))).to.equal(undefined);
    });
  }

  for (const layer of ['the memory store', 'safeStore']) {
    describe(`of an isolated Passport, while another request with the same cookie runs, on ${layer}`, () => {
      /** Ada is signed in to the host and has a cart. Her second isolated login waits for `first`. */
      async function overlap(first, { reloads = false } = {}) {
        const app = await start(layers[layer]());
        let arrive, release;
        const arrived = new Promise((resolve) => (arrive = resolve));
        const released = new Promise((resolve) => (release = resolve));
        app.router.all('/cart', (req, res) =>
          res.json((req.session.cart ??= req.body?.cart) ?? null),
        );
        app.router.use(async (req, _res, next) => {
          if (!req.query.slow) return next();
          if (reloads) await promisify(req.session.reload).call(req.session);
          arrive();
          await released;
          next();
        });
        app.addAdmin();
        const ada = app.client();
        await logIn(ada);
        await ada.post('/cart', { json: { cart: ['tea'] } });

        const second = logIn(ada, 'bob', { path: '/admin/login?slow=1' });
        await arrived;
        await first(ada.copy());
        release();
        await second;
        const [cart, admin] = [await ada.get('/cart'), await ada.get('/admin/me')];
        return { user: await whoIs(ada), cart: cart.json, admin: admin.json.id };
      }

      for (const reloads of [false, true]) {
        const also = reloads ? ', also after session.reload()' : '';

        it(`keeps the host's user and cart through a doubled login${also}`, async () => {
          const outcome = await overlap((tab) => logIn(tab, 'bob', ADMIN), { reloads });
          expect(outcome).to.eql({ user: 'ada', cart: ['tea'], admin: 'bob' });
        });

        it(`does not bring them back after a sign-out${also}`, async () => {
          const outcome = await overlap((tab) => tab.post('/logout'), { reloads });
          expect(outcome).to.eql({ user: null, cart: null, admin: 'bob' });
        });
      }

      it('does not bring them back after a login and then a sign-out', async () => {
        const outcome = await overlap(async (tab) => {
          await logIn(tab, 'bob', ADMIN);
          await tab.post('/logout');
        });
        expect(outcome).to.eql({ user: null, cart: null, admin: 'bob' });
      });

      it('does not bring them back after someone else has signed in to the host', async () => {
        const outcome = await overlap(async (tab) => {
          await logIn(tab, 'bob', ADMIN);
          await logIn(tab, 'bob');
        });
        expect(outcome).to.eql({ user: null, cart: null, admin: 'bob' });
      });
    });
  }

  it("keeps an isolated login through the host's, also after session.reload()", async () => {
    const app = await start();
    app.addAdmin();
    app.router.post('/login', (req, _res, next) => req.session.reload(next));
    const ada = app.client();
    await logIn(ada, 'bob', ADMIN);
    await logIn(ada);
    expect([await whoIs(ada), (await ada.get('/admin/me')).json.id]).to.eql(['ada', 'bob']);
  });
});
