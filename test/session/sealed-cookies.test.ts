import { expect } from 'chai';
import { OidcStrategy, signOut } from 'passport-signin';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import { createClient } from 'redis';
import { sealerOf } from '../../strategies/base/posted-callback.js';
import { SharedReplayCache } from '../../lib/throttle/single-use.js';
import { later } from '../support/clock.js';
import { closingAfterEach } from '../support/http.js';
import { startRedis } from '../support/redis.js';
import { logIn, SECRET } from '../support/set-up-app.js';
import { watchingWarnings } from '../support/warnings.js';
import { cookieBytesOf, FLOWS, outcomeOf, PUBLIC_FLOWS, sitesFor } from './sessionless.js';
import { describeBothWays, startEitherApp } from './support.js';

const MINUTE_MS = 60_000;
const NEW_SECRET = 'another secret for tests, of 32 characters or more';
const HTTPS = { 'x-forwarded-proto': 'https' };
const pathOf = (length) => '/'.padEnd(length, 'x');

describeBothWays('a sign-in without a session', ({ isSetUp, start }) => {
  const warnings = watchingWarnings();

  for (const [name, flow] of Object.entries({ ...FLOWS, ...PUBLIC_FLOWS })) {
    describe(`for ${name}`, () => {
      const open = sitesFor(flow, start);
      let site, ada;
      beforeEach(async () => {
        site = await open();
        ada = site.client();
      });

      it('waits in a sealed, HttpOnly, SameSite=Lax cookie that is cleared when used', async () => {
        const { headers, location } = await ada.get('/auth');
        const [line, ...others] = headers.getSetCookie();
        expect(others).to.eql([]);
        expect(line).to.match(
          /^signin\.[^;]+; Max-Age=(899|900); Path=\/; HttpOnly; SameSite=Lax$/,
        );

        const answer = await site.answer(location);
        const [value] = ada.cookies.values();
        const readable = value + Buffer.from(value.split('.')[1], 'base64url').toString();
        expect(readable).not.to.include(answer.params.state ?? answer.params.oauth_token);
        expect(outcomeOf(await site.finish(ada, answer))).to.equal('ada');
        expect(ada.cookies).to.have.lengthOf(0);
        expect(await warnings()).to.eql([]);
      });

      it('clears the cookie when the visitor cancels', async () => {
        const answer = await site.begin(ada, '/notes', { cancel: true });
        expect(outcomeOf(await site.finish(ada, answer))).to.equal('access_denied');
        expect(ada.cookies).to.have.lengthOf(0);
      });

      it('finishes several tabs in any order, each with its own return path', async () => {
        const tabs = [];
        for (const tab of [0, 1, 2]) tabs.push(await site.begin(ada, `/tab/${tab}`));
        for (const tab of [1, 2, 0]) {
          expect((await site.finish(ada, tabs[tab])).json.info.returnTo).to.equal(`/tab/${tab}`);
        }
      });

      it('keeps the newest five of many tabs', async () => {
        const tabs = [];
        for (const tab of [0, 1, 2, 3, 4, 5]) tabs.push(await later(tab, () => site.begin(ada)));
        const outcomes = [];
        for (const tab of tabs) outcomes.push(outcomeOf(await site.finish(ada, tab)));
        expect(outcomes).to.eql(['state_mismatch', ...Array(5).fill('ada')]);
      });

      it('keeps its cookies under 4 KB in all, whatever the return paths', async () => {
        for (const returnTo of [
          ...[600, 600, 2000, 900, 900].map(pathOf),
          `/?${'é'.repeat(330)}`,
        ]) {
          await site.begin(ada, returnTo);
          expect(cookieBytesOf(ada)).to.be.at.most(3900);
        }
        const { json } = await site.finish(ada, await site.begin(ada, pathOf(2000)));
        expect(json.info.returnTo).to.equal(pathOf(2000));
      });

      it('has the __Host- prefix on HTTPS, and takes no cookie without it', async () => {
        const secure = site.client(HTTPS);
        const { headers, location } = await secure.get('/auth');
        expect(headers.getSetCookie()[0]).to.match(/^__Host-signin\.[^;]+;.* Path=\/;.*; Secure$/);
        expect(headers.getSetCookie()[0]).not.to.match(/domain=/i);
        const answer = await site.answer(location);

        const planted = site.client(HTTPS);
        for (const [key, value] of secure.cookies) planted.cookies.set(key.slice(7), value);
        expect(outcomeOf(await site.finish(planted, answer))).to.equal('session_lost');

        const reply = await site.finish(secure, answer);
        expect(outcomeOf(reply)).to.equal('ada');
        expect(reply.headers.getSetCookie()[0]).to.match(/^__Host-.*=; Max-Age=0;.*; Secure$/);
      });

      it('refuses a copy of a cookie that was used, even in the same instant', async () => {
        const path = await site.pathFor(await site.begin(ada));
        const [copy, lateCopy] = [ada.copy(), ada.copy()];
        const replies = await Promise.all([ada.get(path), copy.get(path)]);
        expect(replies.map(outcomeOf)).to.have.members(['ada', 'state_mismatch']);
        expect(outcomeOf(await lateCopy.get(path))).to.equal('state_mismatch');
      });

      it('takes the Back button for a spent sign-in, and not for a lost cookie', async () => {
        const answer = await site.begin(ada);
        await site.finish(ada, answer);
        expect(outcomeOf(await site.finish(ada, answer))).to.equal('state_mismatch');
        expect(await warnings()).to.eql([]);
      });

      it("refuses another browser's callback", async () => {
        const [answer, bob] = [await site.begin(ada), site.client()];
        expect(outcomeOf(await site.finish(bob, answer))).to.equal('session_lost');
        await site.begin(bob);
        expect(outcomeOf(await site.finish(bob, answer))).to.equal('state_mismatch');
        expect(outcomeOf(await site.finish(ada, answer))).to.equal('ada');
      });

      it('expires after 15 minutes, even if the cookie is kept', async () => {
        const answer = await site.begin(ada);
        const reply = await later(15 * MINUTE_MS, () => site.finish(ada, answer));
        expect(outcomeOf(reply)).to.equal('state_mismatch');
      });

      it('finishes on another server of the same site', async () => {
        const other = await open({ client: { callbackURL: site.callbackURL } });
        const answer = await site.begin(ada);
        expect(outcomeOf(await other.finish(ada.copy(other.url), answer))).to.equal('ada');
      });

      if (name.includes('/classic') && !isSetUp) {
        it('finishes under authorize, which needs no login there', async () => {
          const site = await open({ route: { assignProperty: 'account' } });
          expect((await site.signIn(site.client())).status).to.equal(200);
        });
      }

      if (name in FLOWS) {
        it("hands the app's state back", async () => {
          const site = await open({ route: { state: { cart: 7 } } });
          expect((await site.signIn(site.client())).json.info.state).to.eql({ cart: 7 });
        });
      }
    });
  }

  describe('in its cookies', () => {
    const open = sitesFor(FLOWS['OpenID Connect'], start);

    /** Starts sign-ins whose requests all leave before any reply has come. Gives their answers. */
    async function beginAtOnce(site, visitor, paths, between = () => {}) {
      const tabs = paths.map((path) => [visitor.copy(), path]);
      const answers = [];
      for (const [tab, path] of tabs) {
        const { headers, location } = await tab.get(`/auth?returnTo=${path}`);
        headers.getSetCookie().forEach((line) => visitor.keepCookie(line));
        answers.push(await site.answer(location));
        await between();
      }
      return answers;
    }

    it('keeps tabs apart that open in the same instant, whatever other visitors do', async () => {
      const site = await open();
      const ada = site.client();
      const others = ['a', 'b', 'c', 'd'].map((name) => site.client({ 'user-agent': name }));
      const answers = await beginAtOnce(site, ada, Array(5).fill('/'), () =>
        Promise.all(others.map((other) => other.copy().get('/auth'))),
      );
      for (const answer of answers)
        expect(outcomeOf(await site.finish(ada, answer))).to.equal('ada');
    });

    it('stays bounded when many tabs open in the same instant', async () => {
      const site = await open();
      for (const length of [10, 700, 2000]) {
        const ada = site.client();
        await beginAtOnce(site, ada, Array(8).fill(pathOf(length)));
        expect(cookieBytesOf(ada), `paths of ${length}`).to.be.at.most(3900);
      }
    });

    it('gives up the return path where it does not fit beside the state', async () => {
      const state = 'x'.repeat(2000);
      const site = await open({ route: { state } });
      const ada = site.client();
      const { json } = await site.finish(ada, await site.begin(ada, pathOf(2000)));
      expect(json).to.eql({ id: 'ada', info: { state } });
    });

    it('makes room by dropping a damaged cookie, and not a sign-in', async () => {
      const site = await open();
      const ada = site.client();
      const first = await site.begin(ada);
      const free = ['signin.attempts.0', 'signin.attempts.1'].find((it) => !ada.cookies.has(it));
      ada.cookies.set(free, 'z'.repeat(3000));
      await site.begin(ada);
      expect(outcomeOf(await site.finish(ada, first))).to.equal('ada');
    });

    it('keeps the way back of a visitor who is too slow at the provider', async () => {
      const site = await open();
      site.router.get('/late', (req, res) =>
        site.passport.authenticate('provider', { session: false }, (_error, _user, info) =>
          res.json(info),
        )(req, res),
      );
      const ada = site.client();
      const { headers, location } = await ada.get('/auth?returnTo=/notes/7');
      expect(Number(/Max-Age=(\d+)/.exec(headers.get('set-cookie'))[1])).to.be.above(3600);
      const query = new URLSearchParams((await site.answer(location)).params);
      const { json } = await later(20 * MINUTE_MS, () => ada.get(`/late?${query}`));
      expect(json).to.include({ code: 'state_mismatch', returnTo: '/notes/7' });
    });

    it("leaves another provider's sign-in alone", async () => {
      const site = await open();
      const { clientID, issuer } = site.strategy.client.options;
      const other = { clientID, issuer, clientSecret: 'other', callbackURL: site.callbackURL };
      site.passport.use('other', new OidcStrategy(other, (_identity) => false));
      site.router.get('/other', site.authenticate('other', { session: false }));
      const ada = site.client();
      const answer = await site.begin(ada);
      await ada.get('/other');
      expect(outcomeOf(await site.finish(ada, answer))).to.equal('ada');
      expect(ada.cookies).to.have.lengthOf(1);
    });

    it('has the __Host- prefix for an HTTPS callback URL, whatever the proxy says', async () => {
      const site = await open({ client: { callbackURL: 'https://localhost/auth/callback' } });
      const ada = site.client();
      const answer = await site.begin(ada);
      expect([...ada.cookies.keys()][0]).to.match(/^__Host-/);
      expect(outcomeOf(await site.finish(ada, answer))).to.equal('ada');
    });

    it("is sealed with the client's secret, where there is no other", async () => {
      const site = await open();
      const other = await open({ client: { callbackURL: site.callbackURL, clientSecret: 'new' } });
      const ada = site.client();
      const answer = await site.begin(ada);
      expect(outcomeOf(await other.finish(ada.copy(other.url), answer))).to.equal('state_mismatch');
    });

    it('does not open as a cookie of another kind, or with another expiry', async () => {
      const site = await open();
      const ada = site.client();
      const answer = await site.begin(ada);
      const [[name, value]] = ada.cookies;
      for (const pair of [
        ['signin.prefetches.0', value],
        [name, value.replace(/^1/, '2')],
        [name, `${value}.more`],
      ]) {
        const changed = Object.assign(site.client(), { cookies: new Map([pair]) });
        expect(outcomeOf(await site.finish(changed, answer))).to.equal('state_mismatch');
      }
    });

    it("is cleared by signOut, and an isolated Passport's only with `all`", async () => {
      const site = await open();
      const admin = site.addAdmin().use('provider', site.strategy);
      site.router.get('/admin/auth', admin.authenticate('provider', { session: false }));
      site.router.post('/everywhere', async (req, res) =>
        res.json(await signOut(req, { all: true })),
      );
      const ada = site.client(HTTPS);
      ada.cookies.set('theme', 'dark');
      await site.begin(ada);
      await ada.get('/admin/auth');
      await ada.post('/logout');
      expect([...ada.cookies.keys()].join()).to.match(/^theme,__Host-signin\.attempts\.admin\.\d$/);
      await ada.post('/everywhere');
      expect([...ada.cookies.keys()]).to.eql(['theme']);
    });

    it('is not kept unless the route says session: false, which the error names', async () => {
      const site = await open({ route: { session: undefined } });
      const { json, headers } = await site.client().get('/auth');
      expect(json.code).to.equal('misconfigured');
      expect(json.message).to.include('{ session: false }');
      expect(headers.getSetCookie()).to.eql([]);
    });

    it('is not kept where the request has a session', async () => {
      const site = await open({ sessions: undefined });
      const ada = site.client();
      const answer = await site.begin(ada);
      expect([...ada.cookies.keys()]).to.eql(['connect.sid']);
      expect(outcomeOf(await site.finish(ada, answer))).to.equal('ada');
    });
  });

  for (const [name, flow] of Object.entries(PUBLIC_FLOWS)) {
    describe(`with no key, for ${name}`, () => {
      const open = sitesFor(flow, start);

      /** Begins a sign-in, and changes its cookie as anyone can who knows the client's ID. */
      async function finishForged(changes) {
        const site = await open();
        const ada = site.client();
        const answer = await site.begin(ada);
        const sealer = sealerOf(site.strategy.client, 'pending');
        const [[key, value]] = ada.cookies;
        const [expires, sealed] = value.split('.');
        const boundTo = `signin.attempts.${expires}`;
        const forged = sealer.seal({ ...sealer.open(sealed, boundTo), ...changes }, boundTo);
        ada.cookies.set(key, `${expires}.${forged}`);
        return site.finish(ada, answer);
      }

      it('refuses a route with state, and names the cures', async () => {
        const { json } = await (await open({ route: { state: 'cart' } })).client().get('/auth');
        expect(json.code).to.equal('misconfigured');
        expect(json.message).to.match(/"state".*"secret".*session/);
      });

      it('believes no state, link, callback URL or foreign return path in the cookie', async () => {
        const reply = await finishForged({
          appState: { isAdmin: true },
          linkFor: 'someone',
          callbackURL: 'https://other.example/',
          returnTo: '//other.example',
        });
        expect(reply.json).to.eql({ id: 'ada', info: {} });
      });

      it('refuses a cookie that leaves PKCE out, or that lasts too long', async () => {
        for (const changes of [{ verifier: undefined }, { expires: Date.now() + 20 * MINUTE_MS }]) {
          expect(outcomeOf(await finishForged(changes))).to.equal('state_mismatch');
        }
      });

      if (isSetUp) {
        it('takes a route with state once setUpSignIn has a secret', async () => {
          const site = await open({ route: { state: 'cart' }, setUpOptions: { secret: SECRET } });
          expect((await site.signIn(site.client())).json.info.state).to.equal('cart');
        });
      }
    });
  }
});

describe('several servers with no sessions', () => {
  const closing = closingAfterEach();
  const start = async (options) => closing(await startEitherApp(options));

  /** Begins a sign-in on one server. Gives a function that takes its cookie to another. */
  async function beginOn(site, open) {
    const ada = site.client();
    const answer = await site.begin(ada);
    return async (setUpOptions) => {
      const other = await open({ setUpOptions, client: { callbackURL: site.callbackURL } });
      return outcomeOf(await other.finish(ada.copy(other.url), answer));
    };
  }

  for (const [name, flow] of Object.entries({ ...FLOWS, ...PUBLIC_FLOWS })) {
    describe(`for ${name}`, () => {
      const open = sitesFor(flow, start);

      it('seal with the first secret, and open with any', async () => {
        const finishOld = await beginOn(await open({ setUpOptions: { secret: SECRET } }), open);
        expect(await finishOld({})).to.equal('state_mismatch');
        expect(await finishOld({ secret: NEW_SECRET })).to.equal('state_mismatch');
        const rotated = { secret: [NEW_SECRET, SECRET] };
        expect(await finishOld(rotated)).to.equal('ada');

        const finishNew = await beginOn(await open({ setUpOptions: rotated }), open);
        expect(await finishNew({ secret: SECRET })).to.equal('state_mismatch');
        expect(await finishNew({ secret: NEW_SECRET })).to.equal('ada');
      });
    });
  }

  describe('and a limiter in Redis', () => {
    let redis, client;
    before(async function () {
      redis = await startRedis(this);
      client = createClient({ url: redis.url, disableOfflineQueue: true }).on('error', () => {});
      await client.connect();
    });
    after(async () => {
      client?.destroy();
      await redis?.close();
    });
    const sharing = (storeClient = client) => ({
      singleUse: new RateLimiterRedis({
        ...{ storeClient, useRedisPackage: true },
        ...{ points: 1, duration: 900 },
      }),
    });

    for (const [name, flow] of Object.entries(FLOWS)) {
      describe(`for ${name}`, () => {
        const open = sitesFor(flow, start);

        it('refuse a copied cookie themselves, where one alone must ask the provider', async () => {
          const finish = await beginOn(await open(), open);
          const outcomes = await Promise.all([finish(sharing()), finish(sharing())]);
          expect(outcomes).to.have.members(['ada', 'state_mismatch']);
          expect(await finish({})).to.equal('code_rejected');
        });
      });
    }

    describe('that is out of reach', () => {
      const open = sitesFor(FLOWS['OAuth 2'], start);

      it('sign nobody in, and leave the sign-in to be finished later', async () => {
        const finish = await beginOn(await open(), open);
        const unconnected = createClient({ url: redis.url });
        expect(await finish(sharing(unconnected))).to.equal('misconfigured');
        expect(await finish(sharing())).to.equal('ada');
      });
    });

    it('forget what is spent once it could no longer be used', async () => {
      const singleUse = new SharedReplayCache(sharing().singleUse);
      await client.flushAll();
      await singleUse.spend({ id: 'a-state', expires: Date.now() + MINUTE_MS });
      const [key] = await client.keys('*');
      expect(key).not.to.include('a-state');
      expect(await client.ttl(key)).to.be.within(890, 900);
    });
  });
});

describe('a second factor without a session', () => {
  const closing = closingAfterEach();

  it('is pending only for a client that keeps its cookie, which has the prefix on HTTPS', async () => {
    const secondFactor = { when: () => true, url: '/code' };
    const setUpOptions = { secret: SECRET, secondFactor };
    const app = closing(await startEitherApp({ sessions: null, setUpOptions }));
    app.router.post('/token', app.authenticate('local', { session: false }), app.show);
    app.router.get('/pending', async (req, res) =>
      res.json((await app.passport.pendingUserOf(req))?.id ?? null),
    );
    const ada = app.client(HTTPS);
    expect(outcomeOf(await logIn(ada, 'ada', { path: '/token' }))).to.equal(
      'second_factor_required',
    );
    expect([...ada.cookies.keys()]).to.eql(['__Host-signin.secondFactor.0']);
    expect((await ada.get('/pending')).json).to.equal('ada');
    expect((await app.client(HTTPS).get('/pending')).json).to.equal(null);
  });
});
