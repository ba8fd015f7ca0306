// An app with every way in, whose own functions are the steps at which a test can interrupt.
import cookieSession from 'cookie-session';
import session from 'express-session';
import { SignJWT } from 'jose';
import { ExtractJwt, Strategy as JwtStrategy } from 'passport-jwt';
import { Strategy as PassportLocal } from 'passport-local';
import PassportOAuth2 from 'passport-oauth2';
import {
  BearerStrategy,
  EmailStrategy,
  GoogleIdTokenStrategy,
  hashPassword,
  LocalStrategy,
  OidcStrategy,
  safeStore,
  TotpStrategy,
  userTokens,
} from 'passport-signin';
import { PasskeyStrategy } from 'passport-signin/passkey';
import { SqliteSessionStore } from 'passport-signin/sqlite';
import { RateLimiterMemory } from 'rate-limiter-flexible';
import { Authenticator, passkeysInMemory } from '../support/authenticator.js';
import { closingAfterEach } from '../support/http.js';
import { LAND, logIn, PASSWORD, SECRET, startSetUpApp } from '../support/set-up-app.js';
import { CLIENT, makeKey, startStandIn } from '../support/stand-in.js';
import { codeFor, KEY } from '../strategies/totp/support.js';

const ORIGIN = 'https://app.example';
const [passwordHash, newHash, googleKey] = await Promise.all([
  hashPassword(PASSWORD, { cost: 4 }),
  hashPassword('another password', { cost: 4 }),
  makeKey('rsa-1', 'RS256'),
]);

export const STALE = 'reauthentication_required';
export const TRUST_S = 3600;

/** Each gives the options of `open` for one way to keep sessions. */
export const SESSIONS = {
  safeStore: () => ({ store: safeStore(new session.MemoryStore()) }),
  SQLite: () => ({ store: new SqliteSessionStore(':memory:') }),
  MemoryStore: () => ({}),
  'cookie-session': () => ({ sessionMiddleware: cookieSession({ secret: SECRET }) }),
};

/** The user who reached the handler, the code of a failure or an error, or a redirect. */
export const resultOf = ({ json, location, status }) =>
  json?.reached ?? json?.code ?? json?.error?.code ?? location ?? status;

export async function jwtOf(sub, stamp = 1) {
  const jwt = new SignJWT({ sub, stamp }).setProtectedHeader({ alg: 'HS256' });
  return { authorization: `Bearer ${await jwt.sign(Buffer.from(SECRET))}` };
}

/** Gives a function that starts the app, for the length of one test. */
export function fullApps() {
  const closing = closingAfterEach();
  return (settings) => startFullApp(closing, settings);
}

/**
 * The users are `ada`, `bob` and `eve`. `reads` says what the app's look-ups give: `copies` of a
 * row, as a database does, one `shared` object, or copies with a `stampOf` that reads `live`.
 */
async function startFullApp(
  closing,
  { reads = 'copies', options = {}, secondFactor = {}, hasLimiter = false, ...rest } = {},
) {
  const [users, passkeyRows, links, mails] = [new Map(), new Map(), [], []];
  let onStep;
  const step = async (name) => onStep?.(name);
  const stepped =
    (name, work) =>
    async (...args) => {
      await step(`before ${name}`);
      const result = await work(...args);
      await step(`after ${name}`);
      return result;
    };
  const read = (id) => (reads === 'shared' ? users.get(id) : structuredClone(users.get(id)));
  const findUser = stepped('findUser', read);
  const stored = passkeysInMemory(passkeyRows);

  const singleUse = new RateLimiterMemory({ points: 1, duration: 900 });
  singleUse.penalty = stepped('singleUse', singleUse.penalty.bind(singleUse));
  const app = await startSetUpApp({
    ...rest,
    users,
    options: {
      findUser,
      stampOf: stepped('stampOf', (user) => (reads === 'live' ? users.get(user.id) : user).stamp),
      mayEnter: stepped('mayEnter', (user) => !user.isBlocked),
      secondFactor: {
        when: stepped('when', ({ id, totp }) => Boolean(totp) || stored.listOf(id).length > 0),
        url: '/login/code',
        trustFor: TRUST_S,
        ...secondFactor,
      },
      secret: SECRET,
      ...(hasLimiter && { singleUse }),
      ...options,
    },
  });
  if (rest.store instanceof SqliteSessionStore) closing(rest.store);
  closing(app);
  const { passport, router, show, url } = app;

  const provider = closing(await startStandIn());
  provider.keys.push(googleKey);
  provider.on.token = (req, res, usual) => step('the provider').then(() => usual(req, res));
  /** Every identity is ada's, until she unlinks them. */
  const verify = stepped('verify', ({ linkTo }) => {
    if (linkTo) return links.push(linkTo.id) && linkTo;
    return users.get('ada').isLinked && read('ada');
  });
  const verifyIdentity = (identity) => verify(identity);
  const tokens = userTokens({
    ...{ secret: SECRET, issuer: 'app', audience: 'api', ttl: 600 },
    stampOf: stepped('the stamp of a token', (id) => users.get(id).stamp),
  });
  const replace = (id, next, previous) =>
    users.get(id).totp === previous && Boolean((users.get(id).totp = next));
  const records = {
    get: stepped('records.get', (id) => users.get(id).totp),
    replace: stepped('records.replace', replace),
  };
  const totp = new TotpStrategy({ issuer: 'Notes', secret: SECRET, records });
  const passkeys = Object.fromEntries(
    Object.entries(stored).map(([name, work]) => [name, stepped(`passkeys.${name}`, work)]),
  );
  const passkey = new PasskeyStrategy({ origin: ORIGIN, rpName: 'Notes', passkeys });
  const theirs = (find) => (given, done) => find(given).then((user) => done(null, user), done);
  const byPassword = theirs(async (id) => {
    const user = await findUser(id);
    return user.passwordHash === passwordHash && user;
  });
  const byJwt = theirs(async ({ sub, stamp }) => {
    const user = await findUser(sub);
    return user.stamp === stamp && user;
  });
  const oauth2 = {
    ...{ ...CLIENT, state: true, callbackURL: '/link/oauth2' },
    ...{ authorizationURL: `${provider.url}/authorize`, tokenURL: `${provider.url}/token` },
  };
  const jwt = { secretOrKey: SECRET, jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken() };
  const oneTap = {
    ...{ clientID: 'web', endpoints: { jwks: `${provider.url}/jwks` } },
    nonce: stepped('nonce', () => 'once'),
  };
  const email = { secret: SECRET, callbackURL: `${url}/email`, throttle: false };
  const oidc = { ...CLIENT, issuer: provider.url, callbackURL: `${url}/in/oidc` };
  passport
    .use(new LocalStrategy({ findUser, cost: 4, throttle: false }))
    .use(new BearerStrategy({ tokens, findUser }))
    .use(new EmailStrategy({ ...email, send: (mail) => mails.push(mail) }, verifyIdentity))
    .use(new OidcStrategy(oidc, verifyIdentity))
    .use('one-tap', new GoogleIdTokenStrategy(oneTap, verifyIdentity))
    .use(totp)
    .use(passkey)
    .use('theirs', new PassportLocal((id, _password, done) => byPassword(id, done)))
    .use(new JwtStrategy(jwt, byJwt))
    .use(new PassportOAuth2(oauth2, (_token, _refresh, _profile, done) => done(null, { row: 1 })));

  /** Adds a route whose handler may refuse. It answers with what that gives, or with the user. */
  const route = (path, handler, ...before) =>
    router.all(path, ...before, async (req, res, next) => {
      try {
        await step('the handler');
        const json = await handler(req, res);
        return json ? res.json(json) : show(req, res);
      } catch (error) {
        return error.status < 500 ? passport.sendFailure(req, res) : next(error);
      }
    });
  const signedIn = passport.authenticate('signed-in');
  const hasSessions = rest.sessionMiddleware !== null;
  for (const name of ['local', 'email', 'oidc', 'one-tap', 'totp', 'passkey', 'theirs', 'jwt']) {
    router.all(`/in/${name}`, passport.authenticate(name, { session: hasSessions }), show);
    router.all(`/land/${name}`, passport.authenticate(name, LAND));
    router.all(`/link/${name}`, passport.authorize(name), show);
  }
  router.all('/in/bearer', passport.authenticate('bearer', { session: true }), show);
  router.get('/link/oauth2', passport.authorize('oauth2'), (req, res) => {
    links.push(req.user.id);
    show(req, res);
  });
  router.get('/recent', passport.authenticate('signed-in', { maxAge: 600 }), show);
  router.get('/vault', passport.authenticate('signed-in', { secondFactor: true }), show);
  route('/totp/key', (req) => totp.newKey(req, { account: 'ada' }));
  route('/totp/codes', (req) => totp.newRecoveryCodes(req));
  route('/passkey/new', (req) => passkey.registrationOptions(req, { name: 'ada' }));
  route('/passkey/options', (req) => passkey.signInOptions(req));
  route('/impersonate', (req) => passport.impersonate(req, read(req.body.id), req.body.options));
  route('/stop', (req) => passport.stopImpersonating(req));
  route('/sign-in', (req) => passport.signIn(req, read(req.body.id), req.body.options));
  route('/renew', (req) => passport.signIn(req, passport.userOf(req)), signedIn);
  route('/data', (req) => ({ cart: (req.session.cart ??= req.body?.cart) }));

  const full = {
    ...app,
    ...{ provider, tokens, totp, passkeyRows, links, mails, read, step, route, signedIn },

    /** Puts every user back as they began, with no second factor. */
    reset() {
      for (const id of ['ada', 'bob', 'eve']) {
        users.set(id, { id, passwordHash, stamp: 1, totp: null, isLinked: true });
      }
      passkeyRows.clear();
      links.length = 0;
    },
    /** Makes a change that ends the user's logins. */
    change(id, fields = {}) {
      Object.assign(users.get(id), fields).stamp++;
    },
    newPassword: (id = 'ada') => full.change(id, { passwordHash: newHash }),

    /** Runs `work`, and calls `listener` at each step of it. What the listener does has no steps. */
    async watching(work, listener) {
      const listen = async (name) => {
        onStep = undefined;
        await listener(name);
        onStep = listen;
      };
      onStep = listen;
      return work().finally(() => (onStep = undefined));
    },
    /** Runs `work`, and `meanwhile` at its first step of this name. */
    async during(name, work, meanwhile) {
      let hasRun = false;
      const result = await full.watching(work, (it) => {
        if (it !== name || hasRun) return undefined;
        hasRun = true;
        return meanwhile();
      });
      if (!hasRun) throw new Error(`The request had no step "${name}".`);
      return result;
    },

    async afterPassword(id = 'ada', visitor = app.client(), fields = {}) {
      await logIn(visitor, id, { path: '/in/local', ...fields });
      return visitor;
    },
    /** Gives the user an authenticator app, and returns their recovery codes. */
    addTotp: (id = 'ada') => totp.importKey(id, KEY),
    /** Signs in a user who has no second factor yet, with a password and a code. */
    async afterBothFactors(id = 'ada', fields = {}, visitor = app.client()) {
      await full.addTotp(id);
      await full.afterPassword(id, visitor);
      await visitor.post('/in/totp', { json: { code: codeFor(), ...fields } });
      return visitor;
    },
    /** Gives the request that adds a passkey to this device. */
    async beginPasskey(visitor, device = new Authenticator(ORIGIN)) {
      const json = device.register((await visitor.post('/passkey/new')).json);
      return () => visitor.post('/link/passkey', { json });
    },
    async deviceOf(id = 'ada') {
      const device = new Authenticator(ORIGIN);
      await (
        await full.beginPasskey(await full.afterPassword(id), device)
      )();
      return device;
    },
    passkeyAnswer: async (visitor, device) =>
      device.sign((await visitor.post('/passkey/options')).json),
    /** Gives the request that confirms a new authenticator app. */
    async beginTotp(visitor) {
      const { key } = (await visitor.post('/totp/key')).json;
      return () => visitor.post('/link/totp', { json: { code: codeFor(key) } });
    },
    async mailedCode(visitor, path = '/in/email', fields = {}) {
      await visitor.post(path, { form: { email: 'ada@example.com', ...fields } });
      return mails.at(-1).code;
    },
    /** Starts at the provider, and gives the callback URL. */
    callbackOf: async (visitor, path = '/in/oidc') =>
      provider.approve((await visitor.get(path)).location),
    async oneTapToken() {
      provider.claims = { iss: 'https://accounts.google.com' };
      const token = await provider.idToken(
        { sub: '1', client_id: 'web', nonce: 'once' },
        googleKey,
      );
      provider.claims = {};
      return token;
    },
    loginOf: async (visitor) => (await visitor.get('/me')).json.login,
  };
  full.reset();
  return full;
}
