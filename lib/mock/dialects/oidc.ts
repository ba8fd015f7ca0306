import type { Fields } from '../../core/values.js';
import { clientNamed, type Client } from '../clients.js';
import { hasScope, wordsOf, type Dialect } from '../dialect.js';
import { Grants, type Grant } from '../grants.js';
import { json, redirect, type Call, type Reply } from '../http.js';
import { noticePage } from '../pages.js';
import { demand } from '../refusal.js';
import { isLoopbackCallback } from '../safety.js';
import { Signer } from '../signer.js';
import { subjectOf } from '../users.js';
import * as standard from './standard.js';

const TITLE = 'Mock OpenID provider';
const TOKEN_SECONDS = 3600;

const PATHS = {
  authorization_endpoint: '/authorize',
  token_endpoint: '/token',
  userinfo_endpoint: '/userinfo',
  revocation_endpoint: '/revoke',
  end_session_endpoint: '/sign-out',
  jwks_uri: '/jwks',
};

export function oidc(issuer: string, client: Client): Dialect {
  const clients = [client];
  const grants = new Grants({});
  const signer = new Signer();

  async function endSession(call: Call): Promise<Reply> {
    const { query } = call;
    const hint = query.get('id_token_hint');
    const next = query.get('post_logout_redirect_uri');
    demand(
      !hint || (await signer.signed(hint)),
      'bad_request',
      'id_token_hint was not issued by this provider.',
    );
    if (query.has('client_id') || (next && !hint)) clientNamed(clients, query.get('client_id'));
    if (!next) return noticePage(200, TITLE, 'You are signed out.');
    demand(
      isLoopbackCallback(next),
      'bad_request',
      'post_logout_redirect_uri must be on loopback.',
    );
    return redirect(call, next, 'search', { state: query.get('state') });
  }

  return {
    title: TITLE,
    clients,
    grants,
    signer,
    authorization: {
      path: PATHS.authorization_endpoint,
      hint: 'login_hint',
      responseTypes: ['code'],
      prompts: ['none', 'login', 'consent', 'select_account'],
      challengeMethods: ['S256'],
      // Not advertised in discovery, so that a client has to check it without being told to.
      iss: issuer,
      scopesOf(scope) {
        const scopes = wordsOf(scope);
        demand(scopes.includes('openid'), 'bad_scope', 'scope must include openid.');
        return scopes;
      },
    },
    token: {
      path: PATHS.token_endpoint,
      acceptsBasic: true,
      rotates: true,
      issue: (grant) => grants.issueTokens(grant, TOKEN_SECONDS, true),
      async reply(tokens, call) {
        const { grant } = tokens;
        const about = {
          iss: issuer,
          auth_time: grant.authTime,
          ...standard.requestClaims(grant, call),
        };
        const idToken = await signer.sign({ ...about, ...claims(grant) }, TOKEN_SECONDS);
        return json(200, { ...standard.tokenFields(tokens, TOKEN_SECONDS), id_token: idToken });
      },
    },
    routes: [
      standard.discoveryRoute(issuer, PATHS, {
        scopes_supported: ['openid', 'profile', 'email', 'groups', 'offline_access'],
        code_challenge_methods_supported: ['S256'],
      }),
      standard.jwksRoute(PATHS.jwks_uri, signer, 3600),
      ...standard.userinfoRoutes(PATHS.userinfo_endpoint, grants, claims),
      standard.revocationRoute(PATHS.revocation_endpoint, { clients, grants }),
      { at: `GET ${PATHS.end_session_endpoint}`, endpoint: 'sign-out', answer: endSession },
    ],
    refused: (refusal) => standard.oauthError(refusal, { missing_verifier: 'invalid_grant' }),
    badToken: standard.invalidToken(),
    rateLimited: standard.retryLater,
  };
}

function claims(grant: Grant): Fields {
  const { user } = grant;
  const names = { ...standard.nameClaims(user), preferred_username: user.username };
  return {
    sub: subjectOf(user),
    ...(hasScope(grant, 'profile') && names),
    ...(hasScope(grant, 'email') && standard.emailClaims(user)),
    ...(hasScope(grant, 'groups') && { groups: user.groups ?? [] }),
  };
}
