import type { Fields } from '../../core/values.js';
import type { Client } from '../clients.js';
import { hasScope, wordsOf, type Dialect } from '../dialect.js';
import { Grants, type Grant } from '../grants.js';
import { formOf, json, type Call, type Reply } from '../http.js';
import { demand } from '../refusal.js';
import { Signer } from '../signer.js';
import { subjectOf } from '../users.js';
import * as standard from './standard.js';

const ISSUER = 'https://accounts.google.com';
const EMAIL = 'https://www.googleapis.com/auth/userinfo.email';
const PROFILE = 'https://www.googleapis.com/auth/userinfo.profile';
const TOKEN_SECONDS = 3599;

const PATHS = {
  authorization: '/o/oauth2/v2/auth',
  token: '/token',
  userinfo: '/v1/userinfo',
  jwks: '/oauth2/v3/certs',
  revocation: '/revoke',
};

export function googleEndpoints(base: string): typeof PATHS {
  const urls = Object.entries(PATHS).map(([name, path]) => [name, base + path]);
  return Object.fromEntries(urls) as typeof PATHS;
}

export function google(client: Client): Dialect {
  const grants = new Grants({ code: '4/', access: 'ya29.', refresh: '1//' });
  const signer = new Signer();

  async function idToken(grant: Grant, call?: Call): Promise<string | undefined> {
    if (!hasScope(grant, 'openid')) return undefined;
    const about = { iss: ISSUER, azp: client.clientID, ...standard.requestClaims(grant, call) };
    return signer.sign({ ...about, ...claims(grant) }, 3600);
  }

  /** Google needs no client credentials here, and revokes all of the user's tokens for the app. */
  function revoke(call: Call): Reply {
    const tokens = grants.byEitherToken(call.query.get('token') ?? formOf(call).get('token'));
    if (!tokens) return { ...standard.invalidToken(), status: 400 };
    tokens.grant.consent.withdrawn = true;
    return json(200, {});
  }

  return {
    title: 'Mock Google',
    clients: [client],
    grants,
    signer,
    authorization: {
      path: PATHS.authorization,
      hint: 'login_hint',
      responseTypes: ['code', 'id_token'],
      prompts: ['none', 'consent', 'select_account'],
      challengeMethods: ['S256', 'plain'],
      defaultChallengeMethod: 'plain',
      iss: ISSUER,
      scopesOf,
      addsEarlierScopes: (query) => query.get('include_granted_scopes') === 'true',
      async callback(grant) {
        const extras = { authuser: 0, prompt: grant.query.get('prompt') ?? 'consent' };
        if (grant.query.get('response_type') === 'code') {
          return { code: grants.issueCode(grant), scope: grant.scopes.join(' '), ...extras };
        }
        demand(hasScope(grant, 'openid'), 'bad_scope', 'id_token needs the scope openid.');
        return { id_token: await idToken(grant), ...extras };
      },
    },
    token: {
      path: PATHS.token,
      acceptsBasic: true,
      rotates: false,
      issue: (grant, refreshing) =>
        grants.issueTokens(grant, TOKEN_SECONDS, !refreshing && earnsRefreshToken(grant)),
      reply: async (tokens, call) =>
        json(200, {
          ...standard.tokenFields(tokens, TOKEN_SECONDS),
          id_token: await idToken(tokens.grant, call),
        }),
    },
    routes: [
      ...standard.userinfoRoutes(PATHS.userinfo, grants, claims),
      standard.jwksRoute(PATHS.jwks, signer, 3600),
      { at: `POST ${PATHS.revocation}`, endpoint: 'revocation', answer: revoke },
    ],
    refused: (refusal) =>
      standard.oauthError(refusal, {
        missing_secret: 'invalid_request',
        missing_verifier: 'invalid_grant',
      }),
    badToken: standard.invalidToken(),
    rateLimited: () =>
      json(429, { error: { code: 429, message: 'Quota exceeded.', status: 'RESOURCE_EXHAUSTED' } }),
  };
}

/** Like Google, returns the scopes in their long forms and in another order. */
function scopesOf(scope: string): string[] {
  const longForm = (word: string): string[] => {
    if (word === 'email' || word === EMAIL) return [EMAIL, 'openid'];
    return word === 'profile' || word === PROFILE ? [PROFILE, 'openid'] : [word];
  };
  const scopes = [...new Set(wordsOf(scope).flatMap(longForm))].sort();
  demand(scopes.length > 0, 'bad_request', 'scope is missing.');
  return scopes;
}

function earnsRefreshToken({ query, consent }: Grant): boolean {
  const asksAgain = wordsOf(query.get('prompt')).includes('consent');
  return query.get('access_type') === 'offline' && (asksAgain || !consent.hasRefreshToken);
}

function claims(grant: Grant): Fields {
  const { user } = grant;
  return {
    sub: subjectOf(user),
    ...(hasScope(grant, EMAIL) && { ...standard.emailClaims(user), hd: user.hostedDomain }),
    ...(hasScope(grant, PROFILE) && standard.nameClaims(user)),
  };
}
