// Whatever a stranger can see is the same for every address, until they have proved it.
import cookieSession from 'cookie-session';
import { expect } from 'chai';
import Database from 'libsql';
import { closingAfterEach } from '../support/http.js';
import { accountsApps, NEW_PASSWORD, PASSWORD, resultOf, SECRET } from './app.js';
import { watched } from './statements.js';

// They have one length, since a form may show the address again.
const ADDRESSES = {
  unknown: 'eve@example.com',
  known: 'ada@example.com',
  'with a second factor': 'tom@example.com',
  'without a password': 'pam@example.com',
  blocked: 'bob@example.com',
  'only a hint': 'hal@example.com',
};

const OWNER = 'owner@example.com';

const SESSIONS = {
  'express-session': () => undefined,
  'cookie-session': () => cookieSession({ secret: SECRET }),
};

const times = (count, ...request) => Array(count).fill(request);

/** After asking for a code: a look, resends up to the limit, and guesses up to theirs. */
const withCode = (path, more) => (email) => [
  [path, { email, ...more }],
  ['/session'],
  ['/email-code'],
  ...times(3, '/email-code/resend', {}),
  ...times(6, '/email-code', { code: 'BBBBBBBB' }),
  ['/email-code/resend', {}],
  [path, { email, ...more }],
];

const JOURNEYS = {
  'a sign-up': withCode('/sign-up', { password: NEW_PASSWORD }),
  'a mailed code': withCode('/email'),
  'a forgotten password': withCode('/forgot-password'),
  'a new address': withCode('/account/email'),
  'a sign-in': (username) => times(11, '/sign-in', { username, password: NEW_PASSWORD }),
};

/** Puts a word in the place of each value that is random, or a time. */
const masked = (text) =>
  text
    .replace(/\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT|\b\d{13}\b/g, 'a time')
    .replace(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g, 'an ID')
    .replace(/(retryAfter\W+|retry-after,)(\d+)/g, (_, name, seconds) => name + inMinutes(seconds));

const inMinutes = (seconds) => `${Math.ceil(seconds / 300) * 5} minutes`;

function cookieIn(line) {
  const [, name, encoded, attributes] = /^([^=]+)=([^;]*)(.*)/.exec(line);
  const value = decodeURIComponent(encoded);
  // Anyone can read what cookie-session holds.
  const json = name === 'session' ? Buffer.from(value, 'base64').toString() : '';
  const content = json.replace(/[\w-]{16,}|\d{10,}/g, (random) => '*'.repeat(random.length));
  return { name, length: value.length, content, attributes: masked(attributes) };
}

for (const [name, sessionOf] of Object.entries(SESSIONS)) {
  describe(`what a stranger sees of accounts, on ${name}`, () => {
    const closing = closingAfterEach();
    const openApp = accountsApps();
    let app, watcher, beforeAnswer;

    beforeEach(async () => {
      watcher = watched(closing(new Database(':memory:')), 'libsql');
      const noteAnswer = (_req, res, next) => {
        watcher.statements.length = 0;
        res.once('finish', () => (beforeAnswer = [...watcher.statements]));
        next();
      };
      app = await openApp(
        {
          database: watcher.database,
          emailCodes: true,
          providers: [{ name: 'work', trustEmail: true }],
        },
        { sessionMiddleware: sessionOf(), before: [noteAnswer] },
      );
      app.express.set('trust proxy', 'loopback');
      await app.signUp(OWNER);
      await app.signUp(ADDRESSES.known);
      await app.addTotp(await app.signUp(ADDRESSES['with a second factor']));
      await app.accounts.add({ email: ADDRESSES['without a password'] });
      await app.accounts.block(await (await app.signUp(ADDRESSES.blocked)).id());
      await app.viaProvider(app.client(), { email: ADDRESSES['only a hint'] });
    });

    async function seenBy(client, requests, email) {
      const seen = [];
      for (const [path, body] of requests) {
        const sent = client.headers.accept ? { form: body } : { json: body };
        const reply = await (body ? client.post(`/auth${path}`, sent) : client.get(`/auth${path}`));
        const headers = [...reply.headers].filter(([header]) => header !== 'set-cookie');
        seen.push({
          path,
          status: reply.status,
          result: resultOf(reply),
          headers: headers.map((header) => masked(String(header))),
          cookies: reply.headers.getSetCookie().map(cookieIn),
          body: masked(reply.text).replaceAll(email, 'the address'),
          statements: beforeAnswer,
        });
        await app.lastMail();
      }
      return seen;
    }

    for (const [journey, requestsFor] of Object.entries(JOURNEYS)) {
      for (const visitor of ['client', 'browser']) {
        it(`is the same for every address in ${journey}, as a ${visitor}`, async () => {
          let first;
          for (const [index, [kind, email]] of Object.entries(ADDRESSES).entries()) {
            const client = app[visitor]({ 'x-forwarded-for': `192.0.2.${index}` });
            if (journey === 'a new address') await app.signIn(OWNER, PASSWORD, client);
            const seen = await seenBy(client, requestsFor(email), email);
            first ??= seen;
            for (const [at, reply] of seen.entries()) expect(reply, kind).to.eql(first[at]);
          }
          expect(first[0].statements).not.to.eql([]);
          expect(JSON.stringify(first.at(-1))).to.match(/throttled|"status":429/);
        });
      }
    }
  });
}
