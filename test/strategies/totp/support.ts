import { Secret, TOTP } from 'otpauth';
import { TotpStrategy } from 'passport-signin';
import { closingAfterEach } from '../../support/http.js';
import { LAND, logIn, SECRET, startSetUpApp } from '../../support/set-up-app.js';

export const KEY = 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP';
export const WRONG_RECOVERY_CODE = 'AAAA-AAAA-AAAA-AAAA-AAAA-AAAA';
export const MINUTE = 60_000;

/** What another implementation shows for this key, so many steps from now. */
export const codeFor = (key = KEY, steps = 0) =>
  TOTP.generate({ secret: Secret.fromBase32(key), timestamp: Date.now() + steps * 30_000 });

/** Six digits that are the code of no step near now. */
export function wrongCode(key = KEY) {
  const near = [-2, -1, 0, 1, 2].map((steps) => codeFor(key, steps));
  return [0, 1, 2, 3, 4, 5].map((it) => `00000${it}`).find((code) => !near.includes(code));
}

export const postCode = (visitor, code, { path = '/login/code', headers = {} } = {}) =>
  visitor.post(path, { json: { code }, headers });

export const confirm = (visitor, code, headers = {}) =>
  postCode(visitor, code, { path: '/totp', headers });

/** A reply's failure or error code, or `admitted`. */
export const resultOf = ({ json, location }) =>
  location === '/home' || json?.reached ? 'admitted' : (json?.code ?? json?.error?.code);

/** Stops the clock in each test of the calling suite, so that no step ends in the middle of one. */
export function stoppedClock() {
  const { now } = Date;
  let time;
  beforeEach(() => {
    time = now();
    Date.now = () => time;
  });
  afterEach(() => (Date.now = now));
  return { advance: (ms) => (time += ms) };
}

/**
 * Gives a function that starts an app whose users keep their record in the field `totp`.
 *
 *   POST /login/code   finishes a sign-in
 *   GET /totp          `newKey`
 *   POST /totp         confirms the key
 *   POST /totp/codes   `newRecoveryCodes`
 */
export function totpApps() {
  const closing = closingAfterEach();
  return async ({
    totp: settings = {},
    options = {},
    route = {},
    hasGate = true,
    ...rest
  } = {}) => {
    const gate = hasGate && { secondFactor: { when: (user) => user.totp, url: '/login/code' } };
    const app = closing(await startSetUpApp({ ...rest, options: { ...gate, ...options } }));
    const { passport, router, users } = app;
    const records = {
      get: async (id) => users.get(id)?.totp,
      async replace(id, next, previous) {
        const user = users.get(id);
        if (!user || (user.totp ?? null) !== previous) return false;
        user.totp = next;
        return true;
      },
    };
    const totp = new TotpStrategy({ issuer: 'Notes', secret: SECRET, records, ...settings });
    passport.use(totp);

    const answer = (work) => (req, res, next) =>
      work(req).then(
        (result) => res.json(result),
        (error) => (error.status === 500 ? next(error) : passport.sendFailure(req, res)),
      );
    const demands = ({ query }) => (query.maxAge ? { maxAge: Number(query.maxAge) } : {});
    const newKey = answer((req) => totp.newKey(req, { account: 'ada', ...demands(req) }));
    const newCodes = answer((req) => totp.newRecoveryCodes(req, demands(req)));
    router.post('/login/code', passport.authenticate('totp', LAND));
    router.get('/totp', newKey);
    router.post('/totp', passport.authorize('totp', route), app.show);
    router.post('/totp/codes', newCodes);

    /** A new visitor who has given the password. */
    async function afterPassword(name = 'ada', visitor = app.client()) {
      await logIn(visitor, name);
      return visitor;
    }
    /** The result of a new sign-in with this code. */
    const attempt = async (code, name = 'ada') =>
      resultOf(await postCode(await afterPassword(name), code));
    return { ...app, totp, records, newKey, newCodes, afterPassword, attempt };
  };
}
