import { randomUUID } from 'node:crypto';
import { expect } from 'chai';
import express from 'express';
import express4 from 'express4';
import { GitLabStrategy } from 'passport-signin/classic';
import { codeOf } from '../../support/app.js';
import { SECRET, startSetUpApp } from '../../support/set-up-app.js';
import { classic, classicApps, originals } from './classic-app.js';

const withState = (url, state) => url.replace(/state=[^&]*/, `state=${encodeURIComponent(state)}`);

/** Keeps a nonce and the page to return to in a cookie. */
const cookieStore = {
  store(req, done) {
    const nonce = randomUUID();
    req.res.cookie('state', `${nonce}~${req.query.page}`);
    done(null, nonce);
  },
  verify(req, given, done) {
    const [, nonce, page] = /\bstate=([^~]+)~(\w+)/.exec(req.headers.cookie) ?? [];
    req.res.clearCookie('state');
    if (nonce && nonce === given) done(null, true, { page });
    else done(null, false, { message: 'Not our state' });
  },
};

/** Sends the app's JSON through the provider, and checks nothing. */
const passThroughStore = {
  store: (_req, state, _meta, done) => done(null, JSON.stringify(state)),
  verify: (_req, given, done) => done(null, true, JSON.parse(given)),
};

describe("an app's own state on /classic", () => {
  const suite = classicApps();
  const { same } = suite;

  /** Gives the app a callback route that needs no session, and tells what it saw. */
  function report(app, ...before) {
    const { name } = app.strategy;
    app.router.get(`/auth/${name}/callback`, ...before, (req, res, next) =>
      app.passport.authenticate(name, (error, user, info, status) =>
        error
          ? next(error)
          : res.json({ user, info, status, query: req.query.state, ...res.locals }),
      )(req, res, next),
    );
    return app;
  }

  for (const [place, host] of Object.entries({
    'a session': {},
    'no session': { sessionMiddleware: null },
  })) {
    describe(`with ${place}`, () => {
      for (const name of ['google', 'github', 'gitlab']) {
        it(`comes back from a store that keeps it in a cookie, at ${name}`, async () => {
          const seen = await same(
            name,
            { ...host, options: { store: cookieStore } },
            async (app) => {
              const visitor = report(app).visitor();
              const callback = await app.consent(visitor, undefined, `/auth/${name}?page=billing`);
              const [nonce] = visitor.cookies.get('state').split('~');
              const { user, info, query } = (await visitor.get(callback)).json;
              return [!!user, info, query === nonce, visitor.cookies.has('state')];
            },
          );
          expect(seen).to.deep.equal([true, { state: { page: 'billing' } }, true, false]);
        });
      }

      it('comes back from a store that passes JSON through', async () => {
        const state = { plan: 'pro & more' };
        const setup = { ...host, options: { store: passThroughStore }, route: { state } };
        const seen = await same('google', setup, async (app) => (await report(app).signIn()).json);
        expect(seen).to.deep.include({ info: { state }, query: JSON.stringify(state) });
      });

      it("fails with the store's refusal, before verify is asked", async () => {
        const seen = await same(
          'github',
          { ...host, options: { store: cookieStore } },
          async (app) => {
            const visitor = report(app).visitor();
            const callback = await app.consent(visitor);
            visitor.cookies.delete('state');
            const { query, ...rest } = (await visitor.get(callback)).json;
            return { ...rest, calls: app.calls };
          },
        );
        const info = { message: 'Not our state' };
        expect(seen).to.deep.equal({ user: false, info, status: 403, calls: [] });
      });

      it("refuses another browser's callback, which the original admits on the store's word", async () => {
        const setup = { ...host, options: { store: passThroughStore }, route: { state: { a: 1 } } };
        const admitted = [];
        for (const strategies of [originals, classic]) {
          const app = report(await suite.start(strategies, 'github', setup));
          const [ada, bob] = [app.visitor(), app.visitor()];
          const callback = await app.consent(ada);
          await app.consent(bob);
          admitted.push(!!(await bob.get(withState(callback, '{"a":1}'))).json.user);
        }
        expect(admitted).to.deep.equal([true, false]);
      });

      it('comes back from authorizationParams, which is asked only at the start', async () => {
        const extend = (Base) =>
          class extends Base {
            asked = [];
            authorizationParams(options) {
              this.asked.push(1);
              return { ...super.authorizationParams(options), state: `role=${options.role}` };
            }
          };
        const seen = await same(
          'google',
          { ...host, extend, route: { role: 'tutor' } },
          async (app) => [(await report(app).signIn()).json.query, app.strategy.asked.length],
        );
        expect(seen).to.deep.equal(['role=tutor', 1]);
      });

      for (const [version, framework] of Object.entries({ 4: express4, 5: express })) {
        it(`is read before authenticate by stateOf, on Express ${version}`, async () => {
          const setup = { ...host, framework, route: { state: '{"page":"billing"}' } };
          const seen = await same('github', setup, async (app) => {
            const read = (req) =>
              app.strategy.stateOf ? app.strategy.stateOf(req) : req.query.state;
            report(app, (req, res, next) => {
              res.locals.early = JSON.parse(read(req));
              res.on('finish', () => (app.late = read(req)));
              next();
            });
            const { early, user } = (await app.signIn()).json;
            return [early, !!user, app.late];
          });
          expect(seen).to.deep.equal([{ page: 'billing' }, true, '{"page":"billing"}']);
        });
      }

      it("is not given by stateOf for another browser's or a made-up callback", async () => {
        const app = await suite.start(classic, 'github', { ...host, route: { state: 'pro' } });
        app.router.get('/auth/github/callback', (req, res) =>
          res.json([app.strategy.stateOf(req)]),
        );
        const [ada, bob] = [app.visitor(), app.visitor()];
        const callback = await app.consent(ada);
        await app.consent(bob);
        const replies = [ada.get(callback), bob.get(callback), ada.get(withState(callback, 'pro'))];
        expect((await Promise.all(replies)).flatMap(({ json }) => json)).to.eql([
          'pro',
          null,
          null,
        ]);
      });
    });
  }

  for (const [storeArity, verifyArity, pkce] of [
    [2, 3, false],
    [3, 4, false],
    [4, 3, false],
    [5, 4, false],
    [5, 3, true],
  ]) {
    it(`calls store with ${storeArity} and verify with ${verifyArity} arguments, pkce ${pkce}`, async () => {
      let calls;
      const method = (length, ...results) =>
        Object.defineProperty(
          function (req, ...args) {
            calls.push([this === store, req.path, ...args.slice(0, -1)]);
            // A store for PKCE hands the verifier back in place of `true`.
            args.at(-1)(null, ...(pkce && length === 3 ? [calls[0][2]] : results));
          },
          'length',
          { value: length },
        );
      const store = { store: method(storeArity, 'handle'), verify: method(verifyArity, true) };
      const setup = { options: { store, pkce }, route: { state: { plan: 'pro' } } };
      const seen = await same('gitlab', setup, async (app) => {
        calls = [];
        const { user, info } = (await report(app).signIn()).json;
        const text = JSON.stringify(calls).replaceAll(app.url, '');
        return { calls: text.replace(/"[\w-]{43,}"/, '"a verifier"'), user, info };
      });
      expect(seen.user).to.have.property('id');
    });
  }

  it("takes a route's text to the store's verify alone, and asks nothing after a cancel", async () => {
    const calls = [];
    const store = {
      store: (_req, done) => done(null, String(calls.push('store'))),
      verify: (_req, given, done) => done(null, !!calls.push(given)),
    };
    const seen = await same(
      'google',
      { options: { store }, route: { state: 'pro' } },
      async (app) => {
        await report(app).signIn();
        await app.signIn({ cancel: '' });
        return calls.splice(0);
      },
    );
    expect(seen).to.deep.equal(['pro']);
  });

  it("passes on a store's error, whether it is given or thrown", async () => {
    const error = new Error('No Redis');
    const raise = () => {
      throw error;
    };
    for (const broken of [
      { store: (_req, done) => done(error) },
      { verify: (_req, _given, done) => done(error) },
      { verify: raise },
    ]) {
      const seen = await same(
        'github',
        { options: { store: { ...cookieStore, ...broken } } },
        async (app) => {
          await (broken.store ? app.visitor().get('/auth/github') : app.signIn());
          return [app.errors[0] === error, app.calls];
        },
      );
      expect(seen).to.deep.equal([true, []]);
    }
  });

  it('never reaches the provider, from a store or from authorizationParams', async () => {
    const extend = (Base) =>
      class extends Base {
        authorizationParams = () => ({ state: 'fixed' });
      };
    for (const setup of [
      { extend },
      { options: { store: passThroughStore }, route: { state: {} } },
    ]) {
      const app = await suite.start(classic, 'github', setup);
      expect((await app.asked()).state).to.match(/^\w{64}$/);
    }
  });

  it('is refused where no secret can protect its cookie', async () => {
    const options = { clientSecret: undefined, store: cookieStore };
    const app = await suite.start(classic, 'gitlab', { options, sessionMiddleware: null });
    expect((await app.visitor().get('/auth/gitlab')).json.error.message).to.include('"secret"');
  });

  it('names the change for a route that takes the random state for the page to land on', async () => {
    const replies = [];
    for (const strategies of [originals, classic]) {
      const app = await suite.start(strategies, 'google', { route: { state: '/billing' } });
      app.router.get('/auth/google/callback', (req, res, next) =>
        app.passport.authenticate('google', { successRedirect: req.query.state })(req, res, next),
      );
      replies.push(await app.signIn());
    }
    expect(replies[0].location).to.equal('/billing');
    expect(replies[1].json.error.message).to.include('strategy.stateOf(req)');
  });

  describe('under setUpSignIn', () => {
    async function start(setup, options) {
      const app = suite.closing(await startSetUpApp(setup));
      const strategy = new GitLabStrategy(
        { ...suite.options.gitlab, callbackURL: '/back', ...options },
        (...args) => args.at(-1)(null, app.users.get('ada')),
      );
      const route = { session: false, state: options?.store ? undefined : 'pro' };
      app.passport.use(strategy);
      app.router.get('/early', (req, res) => res.json([strategy.stateOf(req)]));
      app.router.get(['/go', '/back'], app.passport.authenticate('gitlab', route), app.show);
      const visitor = app.client();
      const { location } = await visitor.get('/go?page=billing');
      const reply = await visitor.post(location, { form: { username: 'ada' } });
      return { visitor, callback: reply.location };
    }

    it('is found by stateOf in a cookie under the secret, and on an isolated Passport', async () => {
      for (const setup of [
        { sessionMiddleware: null, options: { secret: SECRET } },
        { isolatedAs: 'admin' },
      ]) {
        const { visitor, callback } = await start(setup);
        expect((await visitor.get(callback.replace('/back', '/early'))).json).to.eql(['pro']);
      }
    });

    it('comes back from a store, whose refusal is the failure state_mismatch', async () => {
      const good = await start({}, { store: cookieStore });
      expect((await good.visitor.get(good.callback)).json.info.state).to.eql({ page: 'billing' });
      const { visitor, callback } = await start({}, { store: cookieStore });
      visitor.cookies.delete('state');
      expect((await visitor.get(callback)).json.code).to.equal('state_mismatch');
    });
  });

  it('is checked by the library first, so a bad callback never reaches the store', async () => {
    const store = { ...cookieStore, verify: () => expect.fail('The store was asked') };
    const app = await suite.start(classic, 'github', { options: { store } });
    const visitor = app.visitor();
    const callback = await app.consent(visitor);
    const [nonce] = visitor.cookies.get('state').split('~');
    expect(codeOf(await visitor.get(withState(callback, nonce)))).to.equal('state_mismatch');
  });
});
