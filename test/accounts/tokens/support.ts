import { createHash, randomBytes } from 'node:crypto';
import { closingAfterEach } from '../../support/http.js';
import { startAccountsApp } from '../app.js';
import { beginsWrite } from '../statements.js';

export const REDIRECT_URI = 'http://127.0.0.1:49152/callback';
export const PHONE_URI = 'com.example.notes:/callback';
export const OPTIONS = {
  scopes: { 'notes:read': 'Read your notes', 'notes:write': 'Change your notes' },
  apiKeys: { prefix: 'notes' },
  apps: {
    cli: { name: 'Notes for the terminal', redirectURIs: ['http://127.0.0.1/callback'] },
    phone: { name: 'Notes for phones', redirectURIs: [PHONE_URI, 'https://notes.example/app?v=2'] },
  },
};

export const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
export const VERIFIER = randomBytes(32).toString('base64url');
export const challengeOf = (verifier) => createHash('sha256').update(verifier).digest('base64url');
export const bearer = (token) => ({ headers: { authorization: `Bearer ${token}` } });

/** Fields that are `undefined` are left out, and a list is sent once for each entry. */
export const paramsOf = (fields) =>
  new URLSearchParams(
    Object.entries(fields).flatMap(([name, value]) => [value ?? []].flat().map((it) => [name, it])),
  );

export const authorizePath = (fields) =>
  `/auth/authorize?${paramsOf({
    response_type: 'code',
    client_id: 'cli',
    redirect_uri: REDIRECT_URI,
    scope: 'notes:read',
    state: 'xyz',
    code_challenge: challengeOf(VERIFIER),
    code_challenge_method: 'S256',
    ...fields,
  })}`;

/** Where a reply sends the browser, by a redirect or by a page that goes on by itself. */
export const targetOf = ({ location, text }) =>
  location ??
  /http-equiv="refresh" content="0; url=([^"]*)"/
    .exec(text)?.[1]
    .replace(/&#(\d+);/g, (_all, code) => String.fromCharCode(code));

/** The parameters with which a reply sends the browser on. */
export const sentBack = (reply) =>
  Object.fromEntries(new URL(targetOf(reply) ?? '', 'http://localhost').searchParams);

/** Presses a button of the consent page. */
export const decide = (client, fields, decision = 'allow') =>
  client.post(authorizePath(fields), { form: { decision } });

export const codeFor = async (client, fields) => sentBack(await decide(client, fields)).code;

export const keyFor = async (client, fields) =>
  (await client.call('/account/api-keys', { name: 'CI', scopes: ['notes:read'], ...fields })).json
    .key;

/** What an app does, at the server that `client()` gives a new visitor for. */
export function callsTo(client) {
  const post = (path, fields, options) =>
    client().post(`/auth${path}`, { form: paramsOf({ client_id: 'cli', ...fields }), ...options });
  const exchange = (code, fields, options) => {
    const usual = { grant_type: 'authorization_code', redirect_uri: REDIRECT_URI };
    return post('/token', { ...usual, code, code_verifier: VERIFIER, ...fields }, options);
  };
  return {
    exchange,
    refresh: (token, fields) =>
      post('/token', { grant_type: 'refresh_token', refresh_token: token, ...fields }),
    revoke: (token, fields) => post('/revoke', { token, ...fields }),
    tokensFor: async (user, fields) => (await exchange(await codeFor(user, fields))).json,
    /** The status with which the API answers this token. */
    use: async (token, path = '/api/read') => (await client().get(path, bearer(token))).status,
  };
}

/** Like `accountsApps`, with keys, apps and scopes. /api/read and /api/write need those scopes. */
export function tokenApps() {
  const closing = closingAfterEach();
  return async (options, how) => closing(await startTokenApp(options, how));
}

export async function startTokenApp(options, how) {
  const all = Object.entries({ ...OPTIONS, ...options }).filter(([, it]) => it !== undefined);
  const app = await startAccountsApp(Object.fromEntries(all), how);
  const guard = (path, names, routeOptions, ...more) =>
    app.router.get(path, app.passport.authenticate(names, routeOptions), ...more, (req, res) =>
      res.json({ user: req.user, info: req.authInfo }),
    );
  guard('/api/read', ['token', 'signed-in'], { scope: 'notes:read' });
  guard('/api/write', ['token', 'signed-in'], { scope: 'notes:write' });
  return Object.assign(app, { guard }, callsTo(app.client));
}

/** Runs `work` in the middle of `request`, just before the library begins its next transaction. */
export async function beforeItsWrite(watcher, request, work) {
  let working;
  watcher.before = (sql) => {
    if (!beginsWrite(sql)) return undefined;
    watcher.before = undefined;
    return (working = work());
  };
  const reply = await request();
  if (!working) throw new Error('The request made no write.');
  await working;
  return reply;
}
