import { hashPassword, LocalStrategy, OidcStrategy, setUpSignIn } from 'passport-signin';
import { SignJWT } from 'jose';
import { ExtractJwt, Strategy as JwtStrategy } from 'passport-jwt';
import { Strategy as PassportLocal } from 'passport-local';
import { closingAfterEach, serve, Visitor } from '../../support/http.js';
import { LAND, PASSWORD, SECRET } from '../../support/set-up-app.js';
import { CLIENT, startStandIn } from '../../support/stand-in.js';

const passwordHash = await hashPassword(PASSWORD, { cost: 4 });

export const FROM_ELSEWHERE = { origin: 'https://other.example', 'sec-fetch-site': 'cross-site' };

export async function jwtHeaderFor(sub, key = SECRET) {
  const jwt = new SignJWT({ sub }).setProtectedHeader({ alg: 'HS256' });
  return { authorization: `Bearer ${await jwt.sign(Buffer.from(key))}` };
}

/** Gives a function that starts an app on the host, for the length of one test. */
export function appOpener(host) {
  const closing = closingAfterEach();
  return (options, how) => startApp(host, closing, options, how);
}

/**
 * An app on `setUpSignIn` with the users `ada` and `bob`. Its strategies are `local`, `theirs`
 * (passport-local, which gives a partial row) and `jwt` (passport-jwt). It has the routes of
 * support/set-up-app.ts, and a test adds its own with `route` before its first request.
 */
async function startApp(host, closing, options = {}, { hasSessions = true, ...how } = {}) {
  const users = new Map(['ada', 'bob'].map((id) => [id, { id, passwordHash, stamp: 1 }]));
  const [events, reached, routes] = [[], [], []];
  const passport = setUpSignIn(host.newPassport(), {
    findUser: (id) => users.get(id),
    stampOf: (user) => user.stamp,
    loginURL: '/login',
    onEvent: (event) => events.push(event),
    ...(!hasSessions && { secret: SECRET }),
    ...options,
  });
  const byPassword = (id, password, done) => done(null, password === PASSWORD && { id });
  const jwt = { secretOrKey: SECRET, jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken() };
  passport.use(new LocalStrategy({ findUser: (name) => users.get(name), cost: 4 }));
  passport.use('theirs', new PassportLocal(byPassword));
  passport.use(new JwtStrategy(jwt, ({ sub }, done) => done(null, users.get(sub))));

  let mounted;
  const { url, server } = closing(
    await serve(async (req, res) => {
      mounted ??= host.mount({ passport, routes, hasSessions, closing, ...how });
      (await mounted)(req, res);
    }),
  );

  const app = {
    ...{ url, server, passport, users, events },
    /** The users, or null for nobody, for whom `show` has run. */
    reached,
    client: (headers) => new Visitor(url, headers),
    browser: (headers) => new Visitor(url, { accept: 'text/html,*/*', ...headers }),
    authenticate: (names, given = {}) => host.authenticate(passport, names, given),
    authorize: (name, given = {}) => host.authorize(passport, name, given),

    /** Adds a GET and POST route. `handler(req, res)` gives JSON, or nothing if it has answered. */
    route(path, steps, handler = app.show) {
      routes.push({ path, steps: [steps].flat(), handler });
    },
    show(req) {
      reached.push(passport.userOf(req)?.id ?? null);
      return { reached: reached.at(-1), info: host.stateOf(req).authInfo };
    },

    /** Adds the strategy `oidc` and /auth/oidc. Gives a function that leads to a callback URL. */
    async addProvider(route = LAND) {
      const provider = closing(await startStandIn());
      const settings = { ...CLIENT, issuer: provider.url, callbackURL: `${url}/auth/oidc` };
      passport.use(new OidcStrategy(settings, ({ id, linkTo }) => linkTo ?? users.get(id)));
      app.route('/auth/oidc', app.authenticate('oidc', route));
      return async (visitor, path = '/auth/oidc', sub = 'ada') =>
        provider.approve((await visitor.get(path)).location, sub);
    },
  };

  app.route('/login', app.authenticate('local', LAND));
  app.route('/notes', app.authenticate('signed-in'));
  app.route('/logout', [], (req) => passport.signOut(req).then(() => ({})));
  app.route('/me', [], async (req) => ({
    id: passport.userOf(req)?.id ?? null,
    login: passport.loginOf(req),
    pending: (await passport.pendingUserOf(req))?.id,
  }));
  return app;
}

/** What a reply came to: the user who reached the handler, or the code of a failure or an error. */
export const resultOf = ({ json, status }) =>
  json?.reached ?? json?.code ?? json?.error?.code ?? status;

/** The seconds for which a reply's longest-lived cookie lasts. Zero is until the browser closes. */
export function cookieSecondsOf({ headers }) {
  // A later line replaces an earlier one of the same name.
  const lines = new Map(headers.getSetCookie().map((line) => [line.split('=')[0], line]));
  const seconds = [...lines.values()].map((line) => {
    const [, maxAge] = /max-age=(\d+)/i.exec(line) ?? [];
    const [, expires] = /expires=([^;]+)/i.exec(line) ?? [];
    return Number(maxAge ?? (expires ? (Date.parse(expires) - Date.now()) / 1000 : 0));
  });
  return Math.max(0, ...seconds);
}
