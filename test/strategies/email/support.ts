import { EmailStrategy } from 'passport-signin';
import { LAND, SECRET, startSetUpApp } from '../../support/set-up-app.js';

export const ADA = 'ada@example.com';
export const CODE_PAGE = 'https://app.example/login/email';
export const WRONG = 'BBBBBBBB';

/**
 * The app of `startSetUpApp` with the strategy `email`. The user `ada` has the address `ADA`.
 *
 *   POST /email     signs in and up, and lands on /home
 *   POST /link      proves an address for the signed-in user
 *   GET /waiting    `{ address }`
 *
 * The header `x-client` stands for the client's IP address.
 */
export async function startEmailApp({
  email = {},
  verify = undefined,
  route = LAND,
  ...rest
} = {}) {
  const app = await startSetUpApp(rest);
  const { passport, router, users } = app;
  const [mails, identities] = [[], []];
  const keys = new Map([[`email:${ADA}`, 'ada']]);

  function findOrCreate(identity) {
    identities.push(identity);
    const { key, linkTo } = identity;
    if (!keys.has(key)) keys.set(key, linkTo?.id ?? key);
    const id = keys.get(key);
    if (!users.has(id)) users.set(id, { id, stamp: 1 });
    return users.get(id);
  }
  const throttle = email.throttle !== false && {
    addressOf: (req) => req.headers['x-client'],
    ...email.throttle,
  };
  const send = (mail) => mails.push(mail);
  const strategy = new EmailStrategy(
    { secret: SECRET, callbackURL: CODE_PAGE, send, ...email, throttle },
    verify ?? findOrCreate,
  );
  passport.use(strategy);
  router.all('/email', passport.authenticate('email', route), app.show);
  router.post('/link', passport.authorize('email'), (req, res) =>
    res.json({ account: req.account.id, info: req.authInfo }),
  );
  router.get('/waiting', (req, res) => res.json({ address: strategy.pendingAddressOf(req) }));

  /** Asks for a mail, and gives its code. */
  async function codeFor(visitor, address = ADA, request = {}) {
    const before = mails.length;
    const reply = await ask(visitor, address, request);
    if (mails.length === before) throw new Error(`No mail: ${reply.location ?? reply.text}`);
    return mails.at(-1).code;
  }
  return { ...app, strategy, mails, identities, keys, codeFor };
}

const post = (visitor, fields, { path = '/email', headers = {}, ...more }) =>
  visitor.post(path, { form: { ...fields, ...more }, headers });

export const ask = (visitor, email = ADA, request = {}) => post(visitor, { email }, request);
export const enter = (visitor, code, request = {}) => post(visitor, { code }, request);

/** A JSON reply's failure or error, and else where it leads or its status. */
export const outcomeOf = ({ json, location, status }) =>
  json?.code ?? json?.error?.code ?? location ?? status;

/** How often each outcome occurs among the replies. */
export function tally(replies) {
  const counts = {};
  for (const outcome of replies.map(outcomeOf)) counts[outcome] = (counts[outcome] ?? 0) + 1;
  return counts;
}

/** Makes so many requests at once. */
export const times = (count, request) =>
  Promise.all(Array.from({ length: count }, (_, index) => request(index)));
