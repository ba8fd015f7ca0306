// How a signed-in visitor of servers/accounts.js gets a token. Each gives `{ id, headers }`.
import { createHash } from 'node:crypto';
import { send } from './load.js';

const SCOPE = 'notes:read';
const APP = { client_id: 'cli', redirect_uri: 'http://127.0.0.1/callback' };
const VERIFIER = 'v'.repeat(43);

export const TOKEN_OPTIONS = {
  scopes: { [SCOPE]: 'Read your notes' },
  apiKeys: { prefix: 'notes' },
  apps: { [APP.client_id]: { name: 'Terminal', redirectURIs: [APP.redirect_uri] } },
};

export const withBearer = (id, token) => ({ id, headers: { authorization: `Bearer ${token}` } });

export async function apiKeyFor({ url }, { id, cookie }) {
  const json = { name: 'CI', scopes: [SCOPE] };
  const { text } = await send(`${url}/auth/account/api-keys`, { cookie, json });
  return withBearer(id, JSON.parse(text).key);
}

export async function accessTokenFor({ url }, { id, cookie }) {
  const query = new URLSearchParams({
    ...APP,
    response_type: 'code',
    scope: SCOPE,
    code_challenge: createHash('sha256').update(VERIFIER).digest('base64url'),
    code_challenge_method: 'S256',
  });
  const allow = { cookie, form: { decision: 'allow' } };
  const { location, text: page } = await send(`${url}/auth/authorize?${query}`, allow);
  const [, code] = /code=([\w-]+)/.exec(location ?? page);
  const form = { ...APP, grant_type: 'authorization_code', code, code_verifier: VERIFIER };
  return withBearer(id, JSON.parse((await send(`${url}/auth/token`, { form })).text).access_token);
}
