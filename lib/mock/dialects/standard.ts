// What the providers that follow OAuth 2 and OpenID Connect have in common.
import { compact, type Fields } from '../../core/values.js';
import { authenticate, basicCredentials } from '../clients.js';
import { hasScope, type Dialect, type Route } from '../dialect.js';
import type { Grant, Grants, Tokens } from '../grants.js';
import { credentialOf, formOf, json, plain, type Call, type Reply } from '../http.js';
import { demand, type ErrorCodes, type Refusal } from '../refusal.js';
import type { Signer } from '../signer.js';
import type { MockUser } from '../users.js';

export function oauthError(refusal: Refusal, codes?: ErrorCodes): Reply {
  const fields = refusal.fields(codes);
  return json(fields.error === 'invalid_client' ? 401 : 400, fields);
}

export function invalidToken(): Reply {
  return json(
    401,
    { error: 'invalid_token', error_description: 'The access token is invalid.' },
    { 'www-authenticate': 'Bearer error="invalid_token"' },
  );
}

export function retryLater(): Reply {
  const reset = String(Math.ceil(Date.now() / 1000) + 60);
  return plain(429, 'Retry later\n', { 'retry-after': '60', 'ratelimit-reset': reset });
}

export function tokenFields(tokens: Tokens, seconds: number): Fields {
  return {
    access_token: tokens.accessToken,
    token_type: 'Bearer',
    expires_in: seconds,
    refresh_token: tokens.refreshToken,
    scope: tokens.grant.scopes.join(' '),
  };
}

/** The claims that tie an ID token to its request. After a refresh there is no nonce. */
export function requestClaims({ client, query }: Grant, call?: Call): Fields {
  const refreshing = call && formOf(call).get('grant_type') === 'refresh_token';
  return compact({ aud: client.clientID, nonce: (!refreshing && query.get('nonce')) || undefined });
}

export function nameClaims({ name, givenName, familyName, avatar }: MockUser): Fields {
  return {
    name: name ?? undefined,
    given_name: givenName,
    family_name: familyName,
    picture: avatar,
  };
}

export function emailClaims({ email, emailVerified }: MockUser): Fields {
  return email ? { email, email_verified: emailVerified } : {};
}

/** A route that needs a live access token, in the header or (RFC 6750, 2.3) the query. */
export function bearerRoute(at: string, grants: Grants, answer: (tokens: Tokens) => Reply): Route {
  return {
    at,
    endpoint: 'user',
    answer(call) {
      const token = credentialOf(call, 'bearer') ?? call.query.get('access_token');
      const tokens = grants.byAccessToken(token);
      return tokens ? answer(tokens) : invalidToken();
    },
  };
}

export function userinfoRoutes(
  path: string,
  grants: Grants,
  claims: (grant: Grant) => Fields,
): Route[] {
  return ['GET', 'POST'].map((method) =>
    bearerRoute(`${method} ${path}`, grants, ({ grant }) =>
      hasScope(grant, 'openid') ? json(200, claims(grant)) : { status: 403 },
    ),
  );
}

export function jwksRoute(path: string, signer: Signer, maxAge: number): Route {
  const headers = { 'cache-control': `public, max-age=${maxAge}` };
  return {
    at: `GET ${path}`,
    endpoint: 'jwks',
    answer: async () => json(200, await signer.jwks(), headers),
  };
}

/** RFC 7009: an unknown token is no error. */
export function revocationRoute(
  path: string,
  { clients, grants }: Pick<Dialect, 'clients' | 'grants'>,
): Route {
  return {
    at: `POST ${path}`,
    endpoint: 'revocation',
    answer(call) {
      const form = formOf(call);
      try {
        const client = authenticate(clients, form, basicCredentials(call));
        const tokens = grants.byEitherToken(form.get('token'));
        demand(!tokens || tokens.grant.client === client, 'bad_client', 'Not your token.');
        if (tokens) tokens.revoked = true;
        return json(200, {});
      } catch (error) {
        return json(403, {
          error: 'unauthorized_client',
          error_description: (error as Refusal).message,
        });
      }
    },
  };
}

/** `paths` are the endpoints below the issuer, by their names in the document. */
export function discoveryRoute(issuer: string, paths: Record<string, string>, more: Fields): Route {
  const document = {
    issuer,
    ...Object.fromEntries(Object.entries(paths).map(([name, path]) => [name, issuer + path])),
    response_types_supported: ['code'],
    grant_types_supported: ['authorization_code', 'refresh_token'],
    subject_types_supported: ['public'],
    id_token_signing_alg_values_supported: ['RS256'],
    token_endpoint_auth_methods_supported: ['client_secret_basic', 'client_secret_post'],
    ...more,
  };
  return {
    at: 'GET /.well-known/openid-configuration',
    endpoint: 'discovery',
    answer: () => json(200, document),
  };
}
