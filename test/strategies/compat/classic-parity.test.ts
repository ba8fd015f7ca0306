import { IncomingMessage } from 'node:http';
import { expect } from 'chai';
import express5 from 'express';
import express4 from 'express4';
import { serve } from '../../support/http.js';
import { classicApps } from './classic-app.js';

/** A value without what differs from one sign-in to the next. */
function steady(value) {
  if (value instanceof IncomingMessage) return 'the request';
  if (typeof value === 'string')
    return /^(ya29\.|1\/\/|gh[or]_|\w{64}$)/.test(value) ? 'a token' : value;
  if (!value?.access_token) return value;
  const { access_token, id_token, created_at, ...rest } = value;
  return { ...rest, names: Object.keys(value).sort() };
}

describe('one app, on the original packages and on /classic', () => {
  const suite = classicApps();
  const { same } = suite;

  const verifyArguments = (username) => async (app) => {
    const { status, text } = await app.signIn({ username });
    expect(status, text).to.equal(200);
    return app.calls[0].map(steady);
  };

  const parameters = (headers) => async (app) => {
    const { state, code_challenge, code_challenge_method, ...rest } = await app.asked(headers);
    return { ...rest, redirect_uri: rest.redirect_uri?.replace(app.url, '') };
  };

  for (const name of ['google', 'github', 'gitlab']) {
    describe(name, () => {
      for (const [arity, passReqToCallback, count] of [
        [4, false, 3],
        [5, false, 4],
        [5, true, 4],
        [6, true, 5],
        [0, false, 3],
        [0, true, 4],
      ]) {
        const request = passReqToCallback ? ' with the request' : '';
        it(`gives the same arguments to a verify of ${arity} parameters${request}`, async () => {
          const setup = { arity, options: { passReqToCallback } };
          const args = await same(name, setup, verifyArguments('ada'));
          expect(args).to.have.length(count);
          expect(args.at(-1).id).to.match(/^\d+$/);
        });
      }

      it('gives the same profile for an account with few details', async () => {
        await same(name, {}, verifyArguments('sari'));
      });

      it('asks the provider for the same, with and without a scope', async () => {
        await same(name, {}, parameters());
        await same(name, { options: { scope: undefined } }, parameters());
      });

      it("lets a route's scope and callbackURL replace the strategy's", async () => {
        const route = { scope: 'email', callbackURL: '/other?from=route' };
        const asked = await same(name, { options: { scope: 'profile' }, route }, parameters());
        expect(asked).to.include({ scope: 'email', redirect_uri: '/other?from=route' });
      });

      it('ignores options that mean nothing to it', async () => {
        const options = { accessType: 'offline', profileFields: ['id'], scopeSeparator: '' };
        await same(name, { options }, parameters());
      });

      it("passes on verify's refusal as it is", async () => {
        const verify = (...args) => args.at(-1)(null, false, { message: 'Banned', until: 2030 });
        const seen = await same(name, { verify }, async (app) => {
          let outcome;
          app.router.get(`/auth/${name}/callback`, (req, res) =>
            app.passport.authenticate(name, (...args) => res.json((outcome = args)))(req, res),
          );
          await app.signIn();
          return outcome;
        });
        expect(seen).to.deep.equal([null, false, { message: 'Banned', until: 2030 }, undefined]);
      });
    });
  }

  it("passes on verify's error as it is", async () => {
    const error = new Error('The database is down');
    const verify = (...args) => args.at(-1)(error);
    const seen = await same('gitlab', { verify }, async (app) => {
      await app.signIn();
      return app.errors[0];
    });
    expect(seen).to.equal(error);
  });

  it("sends Google's route options", async () => {
    const route = {
      ...{ accessType: 'offline', prompt: 'consent', loginHint: 'ada', includeGrantedScopes: true },
      ...{ hd: 'mail.example', display: 'popup', approvalPrompt: 'force', userID: '7' },
      ...{ openIDRealm: 'https://app.example', requestVisibleActions: 'add' },
    };
    expect(await same('google', { route }, parameters())).to.include({ access_type: 'offline' });
    await same('google', { route: { hostedDomain: 'a.example', hd: 'b.example' } }, parameters());
  });

  it('gives the same refresh tokens, and keeps them out of params', async () => {
    const route = { accessType: 'offline', prompt: 'consent' };
    const google = await same('google', { arity: 5, route }, verifyArguments('ada'));
    const options = { scope: ['offline_access'] };
    const github = await same('github', { arity: 5, options }, verifyArguments('ada'));
    expect([google[1], github[1]]).to.deep.equal(['a token', 'a token']);
  });

  it('joins scopes by the same separator', async () => {
    const scope = ['user:email', 'read:org'];
    await same('github', { options: { scope } }, parameters());
    await same('github', { options: { scope, scopeSeparator: ' ' } }, parameters());
  });

  for (const allRawEmails of [false, true]) {
    it(`lists the same GitHub addresses with allRawEmails ${allRawEmails}`, async () => {
      const options = { scope: ['user:email'], allRawEmails };
      const [, , profile] = await same('github', { options }, verifyArguments('ada'));
      expect(profile.emails[0].value).to.equal('ada@mail.example');
    });
  }

  it("takes GitHub's name option", async () => {
    const name = await same('github', { options: { name: 'work' } }, (app) => app.strategy.name);
    expect(name).to.equal('work');
  });

  for (const [form, skipUserProfile, isSkipped] of [
    ['true', true, true],
    ['a function', () => true, true],
    ['a function that declines', () => false, false],
    ['a callback', (token, done) => done(null, token.startsWith('gho_')), true],
    ['a callback that declines', (_token, done) => setImmediate(done, null, false), false],
  ]) {
    it(`obeys skipUserProfile as ${form}`, async () => {
      const args = await same('github', { options: { skipUserProfile } }, verifyArguments('ada'));
      expect(args[2] === undefined).to.equal(isSkipped);
    });
  }

  it('sends the same custom headers, and keeps the reply as it came in _raw', async () => {
    const user = '{\n  "id": 7,\n  "login": "ada",\n  "email": "public@mail.example"\n}';
    const calls = [];
    const { url } = suite.closing(
      await serve(({ url, headers }, res) => {
        calls.push([url, headers['x-tenant'], headers['user-agent'], headers.authorization]);
        res.end(url === '/token' ? 'access_token=t&token_type=bearer' : user);
      }),
    );
    const options = {
      ...{ tokenURL: `${url}/token`, userProfileURL: `${url}/user`, userAgent: 'notes' },
      customHeaders: { 'X-Tenant': 'acme', Authorization: 'Basic abc' },
    };
    const seen = await same('github', { options }, async (app) => ({
      profile: (await verifyArguments('ada')(app))[2],
      calls: calls.splice(0),
    }));
    expect(seen.profile._raw).to.equal(user);
    expect(seen.calls).to.deep.equal([
      ['/token', 'acme', 'notes', 'Basic abc'],
      ['/user', 'acme', 'notes', 'Bearer t'],
    ]);
  });

  it('sends no redirect_uri when the app has no callbackURL', async () => {
    const forms = [];
    const { url } = suite.closing(
      await serve(async (req, res) => {
        forms.push(new URLSearchParams((await req.toArray()).join('')));
        res.end('access_token=t');
      }),
    );
    const options = { callbackURL: undefined, tokenURL: url, skipUserProfile: true };
    const seen = await same('github', { options }, async (app) => {
      const visitor = app.visitor();
      const asked = new URL((await visitor.get('/auth/github')).location).searchParams;
      const { status } = await visitor.get(
        `/auth/github/callback?code=c&state=${asked.get('state')}`,
      );
      return [status, asked.has('redirect_uri'), forms.pop().has('redirect_uri')];
    });
    expect(seen).to.deep.equal([200, false, false]);
  });

  it('gives an object state back in the info, beside what verify added', async () => {
    const verify = (...args) => args.at(-1)(null, { id: 1 }, { isNew: true });
    const options = { store: true, pkce: true };
    const setup = { options, route: { state: { plan: 'pro' } }, verify };
    const info = await same('gitlab', setup, async (app) => (await app.signIn()).json.info);
    expect(info).to.deep.equal({ isNew: true, state: { plan: 'pro' } });
  });

  for (const [version, framework] of Object.entries({ 4: express4, 5: express5 })) {
    describe(`on Express ${version}`, () => {
      for (const state of ['plan=pro & more', undefined]) {
        it(`has ${state} in req.query.state, in verify and after it`, async () => {
          const verify = (req, ...args) => args.at(-1)(null, { id: 1, state: req.query.state });
          const setup = {
            framework,
            options: { passReqToCallback: true },
            route: { state },
            verify,
          };
          const seen = await same('google', setup, async (app) => [
            (await app.signIn()).json.user.state,
            app.queries.at(-1).state,
          ]);
          expect(seen).to.deep.equal([state, state]);
        });
      }

      it('has the state in req.query after a cancelled sign-in', async () => {
        const seen = await same('github', { framework, route: { state: 'pro' } }, async (app) => {
          app.router.get(
            '/auth/github/callback',
            app.passport.authenticate('github', { failureRedirect: '/login' }),
          );
          return [(await app.signIn({ cancel: '' })).location, app.queries.at(-1).state];
        });
        expect(seen).to.deep.equal(['/login', 'pro']);
      });

      const forwarded = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'app.example:443' };
      for (const [trust, proxy, site] of [
        [false, undefined, ''],
        [false, true, 'https://app.example:443'],
        [1, undefined, 'https://app.example:443'],
        ['loopback', false, 'https://app.example:443'],
      ]) {
        it(`completes callbackURL alike: trust proxy ${trust}, proxy ${proxy}`, async () => {
          const asked = await same('gitlab', { framework, options: { proxy } }, (app) => {
            app.express.set('trust proxy', trust);
            return parameters(forwarded)(app);
          });
          expect(asked.redirect_uri).to.equal(`${site}/auth/gitlab/callback`);
        });
      }
    });
  }

  describe('passport.authorize', () => {
    for (const isSignedIn of [true, false]) {
      for (const [start, finish] of [
        ['authorize', 'authorize'],
        ['authorize', 'authenticate'],
        ['authenticate', 'authorize'],
      ]) {
        const who = isSignedIn ? 'a user' : 'a guest';
        it(`ends alike for ${who} who starts by ${start} and finishes by ${finish}`, async () => {
          const seen = await same('gitlab', {}, async (app) => {
            const { passport, router } = app;
            router.get('/connect', passport[start]('gitlab', { callbackURL: '/connected' }));
            router.get(
              '/connected',
              passport[finish]('gitlab', { callbackURL: '/connected' }),
              ({ user, account }, res) => res.json({ user, account }),
            );
            const visitor = app.visitor();
            if (isSignedIn) await app.signIn({ username: 'sari' }, visitor);
            const reply = await visitor.get(await app.consent(visitor, undefined, '/connect'));
            return { ...reply.json, later: (await visitor.get('/me')).json.user };
          });
          expect(seen).to.have.property(finish === 'authorize' ? 'account' : 'user');
        });
      }
    }
  });
});
