import type { Client } from '../clients.js';
import { hasScope, wordsOf, type Dialect } from '../dialect.js';
import { Grants, type Grant } from '../grants.js';
import { encode, json, plain, type Call, type Params, type Reply } from '../http.js';
import type { ErrorCodes } from '../refusal.js';
import { nowInSeconds } from '../signer.js';
import type { Users } from '../users.js';
import { apiRoutes, badCredentials } from './github-api.js';

const TOKEN_SECONDS = 28_800;
const REFRESH_TOKEN_SECONDS = 15_897_600;
const HELP = 'https://docs.github.com/apps/oauth-apps/maintaining-oauth-apps';

const ERROR_CODES: ErrorCodes = {
  bad_client: 'incorrect_client_credentials',
  missing_secret: 'incorrect_client_credentials',
  bad_code: 'bad_verification_code',
  bad_redirect_uri: 'redirect_uri_mismatch',
  missing_verifier: 'invalid_grant',
  bad_refresh_token: 'bad_refresh_token',
};

/** The mock GitHub. Its paths are those of GitHub Enterprise Server. */
export function github(base: string, client: Client, users: Users): Dialect {
  const grants = new Grants({ access: 'gho_', refresh: 'ghr_' });
  const expires = (grant: Grant): boolean => hasScope(grant, 'offline_access');

  return {
    title: 'Mock GitHub',
    clients: [client],
    grants,
    authorization: {
      path: '/login/oauth/authorize',
      hint: 'login',
      challengeMethods: ['S256'],
      iss: `${base}/login/oauth`,
      errorDetails: { error_description: 'The user denied access.', error_uri: HELP },
      scopesOf: (scope) => wordsOf(scope.replaceAll(',', ' ')),
      addsEarlierScopes: (query) => !query.has('scope'),
    },
    token: {
      path: '/login/oauth/access_token',
      terse: true,
      acceptsBasic: false,
      rotates: true,
      issue: (grant) =>
        grants.issueTokens(grant, expires(grant) ? TOKEN_SECONDS : Infinity, expires(grant)),
      reply: ({ grant, accessToken, refreshToken }, call) =>
        tokenReply(call, {
          access_token: accessToken,
          token_type: 'bearer',
          scope: grant.scopes.join(','),
          ...(expires(grant) && {
            expires_in: TOKEN_SECONDS,
            refresh_token: refreshToken,
            refresh_token_expires_in: REFRESH_TOKEN_SECONDS,
          }),
        }),
    },
    routes: apiRoutes(base, client, grants, users),
    refused: (refusal, call) =>
      tokenReply(call, { ...refusal.fields(ERROR_CODES), error_uri: HELP }),
    badToken: badCredentials(),
    // GitHub uses status 403 for a rate limit, which a client must not mistake for a refusal.
    rateLimited: () =>
      json(
        403,
        { message: 'API rate limit exceeded.' },
        { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': String(nowInSeconds() + 60) },
      ),
  };
}

/** GitHub answers with status 200 even for errors, and with a form unless asked for JSON. */
function tokenReply({ headers }: Call, fields: Params): Reply {
  if (headers.accept?.includes('application/json')) return json(200, fields);
  const type = 'application/x-www-form-urlencoded; charset=utf-8';
  return plain(200, encode(fields), { 'content-type': type });
}
