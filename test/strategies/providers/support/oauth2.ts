// The code flow as every OAuth 2 stand-in serves it. A dialect says what differs at its provider.
import { createHash, createHmac, generateKeyPairSync, randomUUID } from 'node:crypto';
import { expect } from 'chai';
import { SignJWT } from 'jose';
import { startServer } from './server.js';

export const CLIENT = { clientID: 'client-1650000000', clientSecret: 'secret-0f3a9c7e5b1d2468' };

const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 });
export const PUBLISHED_KEY = { ...rsa.publicKey.export({ format: 'jwk' }), kid: 'key-1' };

export const signedByKey = (claims, header = { kid: PUBLISHED_KEY.kid }) =>
  new SignJWT(claims).setProtectedHeader({ alg: 'RS256', ...header }).sign(rsa.privateKey);

export const proofOf = (token) =>
  createHmac('sha256', CLIENT.clientSecret).update(token).digest('hex');

export function inBody({ headers, form }) {
  expect(headers).not.to.have.property('authorization');
  return form.client_id === CLIENT.clientID && form.client_secret === CLIENT.clientSecret;
}

export function byBasic({ headers, form }) {
  expect(form).not.to.have.property('client_secret');
  return headers.authorization === `Basic ${btoa(`${CLIENT.clientID}:${CLIENT.clientSecret}`)}`;
}

export const asBearer = ({ headers }) => /^Bearer (.+)/.exec(headers.authorization)?.[1];

/** The fields that a Graph-like API was asked for by name. */
export function pick(record, fields) {
  expect(fields, 'fields').to.be.a('string');
  return Object.fromEntries(fields.split(',').map((name) => [name, record[name]]));
}

const STANDARD = {
  clientParam: 'client_id',
  separator: ' ',
  /** Those that exist, and those without which the provider refuses. */
  scopes: [],
  neededScopes: [],
  pkce: false,
  checkAuthorization() {},
  cancel: { error: 'access_denied' },
  callbackExtras: () => ({}),
  isClient: inBody,
  accessTokenIn: asBearer,
  revokedTokenIn: ({ form }) => form.token,
  /** What a refresh does with the refresh token: `replaces`, `repeats` or `omits`. */
  refresh: undefined,
  refreshScope: undefined,
  /** The reply to a refresh or revocation that the provider refuses though the token is good. */
  refusesRefresh() {},
  refusesRevocation() {},
  tokenReply: (tokens, { scopes }) => ({
    ...tokens,
    token_type: 'bearer',
    expires_in: 3600,
    scope: scopes.join(' '),
  }),
  /** The ID token's claims, where there is one. */
  claims: undefined,
  idTokenAtRefresh: false,
  sign: signedByKey,
  keys: [PUBLISHED_KEY],
  /** Whether a grant's access token is good at the user endpoint. */
  servesUser: () => true,
  routes: [],
  badClient: [401, { error: 'invalid_client' }],
  badCode: [400, { error: 'invalid_grant' }],
  badToken: [401, { error: 'invalid_token' }],
};

export async function startOAuth2(differences) {
  const dialect = { ...STANDARD, ...differences };
  const { urls, refresh, refreshScope } = dialect;
  const [codes, accessTokens, refreshTokens] = [new Map(), new Map(), new Map()];

  function issue(grants, grant) {
    const value = randomUUID();
    grants.set(value, grant);
    return value;
  }

  function answer(location, { cancel = false, sparse = false, ...choice } = {}) {
    const url = new URL(location);
    const query = Object.fromEntries(url.searchParams);
    const scopes = query.scope?.split(dialect.separator) ?? [];
    expect(url.origin + url.pathname).to.equal(urls.authorization);
    expect(url.search, 'spaces as %20').not.to.include('+');
    expect(query).to.include({ response_type: 'code', [dialect.clientParam]: CLIENT.clientID });
    expect(query.state).to.match(/^[a-z\d]{32,500}$/i);
    expect(dialect.scopes).to.include.members(scopes);
    expect(scopes).to.include.members(dialect.neededScopes);
    expect(query.code_challenge_method).to.equal(dialect.pkce ? 'S256' : undefined);
    expect('code_challenge' in query, 'a PKCE challenge').to.equal(dialect.pkce);
    const grant = { ...choice, query, scopes, sparse, has: (scope) => scopes.includes(scope) };
    dialect.checkAuthorization(grant);

    const outcome = cancel
      ? dialect.cancel
      : { code: issue(codes, grant), ...dialect.callbackExtras(grant) };
    const params = { ...outcome, state: query.state };
    return { url: query.redirect_uri, params, posted: query.response_mode === 'form_post' };
  }

  function idTokenOf(grant, nonce) {
    const iat = Math.floor(Date.now() / 1000);
    const common = { aud: CLIENT.clientID, iat, exp: iat + 600, nonce };
    return dialect.sign({ ...common, ...dialect.claims(grant) });
  }

  async function redeem(call) {
    const { code, code_verifier: verifier, redirect_uri } = call.form;
    const grant = codes.get(code);
    if (!codes.delete(code)) return dialect.badCode;
    expect(redirect_uri).to.equal(grant.query.redirect_uri);
    const challenge = verifier && createHash('sha256').update(verifier).digest('base64url');
    expect(challenge, 'the PKCE verifier').to.equal(grant.query.code_challenge);

    const tokens = { access_token: issue(accessTokens, grant) };
    if (refresh && (!refreshScope || grant.has(refreshScope))) {
      tokens.refresh_token = issue(refreshTokens, grant);
    }
    if (dialect.claims) tokens.id_token = await idTokenOf(grant, grant.query.nonce);
    return [200, dialect.tokenReply(tokens, grant, call)];
  }

  async function renew(call) {
    const old = call.form.refresh_token;
    const grant = refreshTokens.get(old);
    if (!grant) return dialect.badRefreshToken ?? dialect.badCode;
    const refusal = dialect.refusesRefresh(grant, call);
    if (refusal) return refusal;
    const tokens = { access_token: issue(accessTokens, grant) };
    if (dialect.idTokenAtRefresh) tokens.id_token = await idTokenOf(grant);
    if (refresh === 'repeats') tokens.refresh_token = old;
    if (refresh === 'replaces') {
      refreshTokens.delete(old);
      tokens.refresh_token = issue(refreshTokens, grant);
    }
    return [200, dialect.tokenReply(tokens, grant, call)];
  }

  function token(call) {
    expect(call.form.grant_type).to.be.oneOf(['authorization_code', 'refresh_token']);
    return call.form.grant_type === 'refresh_token' ? renew(call) : redeem(call);
  }

  function revoke(call) {
    const revoked = dialect.revokedTokenIn(call);
    expect(revoked, 'the token to revoke').to.be.a('string');
    const refusal = dialect.refusesRevocation({ isAccessToken: accessTokens.has(revoked) });
    if (refusal) return refusal;
    const grant = accessTokens.get(revoked) ?? refreshTokens.get(revoked);
    for (const grants of [accessTokens, refreshTokens]) {
      for (const [value, its] of grants) if (its === grant) grants.delete(value);
    }
    return [200];
  }

  const asClient = (reply) => async (call) =>
    (await dialect.isClient(call)) ? reply(call) : dialect.badClient;

  function user(call) {
    const grant = accessTokens.get(dialect.accessTokenIn(call));
    return grant && dialect.servesUser(grant) ? [200, dialect.user(grant, call)] : dialect.badToken;
  }

  const server = await startServer(
    [
      ...dialect.routes,
      ['token', 'POST', urls.token, asClient(token)],
      ['revocation', 'POST', urls.revocation, asClient(revoke)],
      ['user', 'GET', urls.user, user],
      ['jwks', 'GET', urls.jwks, () => [200, { keys: dialect.keys }]],
    ],
    dialect.rateLimit,
  );
  return { ...server, answer, options: dialect.options ?? CLIENT };
}
