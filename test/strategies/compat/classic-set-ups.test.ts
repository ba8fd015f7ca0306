import { IncomingMessage } from 'node:http';
import { createRequire } from 'node:module';
import { expect } from 'chai';
import cookieSession from 'cookie-session';
import session from 'express-session';
import { SignJWT } from 'jose';
import { Strategy as JwtStrategy } from 'passport-jwt';
import { Strategy as PassportLocal } from 'passport-local';
import { hashPassword, isolate, LocalStrategy, setUpSignIn } from 'passport-signin';
import { codeOf } from '../../support/app.js';
import { SECRET } from '../../support/set-up-app.js';
import { watchingWarnings } from '../../support/warnings.js';
import { classic, classicApps, originals } from './classic-app.js';

const require = createRequire(import.meta.url);

describe('whole apps that move to /classic', () => {
  const suite = classicApps();
  const { same } = suite;
  const warnings = watchingWarnings();

  describe('with no session, and a JWT of their own', () => {
    const setup = { sessionMiddleware: null, route: { session: false } };
    const tokenFor = (sub) =>
      new SignJWT({ sub }).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(SECRET));

    /** Gives middleware that demands the cookie `token`. */
    function jwtGuardOf({ passport }, userOf = (sub) => ({ id: sub })) {
      const jwtFromRequest = (req) => /\btoken=([^;]+)/.exec(req.headers.cookie)?.[1];
      const verify = ({ sub }, done) => done(null, userOf(sub));
      passport.use(new JwtStrategy({ jwtFromRequest, secretOrKey: SECRET }, verify));
      return passport.authenticate('jwt', { session: false });
    }

    for (const name of ['google', 'github', 'gitlab']) {
      it(`sign in at ${name}, and leave only that token in the browser`, async () => {
        const seen = await same(name, setup, async (app) => {
          const { router, passport } = app;
          // Most such apps say `session: false` only on the callback's route.
          router.get(`/auth/${name}`, passport.authenticate(name));
          router.get(
            `/auth/${name}/callback`,
            passport.authenticate(name, { session: false }),
            async (req, res) => res.cookie('token', await tokenFor(req.user.id)).end(),
          );
          router.get('/api', jwtGuardOf(app), (req, res) => res.json(req.user));
          const visitor = app.visitor();
          await app.signIn(undefined, visitor);
          return [(await visitor.get('/api')).json.id, ...visitor.cookies.keys()];
        });
        expect(seen).to.have.length(2);
        expect(seen[0]).to.match(new RegExp(`^${name}-\\d+$`));
      });
    }

    /** Ada starts a link, and whoever is named finishes it. Gives the reply's status. */
    async function link(
      strategies,
      finisher,
      { userOf, guarded = ['/connect', '/connected'], ...host } = {},
    ) {
      const app = await suite.start(strategies, 'gitlab', { ...setup, ...host });
      const route = { session: false, callbackURL: '/connected' };
      app.router.get(guarded, jwtGuardOf(app, userOf));
      app.router.get(
        ['/connect', '/connected'],
        app.passport.authorize('gitlab', route),
        (_req, res) => res.end(),
      );
      const visitor = app.visitor();
      visitor.cookies.set('token', await tokenFor('ada'));
      const callback = await app.consent(visitor, undefined, '/connect');
      visitor.cookies.set('token', await tokenFor(finisher));
      return (await visitor.get(callback)).status;
    }

    it('link an account for the user who began, also if only one route looks for the token', async () => {
      for (const guarded of [undefined, ['/connect'], ['/connected']]) {
        const statuses = [
          await link(originals, 'ada', { guarded }),
          await link(classic, 'ada', { guarded }),
        ];
        expect(statuses, String(guarded)).to.deep.equal([200, 200]);
      }
    });

    it("keep one user's link from the next, which the original does not", async () => {
      expect(await link(originals, 'bob')).to.equal(200);
      for (const how of [
        {},
        { sessionMiddleware: undefined },
        { userOf: (sub) => ({ sub }) },
        { userOf: (userId) => ({ userId }) },
        { userOf: (sub) => ({ _id: { toString: () => sub } }) },
      ]) {
        expect(await link(classic, 'bob', how)).to.equal(401);
      }
    });
  });

  describe('with a whole URL in session.returnTo', () => {
    /** Gives the address that the browser ends up at, without the app's own origin. */
    const landing =
      (returnToAt, signIn = (app, visitor) => app.signIn(undefined, visitor)) =>
      async (app) => {
        const land = { successReturnToOrRedirect: '/home', keepSessionInfo: true };
        app.router.get('/ask', (req, res) => res.json((req.session.returnTo = returnToAt(app))));
        app.router.get('/auth/github/callback', app.passport.authenticate('github', land));
        app.router.post('/login', app.passport.authenticate('local', land));
        const visitor = app.visitor();
        await visitor.get('/ask');
        const { location } = await signIn(app, visitor);
        return new URL(location, app.url).href.replace(`${app.url}/`, '/');
      };
    const onSite = (app) => `${app.url}/notes/7?tab=a%20b#top`;

    it('follow it on the same site', async () => {
      expect(await same('github', {}, landing(onSite))).to.equal('/notes/7?tab=a%20b#top');
    });

    it('follow it after a password, as passport-local does', async () => {
      const ada = { id: 'ada', passwordHash: await hashPassword('a password', { cost: 4 }) };
      for (const strategy of [
        new PassportLocal((_name, _password, done) => done(null, ada)),
        new LocalStrategy({ findUser: () => ada, cost: 4 }),
      ]) {
        const app = await suite.start(classic, 'github');
        app.passport.use(strategy);
        const logIn = (_app, visitor) =>
          visitor.post('/login', { form: { username: 'ada', password: 'a password' } });
        expect(await landing(onSite, logIn)(app)).to.equal('/notes/7?tab=a%20b#top');
      }
    });

    it('never follow it to another site', async () => {
      for (const returnToAt of [
        () => 'https://other.example/notes',
        (app) => `http://127.0.0.1:${app.port + 1}/notes`,
        (app) => `${app.url}@other.example/notes`,
        (app) => `${app.url}//other.example/notes`,
        (app) => `${app.url}/\\other.example/notes`,
        (app) => `javascript://127.0.0.1:${app.port}/%0Aalert(1)`,
      ]) {
        const app = await suite.start(classic, 'github');
        expect(await landing(returnToAt)(app), String(returnToAt)).to.equal('/home');
      }
    });
  });

  for (const [version, alias] of [
    ['0.4', 'passport04'],
    ['0.5', 'passport05'],
  ]) {
    describe(`on Passport ${version}`, () => {
      const newPassport = () => new (require(alias).Passport)();
      // Version 0.4 adds these to every request of the process.
      afterEach(() => {
        for (const name of 'login logIn logout logOut isAuthenticated isUnauthenticated'.split(
          ' ',
        )) {
          delete IncomingMessage.prototype[name];
        }
      });

      function start(strategies, name, layer) {
        const passport = newPassport();
        return suite.start(strategies, name, {
          passport,
          sessionMiddleware: [layer, passport.initialize()],
        });
      }

      for (const [layerName, newLayer] of Object.entries({
        'express-session': () =>
          session({ secret: SECRET, resave: false, saveUninitialized: false }),
        'cookie-session': () => cookieSession({ secret: SECRET }),
      })) {
        it(`sign in and out on ${layerName}, with one warning`, async () => {
          const runs = [];
          for (const strategies of [originals, classic]) {
            const app = await start(strategies, 'google', newLayer());
            app.passport.use(
              new strategies.github(
                { ...suite.options.github, callbackURL: '/auth/github/callback' },
                (...args) => args.at(-1)(null, { id: 1 }),
              ),
            );
            app.router.get(
              '/auth/google/callback',
              app.passport.authenticate('google', { successRedirect: '/me' }),
            );
            app.router.get('/out', (req, res) => res.end(req.logout()));
            const visitor = app.visitor();
            const { json } = await visitor.follow(await app.consent(visitor));
            await visitor.get('/out');
            const after = (await visitor.get('/me')).json;
            const second = await visitor.get(await app.consent(visitor, undefined, '/auth/github'));
            runs.push([json.user.id, after.user, second.status]);
          }
          expect(runs).to.deep.equal(Array(2).fill([runs[0][0], null, 200]));
          expect(await warnings(/do not renew the session/)).to.have.length(1);
        });
      }

      it('still check the state', async () => {
        const app = await start(classic, 'github', cookieSession({ secret: SECRET }));
        const [ada, bob] = [app.visitor(), app.visitor()];
        await app.consent(bob);
        expect(codeOf(await bob.get(await app.consent(ada)))).to.equal('state_mismatch');
      });

      it('are told at start-up that setUpSignIn and isolate need 0.6', () => {
        expect(() => setUpSignIn(newPassport(), { findUser() {} })).to.throw(
          'setUpSignIn needs Passport 0.6',
        );
        expect(() => isolate(newPassport(), 'admin')).to.throw('isolate needs Passport 0.6');
      });
    });
  }

  it('get no warning on a Passport that renews the session', async () => {
    await (await suite.start(classic, 'github')).signIn();
    expect(await warnings()).to.deep.equal([]);
  });
});
