import { createHash } from 'node:crypto';
import { startMockProvider } from 'passport-signin/mock';
import { Visitor } from '../support/http.js';

export const CALLBACK = 'http://localhost:3000/callback';
export const VERIFIER = 'a-verifier-of-at-least-forty-three-characters';
const CHALLENGE = createHash('sha256').update(VERIFIER).digest('base64url');

export const ADA = {
  username: 'ada',
  id: 1815,
  name: 'Ada Lovelace',
  givenName: 'Ada',
  familyName: 'Lovelace',
  email: 'ada@acme.example',
  avatar: 'https://pictures.example/ada.png',
  hostedDomain: 'acme.example',
  organizations: ['Acme'],
  pendingOrganizations: ['invited'],
  teams: ['Acme/staff', 'invited/crew'],
  groups: ['acme/tools'],
};

/** Authorization, token and user paths, and the least scope that the user path needs. */
const LAYOUTS = {
  google: ['/google', '/o/oauth2/v2/auth', '/token', '/v1/userinfo', 'openid'],
  github: ['/github', '/login/oauth/authorize', '/login/oauth/access_token', '/api/v3/user', ''],
  gitlab: ['/gitlab', '/oauth/authorize', '/oauth/token', '/oauth/token/info', 'email'],
  gitlabConfidential: ['/gitlab', '/oauth/authorize', '/oauth/token', '/oauth/token/info', 'email'],
  oidc: ['/oidc', '/authorize', '/token', '/userinfo', 'openid'],
};

/** Leaves out the entries that a test has set to undefined. */
const given = (fields) => Object.entries(fields).filter(([, value]) => value !== undefined);

export const basic = (id, secret) => ({ authorization: `Basic ${btoa(`${id}:${secret}`)}` });
export const paramsOf = (reply) => Object.fromEntries(new URL(reply.location).searchParams);
export const fragmentOf = (reply) =>
  Object.fromEntries(new URLSearchParams(new URL(reply.location).hash.slice(1)));

/** An app that talks plain HTTP to one of the mock's providers. Arguments override good values. */
export function appOf(mock, name) {
  const [root, authorizationPath, tokenPath, userPath, scope] = LAYOUTS[name];
  const base = mock.url + root;
  const http = new Visitor(mock.url);
  const { clientID, clientSecret } = mock[name];
  const credentials = { client_id: clientID, client_secret: clientSecret };

  const app = {
    base,
    http,
    url(params) {
      const query = given({
        client_id: clientID,
        redirect_uri: CALLBACK,
        response_type: 'code',
        scope,
        state: 'the state',
        code_challenge: CHALLENGE,
        code_challenge_method: 'S256',
        ...params,
      });
      return `${base}${authorizationPath}?${new URLSearchParams(query)}`;
    },
    authorize: ({ as = 'ada', ...params } = {}) =>
      http.get(app.url({ [name === 'github' ? 'login' : 'login_hint']: as, ...params })),
    code: async (params) => paramsOf(await app.authorize(params)).code,
    post: (path, form, headers) =>
      http.post(base + path, {
        form: given({ ...credentials, ...form }),
        headers: { accept: 'application/json', ...headers },
      }),
    exchange(code, form, headers) {
      const good = { grant_type: 'authorization_code', redirect_uri: CALLBACK };
      return app.post(tokenPath, { ...good, code, code_verifier: VERIFIER, ...form }, headers);
    },
    refresh: (token) => app.post(tokenPath, { grant_type: 'refresh_token', refresh_token: token }),
    tokens: async (params) => (await app.exchange(await app.code(params))).json,
    get: (path, tokens, headers) =>
      http.get(base + path, {
        headers: { authorization: `Bearer ${tokens.access_token}`, ...headers },
      }),
    user: (tokens) => app.get(userPath, tokens),
    async idOf(tokens) {
      const { json } = await app.user(tokens);
      return json.sub ?? json.id ?? json.resource_owner_id;
    },
  };
  return app;
}

/** Runs a mock for the calling suite, and hands it over before the first test. */
export function withMock(users, receive) {
  let mock;
  before(async () => receive((mock = await startMockProvider({ users }))));
  after(() => mock.close());
}
