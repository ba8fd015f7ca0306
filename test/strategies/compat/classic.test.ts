import { get } from 'node:http';
import { inspect } from 'node:util';
import { expect } from 'chai';
import express from 'express';
import express4 from 'express4';
import { GitHubStrategy as MainGitHubStrategy, isolate } from 'passport-signin';
import { GitHubStrategy, GitLabStrategy, GoogleStrategy } from 'passport-signin/classic';
import { Passport } from 'passport';
import { completed } from '../../../strategies/compat/classic/callback-url.js';
import { codeOf } from '../../support/app.js';
import { classic, classicApps } from './classic-app.js';

describe('/classic, where it departs from the originals', () => {
  const suite = classicApps();
  const start = (name, setup) => suite.start(classic, name, setup);
  const profileIn = (app) => app.calls.at(-1).at(-1);
  const changed = (url, name, value) => {
    const target = new URL(url);
    if (value === undefined) target.searchParams.delete(name);
    else target.searchParams.set(name, value);
    return target;
  };

  /** A `fetch` that records its calls, and answers them itself. */
  function answering(user) {
    const fetch = async (url, { body }) => {
      fetch.calls.push({ url, form: new URLSearchParams(body) });
      if (body) return Response.json({ access_token: 't', scope: 'user:email' });
      return Response.json(url.includes('/emails') ? (user.emails ?? []) : user);
    };
    return Object.assign(fetch, { calls: [] });
  }

  /** A sign-in that never visits the provider's page. */
  async function comeBack(app, headers) {
    const visitor = app.visitor(headers);
    const { name } = app.strategy;
    const state = new URL((await visitor.get(`/auth/${name}`)).location).searchParams.get('state');
    return visitor.get(`/auth/${name}/callback?code=c&state=${state}`);
  }

  for (const name of ['google', 'github', 'gitlab']) {
    describe(name, () => {
      it('uses a random state and PKCE, whatever the options say', async () => {
        const options = { state: false, pkce: 'plain' };
        const app = await start(name, { options, route: { state: 'pro' } });
        const asked = await app.asked();
        expect(asked.state).to.match(/^\w{64}$/);
        expect(asked.code_challenge_method).to.equal('S256');

        const visitor = app.visitor();
        const callback = await app.consent(visitor);
        for (const state of ['pro', undefined]) {
          const reply = await visitor.get(changed(callback, 'state', state));
          expect(codeOf(reply)).to.equal('state_mismatch');
        }
        expect(app.calls).to.deep.equal([]);
      });

      it('refuses an answer from another issuer', async () => {
        const app = await start(name);
        const visitor = app.visitor();
        const callback = changed(await app.consent(visitor), 'iss', 'https://other.example');
        expect(codeOf(await visitor.get(callback))).to.equal('issuer_mismatch');
      });

      it('refuses a profile with no ID, or one too large to be exact', async () => {
        for (const user of [{}, { id: 2 ** 53 }]) {
          const app = await start(name, { options: { fetch: answering(user) } });
          expect(codeOf(await comeBack(app))).to.equal('provider_error');
        }
      });

      it('lists no address for an account that has none', async () => {
        const options = name === 'github' ? { scope: 'user:email' } : {};
        const app = await start(name, { options });
        await app.signIn({ username: 'nobody' });
        expect(profileIn(app)).not.to.have.property('emails');
      });

      it("takes the mock's options as they are", async () => {
        const cleared = Object.keys(suite.options[name]).map((option) => [option, undefined]);
        const scope = name === 'google' ? 'profile' : undefined;
        const options = { ...Object.fromEntries(cleared), ...suite.mock[name], scope };
        expect((await (await start(name, { options })).signIn()).status).to.equal(200);
      });
    });
  }

  it("calls the originals' URLs by default", async () => {
    const urls = {};
    for (const name of Object.keys(classic)) {
      const fetch = answering({ id: 1 });
      const app = await start(name);
      app.strategy = app.use(
        classic[name],
        name,
        { clientID: 'a', clientSecret: 'b', fetch },
        (...args) => args.at(-1)(null, { id: 1 }),
      );
      await comeBack(app);
      const { location } = await app.visitor().get(`/auth/${name}`);
      urls[name] = [location, ...fetch.calls.map(({ url }) => url)].map((url) => url.split('?')[0]);
    }
    expect(urls).to.deep.equal({
      google: [
        'https://accounts.google.com/o/oauth2/v2/auth',
        'https://www.googleapis.com/oauth2/v4/token',
        'https://www.googleapis.com/oauth2/v3/userinfo',
      ],
      github: [
        'https://github.com/login/oauth/authorize',
        'https://github.com/login/oauth/access_token',
        'https://api.github.com/user',
        'https://api.github.com/user/emails',
      ],
      gitlab: [
        'https://gitlab.com/oauth/authorize',
        'https://gitlab.com/oauth/token',
        'https://gitlab.com/api/v4/user',
      ],
    });
  });

  it('finishes two sign-ins in either order, each with its own state', async () => {
    const app = await start('gitlab');
    const visitor = app.visitor();
    const callbacks = {};
    for (const state of ['first', 'second']) {
      app.routeOptions = { state };
      callbacks[state] = await app.consent(visitor);
    }
    for (const [state, callback] of Object.entries(callbacks)) {
      expect((await visitor.get(callback)).status).to.equal(200);
      expect(app.queries.at(-1).state).to.equal(state);
    }
  });

  for (const [begin, finish] of [
    ['authorize', 'authenticate'],
    ['authenticate', 'authorize'],
  ]) {
    it(`keeps one user's link from the next, from ${begin} to ${finish}`, async () => {
      const app = await start('gitlab');
      app.router.get('/connect', app.passport[begin]('gitlab', { callbackURL: '/connected' }));
      app.router.get('/connected', app.passport[finish]('gitlab'), (_req, res) => res.end());
      const visitor = app.visitor();
      await app.signIn({ username: 'ada' }, visitor);
      const callback = await app.consent(visitor, undefined, '/connect');
      await app.signIn({ username: 'sari' }, visitor);
      expect((await visitor.get(callback)).status).to.equal(401);
      expect(app.calls).to.have.length(2);
    });
  }

  it('keeps apart two strategies that differ only in a relative callbackURL', async () => {
    const app = await start('gitlab');
    const options = { ...suite.options.gitlab, callbackURL: '/auth/other/callback' };
    app.use(GitLabStrategy, 'other', options, (...args) => args.at(-1)(null, { id: 1 }));
    const visitor = app.visitor();
    const callback = (await app.consent(visitor)).replace('/auth/gitlab/', '/auth/other/');
    expect(codeOf(await visitor.get(callback))).to.equal('state_mismatch');
  });

  it('hands the state to the real request under an isolated Passport', async () => {
    const app = await start('gitlab');
    const admin = isolate(new Passport(), 'admin').use(app.strategy);
    admin.serializeUser((user, done) => done(null, user.id));
    app.router.use('/auth', admin.authenticate('gitlab', { state: 'pro' }), (req, res) =>
      res.json({ state: req.query.state, isAdmin: !!req.admin, isUser: !!req.user }),
    );
    expect((await app.signIn()).json).to.deep.equal({ state: 'pro', isAdmin: true, isUser: false });
  });

  it('says what to add when a login has no session to go to', async () => {
    const app = await start('google', { sessionMiddleware: null });
    app.router.get('/auth/google/callback', app.passport.authenticate('google'));
    expect((await app.signIn()).json.error.message).to.include('express-session');
  });

  it('gives up on a provider that never answers', async () => {
    const app = await start('github', { options: { timeout: 50 } });
    suite.mock.failNext('hang', 'token');
    expect((await app.signIn()).status).to.equal(504);
  });

  it("turns a rejection of verify or skipUserProfile into the request's error", async () => {
    const error = new Error('No database');
    const rejects = () => Promise.reject(error);
    const one = await start('gitlab', { verify: rejects });
    const other = await start('gitlab', { options: { skipUserProfile: rejects } });
    await Promise.all([one.signIn(), other.signIn()]);
    expect([one.errors[0], other.errors[0].cause]).to.deep.equal([error, error]);
  });

  it("signs nobody in by verify's return value", async () => {
    const verify = async (...args) => setImmediate(args.at(-1), null, false);
    const app = await start('gitlab', { verify });
    app.router.get('/auth/gitlab/callback', app.passport.authenticate('gitlab'));
    expect((await app.signIn()).status).to.equal(401);
  });

  it('soon refuses a verify that returns a user and has no done', async () => {
    const app = await start('gitlab', { arity: 3, verify: () => ({ id: 'ada' }) });
    expect((await app.signIn()).json.error.message).to.include('did not call done');
  });

  it('refreshes tokens through strategy.client', async () => {
    const app = await start('gitlab');
    await app.signIn();
    const [accessToken, refreshToken] = app.calls[0];
    const tokens = await app.strategy.client.refresh(refreshToken);
    expect(tokens.accessToken).to.be.a('string').and.not.equal(accessToken);
  });

  it('has IDs that give the keys of the main strategy', async () => {
    const app = await start('github');
    await app.signIn();
    const { keyPrefix, ...options } = suite.mock.github;
    app.use(MainGitHubStrategy, 'github', options);
    await app.signIn();
    const server = options.baseURL.replace('http://', '');
    expect(app.identities[0].key).to.equal(`github@${server}:${profileIn(app).id}`);
  });

  describe('GitHub addresses', () => {
    it("are fetched for a route's scope, from beside an overridden profile", async () => {
      const options = { userEmailURL: undefined };
      const app = await start('github', { options, route: { scope: ['user:email'] } });
      await app.signIn();
      expect(profileIn(app).emails).to.deep.equal([{ value: 'ada@mail.example' }]);
    });

    it("leave out an unconfirmed one if only a route's scope gives it", async () => {
      const app = await start('github', { route: { scope: ['user:email'] } });
      await app.signIn({ username: 'sari' });
      expect(profileIn(app)).to.include({ username: 'sari' }).and.not.to.have.property('emails');
    });

    it('are fetched when the token has the scope from an earlier grant', async () => {
      const app = await start('github', {
        options: { scope: undefined },
        route: { scope: 'user' },
      });
      await app.signIn({ username: 'grace' });
      app.routeOptions = {};
      await app.signIn({ username: 'grace' });
      expect(profileIn(app).emails).to.deep.equal([{ value: 'grace@mail.example' }]);
    });

    it('give the primary one, wherever it is listed', async () => {
      const emails = [{ email: 'old@mail.example' }, { email: 'ada@mail.example', primary: true }];
      const app = await start('github', { options: { fetch: answering({ id: 1, emails }) } });
      await comeBack(app);
      expect(profileIn(app).emails).to.deep.equal([{ value: 'ada@mail.example' }]);
    });
  });

  describe('GitLab', () => {
    it('gets its scopes joined by a space, under its sub-path', async () => {
      const options = { baseURL: suite.mock.gitlab.baseURL, scope: ['read_user', 'profile'] };
      const app = await start('gitlab', { options });
      expect((await app.asked()).scope).to.equal('read_user profile');
      expect((await app.signIn()).status).to.equal(200);
    });

    it('is never asked for no scope, which means full access', async () => {
      const app = await start('gitlab', { options: { scope: [] }, route: { scope: [] } });
      expect((await app.asked()).scope).to.equal('read_user');
    });

    it('is asked for every prompt but the account chooser', async () => {
      const app = await start('gitlab', { route: { prompt: 'select_account login' } });
      expect((await app.asked()).prompt).to.equal('login');
    });
  });

  describe('a relative callbackURL', () => {
    const forwarded = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'app.example, inner' };

    it('is the same in the authorization and token requests', async () => {
      const fetch = answering({ id: 1 });
      const app = await start('gitlab', { options: { proxy: true, fetch } });
      await comeBack(app, forwarded);
      expect([
        (await app.asked(forwarded)).redirect_uri,
        fetch.calls[0].form.get('redirect_uri'),
      ]).to.deep.equal(Array(2).fill('https://app.example/auth/gitlab/callback'));
    });

    it('ignores the headers of a peer that is not the trusted proxy', async () => {
      const app = await start('gitlab');
      app.express.set('trust proxy', '10.0.0.1');
      expect((await app.asked(forwarded)).redirect_uri).to.equal(app.callbackURL('gitlab'));
    });

    for (const [host, framework] of Object.entries({ 5: express, 4: express4 })) {
      it(`follows a function given as 'trust proxy', as Express ${host} does`, async () => {
        const app = await start('gitlab', { framework });
        const trusted = 'https://app.example/auth/gitlab/callback';
        for (const [trust, expected] of [
          [(address, hop) => address === '127.0.0.1' && hop === 0, trusted],
          [(address) => address.match(/^127\./), trusted],
          [(address) => address.match(/^10\./), app.callbackURL('gitlab')],
          [(_address, hop) => hop > 0, app.callbackURL('gitlab')],
        ]) {
          app.express.set('trust proxy', trust);
          expect((await app.asked(forwarded)).redirect_uri, String(trust)).to.equal(expected);
        }
      });
    }

    it('refuses a Host header that is more than a host', async () => {
      const app = await start('gitlab');
      const headers = { host: 'app.example@other.example' };
      const reply = await new Promise((resolve) =>
        get(`${app.url}/auth/gitlab`, { headers }, resolve),
      );
      expect(reply.resume().statusCode).to.equal(400);
    });

    it("follows Fastify's and Koa's own view of the request", () => {
      const req = { url: '/auth/start', protocol: 'https', host: 'app.example:8443', headers: {} };
      expect(completed('callback', req)).to.equal('https://app.example:8443/auth/callback');
    });
  });

  describe('options', () => {
    const build = (options, Strategy = GoogleStrategy) =>
      new Strategy({ clientID: 'id', clientSecret: 'hush', ...options }, () => {});

    for (const [options, complaint] of [
      [{ clientID: undefined }, '"clientID" is missing'],
      [{ clientSecret: undefined }, '"clientSecret" is missing'],
      [{ callbackURL: 'javascript:alert(1)' }, '"callbackURL" must be an absolute URL'],
      [{ store: { get() {}, set() {} } }, 'must have the methods "store" and "verify"'],
      [{ hostedDomain: 'mail.example' }, '"hostedDomain" protects nothing'],
      [{ organizations: undefined }, '"organizations" protects nothing'],
      [{ pseudonymSecret: 'x'.repeat(32) }, '"pseudonymSecret" protects nothing'],
      [{ tokenURL: 'http://id.example/token' }, 'unless allowInsecureHTTP is set'],
      [{ userProfileURL: 'https://www.googleapis.com/plus/v1/people/me' }, 'Google+'],
    ]) {
      it(`refuses ${Object.keys(options)} with: ${complaint}`, () => {
        expect(() => build(options)).to.throw(complaint);
      });
    }

    it('refuses a missing verify', () => {
      expect(() => new GitLabStrategy({ clientID: 'id' })).to.throw('verify function');
    });

    it('shows no secret in an error or a logged strategy', () => {
      const bad = () => build({ customHeaders: { 'x-key': 'hush\nhush' } });
      expect(bad).to.throw(/^(?!.*hush).*customHeaders/s);
      const strategy = build({ customHeaders: { 'x-key': 'hush' } }, GitHubStrategy);
      expect(inspect(strategy, { depth: 9 })).not.to.include('hush');
    });
  });
});
