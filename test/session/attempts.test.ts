import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import cookieSession from 'cookie-session';
import session from 'express-session';
import { hashPassword, LocalStrategy, OidcStrategy } from 'passport-signin';
import { codeOf } from '../support/app.js';
import { closingAfterEach } from '../support/http.js';
import { later } from '../support/clock.js';
import { CLIENT, startSite, startStandIn, withParams } from '../support/stand-in.js';

class TroubledStore extends session.MemoryStore {
  delay = 0;
  failure = undefined;
  set(id, data, done) {
    const copy = JSON.parse(JSON.stringify(data));
    setTimeout(() => (this.failure ? done(this.failure) : super.set(id, copy, done)), this.delay);
  }
}

const layers = {
  'express-session': () => ({}),
  'cookie-session': () => ({ sessionMiddleware: cookieSession({ keys: ['a key for tests'] }) }),
};

describe('pending attempts', () => {
  const closing = closingAfterEach();

  for (const [layer, appOptions] of Object.entries(layers)) {
    describe(`with ${layer}`, () => {
      let site, ada;
      beforeEach(async () => {
        site = closing(await startSite(appOptions()));
        ada = site.app.visitor();
      });

      for (const order of [
        [0, 1],
        [1, 0],
      ]) {
        it(`finishes two tabs in the order ${order}, each with its own return path`, async () => {
          const tabs = [
            await site.begin(ada, { path: '/auth/oidc?returnTo=/tab/0' }),
            await site.begin(ada, { path: '/auth/oidc?returnTo=/tab/1' }),
          ];
          for (const tab of order) {
            expect((await ada.get(tabs[tab])).json.info).to.eql({ returnTo: `/tab/${tab}` });
          }
        });
      }

      it("outlives another tab's password login", async () => {
        const user = { id: 'local:7', passwordHash: await hashPassword('pw', { cost: 4 }) };
        site.app.users.set(user.id, user);
        site.app.passport.use(new LocalStrategy({ findUser: () => user, cost: 4 }));
        const callback = await site.begin(ada);
        await ada.post('/auth/local', { form: { username: 'ada', password: 'pw' } });
        expect(await site.userOf(ada)).to.equal('7');
        expect((await ada.get(callback)).status).to.equal(200);
      });

      it("ends at Passport's own logout", async () => {
        site.app.router.post('/plain', (req, res) => req.logout(() => res.end()));
        await site.signIn(ada);
        const callback = await site.begin(ada);
        await ada.post('/plain');
        expect(codeOf(await ada.get(callback))).to.equal('state_mismatch');
      });

      it("leaves nothing else of one user's session to the next", async () => {
        site.app.router.get('/visits', (req, res) =>
          res.json((req.session.visits = (req.session.visits ?? 0) + 1)),
        );
        await ada.get('/visits');
        await site.signIn(ada);
        expect((await ada.get('/visits')).json).to.equal(1);
      });

      it('keeps the newest five of many', async () => {
        const callbacks = [];
        for (let count = 0; count < 30; count++) callbacks.push(await site.begin(ada));
        expect(codeOf(await ada.get(callbacks.at(-6)))).to.equal('state_mismatch');
        expect((await ada.get(callbacks.at(-5))).status).to.equal(200);
      });

      it('expires after 15 minutes', async () => {
        const [early, late] = [await site.begin(ada), await site.begin(ada)];
        site.provider.claims = { iat: Math.floor(Date.now() / 1000) };
        expect((await later(14 * 60_000, () => ada.get(early))).status).to.equal(200);
        expect(codeOf(await later(15 * 60_000, () => ada.get(late)))).to.equal('state_mismatch');
      });

      it('refuses the Back button without a token request, and leaves Ada signed in', async () => {
        const callback = await site.begin(ada);
        await ada.get(callback);
        const again = await ada.get(callback);
        expect([again.status, codeOf(again)]).to.eql([401, 'state_mismatch']);
        expect(site.provider.count('token')).to.equal(1);
        expect(await site.userOf(ada)).to.equal('u-1');
      });

      it('exchanges the code of a doubled callback once', async () => {
        const callback = await site.begin(ada);
        const replies = await Promise.all([1, 2, 3, 4].map(() => ada.copy().get(callback)));
        expect(replies.map(codeOf).sort()).to.eql([...Array(3).fill('state_mismatch'), undefined]);
        expect(site.provider.count('token')).to.equal(1);
      });

      it('ends at logout, signed in or not', async () => {
        for (const signedIn of [false, true]) {
          if (signedIn) await site.signIn(ada);
          const callback = await site.begin(ada);
          await ada.post('/logout');
          // A store keeps no session after a sign-out.
          const code = layer === 'cookie-session' ? 'state_mismatch' : 'session_lost';
          expect(codeOf(await ada.get(callback))).to.equal(code);
        }
      });

      it('tells a lost cookie from a wrong state, and names the causes', async () => {
        const callback = await site.begin(ada);
        for (const headers of [{}, { cookie: 'theme=dark' }]) {
          const { failure } = (await site.app.visitor(headers).get(callback)).json;
          expect(failure.code).to.equal('session_lost');
          expect(failure.message).to.match(/SameSite.*secure.*trust proxy/);
        }
        expect(codeOf(await ada.get(withParams(callback, { state: 'x' })))).to.equal(
          'state_mismatch',
        );
        expect(site.provider.count('token')).to.equal(0);
      });

      it("refuses another browser's callback", async () => {
        const eve = site.app.visitor();
        const eves = await site.begin(eve, { sub: 'eve' });
        await site.begin(ada);
        expect(codeOf(await ada.get(eves))).to.equal('state_mismatch');
        expect(await site.userOf(ada)).to.equal(undefined);
      });

      it("hands the app's state back without sending it", async () => {
        for (const state of ['plan-pro', { plan: ['pro'] }, 0]) {
          site.app.routeOptions = { state };
          const { location } = await ada.get('/auth/oidc');
          site.app.routeOptions = {};
          expect(new URL(location).searchParams.get('state')).to.match(/^[\da-f]{64}$/);
          expect(location).to.include('code_challenge=').and.not.include('plan');
          expect((await ada.get(site.provider.approve(location))).json.info).to.eql({ state });
        }
      });
    });
  }

  it('is spent by its first use, even on a server that did not see that use', async () => {
    const site = closing(await startSite());
    const ada = site.app.visitor();
    const callback = await site.begin(ada);
    await ada.get(withParams(callback, { code: 'wrong' }));
    site.app.use(OidcStrategy, 'oidc', { ...CLIENT, issuer: site.provider.url });
    expect(codeOf(await ada.get(callback))).to.equal('state_mismatch');
  });

  it('keeps a session cookie under 4 KB, whatever the return paths', async () => {
    const site = closing(await startSite(layers['cookie-session']()));
    const ada = site.app.visitor();
    let callback;
    for (let count = 0; count < 6; count++) {
      callback = await site.begin(ada, { path: `/auth/oidc?returnTo=/${'a'.repeat(1900)}` });
      expect(ada.cookies.get('session').length).to.be.below(4000);
    }
    expect((await ada.get(callback)).status).to.equal(200);

    site.app.routeOptions = { state: 'x'.repeat(900) };
    const squeezed = await site.signIn(ada, { path: `/auth/oidc?returnTo=/${'a'.repeat(1900)}` });
    expect(squeezed.json.info).to.have.all.keys('state');
  });

  it('outlives the login of a tab whose callback was already under way', async () => {
    const site = closing(await startSite());
    const ada = site.app.visitor();
    let second;
    site.provider.on.token = async (req, res, usual) => {
      second ??= await site.begin(ada);
      return usual(req, res);
    };
    await site.signIn(ada);
    expect((await ada.get(second)).status).to.equal(200);
  });

  it('refuses an app state that is too large or not JSON', async () => {
    const { app } = closing(await startSite());
    for (const state of ['x'.repeat(3000), 1n, () => 1]) {
      app.routeOptions = { state };
      expect((await app.visitor().get('/auth/oidc')).json.error.message).to.include('"state"');
    }
  });

  it('finishes only at the server and client that started it, whatever their names', async () => {
    const site = closing(await startSite());
    const other = closing(await startStandIn());
    const ada = site.app.visitor();
    const callback = await site.begin(ada);
    const same = {
      ...CLIENT,
      issuer: site.provider.url,
      keyPrefix: `oidc@${new URL(site.provider.url).host}`,
    };
    for (const change of [{ issuer: other.url }, { clientID: 'client-2' }, { name: 'staff' }]) {
      site.app.use(OidcStrategy, 'oidc', { ...same, ...change });
      expect(codeOf(await ada.get(callback))).to.equal('state_mismatch');
    }
    expect(site.provider.count('token') + other.count('token')).to.equal(0);
    site.app.use(OidcStrategy, 'oidc', same);
    expect((await ada.get(callback)).status).to.equal(200);
  });

  it('ignores damaged attempts in a session', async () => {
    const site = closing(await startSite());
    site.app.router.post('/damage', (req, res) => {
      req.session.signinAttempts = req.body.value;
      res.end();
    });
    for (const value of ['text', { a: 1 }, [null, 7, { expires: 9e15 }]]) {
      const ada = site.app.visitor();
      await ada.post('/damage', { json: { value } });
      expect((await site.signIn(ada)).status).to.equal(200);
    }
  });

  describe('with a slow or failing store', () => {
    let site, store, ada;
    beforeEach(async () => {
      store = new TroubledStore();
      site = closing(await startSite({ store }));
      ada = site.app.visitor();
    });

    /** Goes on as soon as the headers are there, as a browser does. */
    async function headersOf(url) {
      const cookie = [...ada.cookies].map((pair) => pair.join('=')).join('; ');
      const response = await fetch(new URL(url, site.app.url), {
        redirect: 'manual',
        headers: { cookie },
      });
      response.headers.getSetCookie().forEach((line) => ada.keepCookie(line));
      return response.headers.get('location');
    }

    it('has stored the attempt, and then the login, before each redirect', async () => {
      const { router, passport } = site.app;
      router.get('/auth/oidc/callback', passport.authenticate('oidc', { successRedirect: '/me' }));
      store.delay = 100;
      const callback = site.provider.approve(await headersOf('/auth/oidc'));
      expect(await headersOf(callback)).to.equal('/me');
      expect(await site.userOf(ada)).to.equal('u-1');
      await sleep(120);
    });

    it('answers a failed write with an error, not a redirect', async () => {
      store.failure = new Error('disk full');
      const { status, location, json } = await ada.get('/auth/oidc');
      expect([status, location, json.error.code]).to.eql([500, undefined, 'misconfigured']);
      expect(site.app.errors[0].cause).to.equal(store.failure);
    });

    it('keeps the code unspent when the callback cannot write, so that a reload works', async () => {
      const callback = await site.begin(ada);
      store.failure = 'not even an Error';
      expect((await ada.get(callback)).status).to.equal(500);
      expect(site.provider.count('token')).to.equal(0);
      store.failure = undefined;
      expect((await ada.get(callback)).status).to.equal(200);
    });
  });

  describe('without a usable session', () => {
    it('says to add session middleware', async () => {
      const { app } = closing(await startSite({ sessionMiddleware: null }));
      for (const path of ['/auth/oidc', '/auth/oidc/callback?code=a&state=b']) {
        const { error } = (await app.visitor().get(path)).json;
        expect(error).to.include({ code: 'misconfigured', provider: 'oidc' });
        expect(error.message).to.include('express-session');
      }
    });

    it('says so for a password too, unless a custom callback logs nobody in', async () => {
      const { app } = closing(await startSite({ sessionMiddleware: null }));
      const user = { id: 1, passwordHash: await hashPassword('pw', { cost: 4 }) };
      const local = new LocalStrategy({ findUser: () => user, cost: 4 });
      app.router.post('/login', app.passport.authenticate(local));
      app.router.post('/check', (req, res) =>
        app.passport.authenticate(local, (_, { id }) => res.json(id))(req, res),
      );
      const form = { username: 'ada', password: 'pw' };
      expect(codeOf(await app.visitor().post('/login', { form }))).to.equal('misconfigured');
      expect((await app.visitor().post('/check', { form })).json).to.equal(1);
    });

    it('names a secure cookie on plain HTTP at the start', async () => {
      const secure = [
        { sessionOptions: { cookie: { secure: true } } },
        { sessionMiddleware: cookieSession({ keys: ['k'], secure: true }) },
      ];
      for (const appOptions of secure) {
        const { app } = closing(await startSite(appOptions));
        const { error } = (await app.visitor().get('/auth/oidc')).json;
        expect(error.code).to.equal('misconfigured');
        expect(error.message).to.match(/secure.*trust proxy/);
      }
    });

    it('names proxy trust behind a proxy, and works once the proxy is trusted', async () => {
      const proxied = { 'x-forwarded-proto': 'https' };
      const site = closing(await startSite({ sessionOptions: { cookie: { secure: true } } }));
      expect(codeOf(await site.signIn(site.app.visitor(proxied)))).to.equal('session_lost');
      site.app.express.set('trust proxy', 1);
      expect((await site.signIn(site.app.visitor(proxied))).status).to.equal(200);

      const own = closing(
        await startSite({ sessionOptions: { cookie: { secure: true }, proxy: true } }),
      );
      expect((await own.signIn(own.app.visitor(proxied))).status).to.equal(200);
    });
  });
});
