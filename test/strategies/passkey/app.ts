import { expect } from 'chai';
import { PasskeyStrategy } from 'passport-signin/passkey';
import { Authenticator, passkeysInMemory } from '../../support/authenticator.js';
import { LAND, logIn, SECRET, startSetUpApp } from '../../support/set-up-app.js';

export const ORIGIN = 'https://app.example';
export const SESSIONLESS = { sessionMiddleware: null, options: { secret: SECRET } };

/**
 * The app of `startSetUpApp` with passkeys. A user with `hasFactor` must give a second factor.
 *
 *   POST /passkeys/options, /passkeys              add one
 *   POST /login/passkey/options, /login/passkey    sign in, and answer `{ reached, info }`
 *   POST /land/passkey                             sign in, and redirect
 */
export async function startPasskeyApp({ strategy: settings, rows = new Map(), ...rest } = {}) {
  const secondFactor = { when: (user) => user.hasFactor, url: '/login/second' };
  const app = await startSetUpApp({ ...rest, options: { secondFactor, ...rest.options } });
  const { passport, router, show } = app;
  const passkeys = passkeysInMemory(rows);
  const strategy = new PasskeyStrategy({ origin: ORIGIN, rpName: 'Notes', passkeys, ...settings });
  passport.use(strategy);

  const session = rest.sessionMiddleware !== null;
  // Without a session, only a password in the same request makes a login recent.
  const recently = session ? [] : [passport.authenticate('local', { session })];
  const giving = (make) => (req, res, next) =>
    make(req).then(
      (options) => res.json(options),
      (error) => (error.status < 500 ? passport.sendFailure(req, res) : next(error)),
    );
  router.post(
    '/passkeys/options',
    recently,
    giving((req) => strategy.registrationOptions(req, { name: 'ada', ...req.body?.options })),
  );
  router.post('/passkeys', recently, passport.authorize('passkey', { session }), show);
  router.post(
    '/login/passkey/options',
    giving((req) => strategy.signInOptions(req)),
  );
  router.post('/login/passkey', passport.authenticate('passkey', { session }), show);
  router.post('/land/passkey', passport.authenticate('passkey', LAND));
  if (!session) router.post('/login', recently, show);

  /** A visitor who has given the user's password. */
  async function after(name, fields = {}, visitor = app.client()) {
    await logIn(visitor, name, fields);
    return visitor;
  }

  /** A device with a passkey of the user's. */
  async function deviceOf(name, traits) {
    const device = new Authenticator(ORIGIN, traits);
    const visitor = session ? await after(name) : app.client();
    const post = (path, fields) => logIn(visitor, name, { path, ...fields });
    const options = (await post('/passkeys/options')).json;
    const reply = await post('/passkeys', { credential: JSON.stringify(device.register(options)) });
    expect(reply.status, reply.text).to.equal(200);
    return device;
  }

  return { ...app, strategy, passkeys, rows, after, deviceOf };
}

export const signInOptions = async (visitor) => (await visitor.post('/login/passkey/options')).json;
export const registrationOptions = async (visitor, options) =>
  (await visitor.post('/passkeys/options', { json: { options } })).json;

export const postAnswer = (visitor, json) => visitor.post('/login/passkey', { json });
export const postNewKey = (visitor, json) => visitor.post('/passkeys', { json });

export async function signIn(visitor, device, changes) {
  return postAnswer(visitor, device.sign(await signInOptions(visitor), changes));
}

export async function register(visitor, device, changes) {
  return postNewKey(visitor, device.register(await registrationOptions(visitor), changes));
}

/** The user who was let in, or else the code of the failure or error. */
export const outcomeOf = ({ json }) => json.reached ?? json.code ?? json.error.code;
