import type { Fields } from '../../core/values.js';
import type { Client } from '../clients.js';
import { hasScope, wordsOf, type Dialect } from '../dialect.js';
import { Grants, type Grant, type Tokens } from '../grants.js';
import { json, type Call, type Reply } from '../http.js';
import { demand } from '../refusal.js';
import { nowInSeconds, Signer } from '../signer.js';
import { numberOf, type MockUser, type Users } from '../users.js';
import * as standard from './standard.js';

const TOKEN_SECONDS = 7200;
const ID_TOKEN_SECONDS = 120;
const CHALLENGE_METHODS = ['S256', 'plain'];
const SCOPES = wordsOf(
  'openid profile email read_user read_api api read_repository write_repository ' +
    'read_registry write_registry',
);

const PATHS = {
  authorization_endpoint: '/oauth/authorize',
  token_endpoint: '/oauth/token',
  userinfo_endpoint: '/oauth/userinfo',
  revocation_endpoint: '/oauth/revoke',
  jwks_uri: '/oauth/discovery/keys',
};

export function gitlab(base: string, clients: Client[], users: Users): Dialect {
  const grants = new Grants({});
  const signer = new Signer();
  const allGroups = users.configured.flatMap(({ groups = [] }) => groups);
  const pageOf = ({ username }: MockUser): string => `${base}/${encodeURIComponent(username)}`;

  /** The scope `openid` alone reveals the names. */
  function claims(grant: Grant): Fields {
    const { user } = grant;
    return {
      sub: String(numberOf(user)),
      ...standard.nameClaims(user),
      nickname: user.username,
      preferred_username: user.username,
      profile: pageOf(user),
      ...(hasScope(grant, 'email') && standard.emailClaims(user)),
    };
  }

  /** A member of a group belongs to its subgroups too, but not to its parent. */
  function groupsOf({ groups = [] }: MockUser): string[] {
    const inherited = allGroups.filter((path) => groups.some((own) => path.startsWith(`${own}/`)));
    return [...new Set([...groups, ...inherited])];
  }

  async function idToken(grant: Grant, call: Call): Promise<string | undefined> {
    if (!hasScope(grant, 'openid')) return undefined;
    const about = { iss: base, auth_time: grant.authTime, ...standard.requestClaims(grant, call) };
    const groups = { groups_direct: grant.user.groups ?? [] };
    return signer.sign({ ...about, ...claims(grant), ...groups }, ID_TOKEN_SECONDS);
  }

  function apiUser({ grant }: Tokens): Reply {
    if (!hasScope(grant, 'read_user', 'read_api', 'api')) {
      return json(403, { error: 'insufficient_scope', scope: 'read_user api read_api' });
    }
    const { user } = grant;
    return json(200, {
      id: numberOf(user),
      username: user.username,
      name: user.name,
      state: 'active',
      avatar_url: user.avatar ?? null,
      web_url: pageOf(user),
      email: user.email,
      confirmed_at: user.email && user.emailVerified ? '2020-01-01T00:00:00.000Z' : null,
    });
  }

  return {
    title: 'Mock GitLab',
    clients,
    grants,
    signer,
    authorization: {
      path: PATHS.authorization_endpoint,
      hint: 'login_hint',
      responseTypes: ['code'],
      prompts: ['none', 'login', 'consent'],
      challengeMethods: CHALLENGE_METHODS,
      errorDetails: { error_description: 'The resource owner denied the request.' },
      scopesOf,
    },
    token: {
      path: PATHS.token_endpoint,
      acceptsBasic: true,
      rotates: true,
      issue: (grant) => grants.issueTokens(grant, TOKEN_SECONDS, true),
      reply: async (tokens, call) =>
        json(200, {
          ...standard.tokenFields(tokens, TOKEN_SECONDS),
          created_at: tokens.createdAt,
          id_token: await idToken(tokens.grant, call),
        }),
    },
    routes: [
      standard.bearerRoute('GET /oauth/token/info', grants, tokenInfo),
      standard.bearerRoute('GET /api/v4/user', grants, apiUser),
      ...standard.userinfoRoutes(PATHS.userinfo_endpoint, grants, (grant) => ({
        ...claims(grant),
        groups: groupsOf(grant.user),
      })),
      standard.revocationRoute(PATHS.revocation_endpoint, { clients, grants }),
      standard.jwksRoute(PATHS.jwks_uri, signer, 86_400),
      standard.discoveryRoute(base, PATHS, {
        scopes_supported: SCOPES,
        code_challenge_methods_supported: CHALLENGE_METHODS,
      }),
    ],
    refused: (refusal) => standard.oauthError(refusal),
    badToken: standard.invalidToken(),
    rateLimited: standard.retryLater,
  };
}

/** Demands a scope. With none, the real GitLab may grant `api`, which is full access. */
function scopesOf(scope: string): string[] {
  const scopes = wordsOf(scope);
  const areKnown = scopes.length > 0 && scopes.every((word) => SCOPES.includes(word));
  demand(areKnown, 'bad_scope', `scope must name one or more of: ${SCOPES.join(' ')}.`);
  return scopes;
}

function tokenInfo({ grant, createdAt }: Tokens): Reply {
  return json(200, {
    resource_owner_id: numberOf(grant.user),
    scope: grant.scopes,
    expires_in: createdAt + TOKEN_SECONDS - nowInSeconds(),
    application: { uid: grant.client.clientID },
    created_at: createdAt,
  });
}
