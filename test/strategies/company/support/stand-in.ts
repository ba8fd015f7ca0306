// Turns the description of a company's server, from servers/, into a subject for the provider suite.
// Beside the hooks of an OAuth 2 dialect, a description has:
//
//   heading        of its recipe in the manual
//   metadata       its discovery document, which is at `discovery` if that is not below the issuer
//   claims, user   the ID token's and userinfo's claims for a grant. `grant.groups` are the user's
//   assertion      `audiences(url)` that it takes in a client's JWT, and the `header` fields it needs
//   signOut        given the query of a sign-out URL, where it sends the visitor afterwards
//   expected       as in the suite, but for `id` in place of `key`
//
// Each file names its sources. "Assumed" marks what none of them says.
import { generateKeyPairSync } from 'node:crypto';
import { jwtVerify } from 'jose';
import { byBasic, CLIENT, inBody } from '../../providers/support/oauth2.js';
import { strategyFor } from './recipes.js';

export const CLIENT_KEY = generateKeyPairSync('rsa', { modulusLength: 2048 });

export const NAMES = { name: 'Ada Park', given_name: 'Ada', family_name: 'Park' };
export const EMAIL = 'ada@example.com';
export const PROFILE = {
  displayName: 'Ada Park',
  givenName: 'Ada',
  familyName: 'Park',
  email: EMAIL,
  emailVerified: true,
};

/** The claims, if the grant has the scope and the user has filled them in. */
export const under = (scope, { has, sparse }, claims) => (has(scope) && !sparse ? claims : {});

export const refusal = (status, error, error_description) => [status, { error, error_description }];

export const eitherWay = (call) => (call.headers.authorization ? byBasic(call) : inBody(call));

async function isAsserted({ form, address }, { audiences, header = {} }, spent) {
  const type = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';
  const { payload, protectedHeader } = await jwtVerify(
    form.client_assertion,
    CLIENT_KEY.publicKey,
    {
      issuer: CLIENT.clientID,
      subject: CLIENT.clientID,
      requiredClaims: ['exp', 'iat', 'jti'],
    },
  );
  const isNew = !spent.has(payload.jti);
  spent.add(payload.jti);
  return (
    isNew &&
    form.client_assertion_type === type &&
    // Auth0's limit, which is the shortest.
    payload.exp - payload.iat <= 300 &&
    audiences(address).includes(payload.aud) &&
    Object.entries(header).every(([name, value]) => protectedHeader[name] === value)
  );
}

export function subjectOf(server) {
  const { heading, metadata, assertion, isClient = eitherWay, expected } = server;
  const issuer = metadata.issuer.replace(/\/$/, '');
  const { discovery = `${issuer}/.well-known/openid-configuration` } = server;
  const withGroups = (grant) => ({ groups: ['Staff', 'Cooks'], ...grant });
  const spent = new Set();

  return {
    name: 'oidc',
    Strategy: strategyFor(heading),
    dialect: {
      pkce: true,
      neededScopes: ['openid'],
      scopes: metadata.scopes_supported,
      idTokenAtRefresh: true,
      ...server,
      urls: {
        authorization: metadata.authorization_endpoint,
        token: metadata.token_endpoint,
        user: metadata.userinfo_endpoint,
        jwks: metadata.jwks_uri,
        revocation: metadata.revocation_endpoint,
      },
      routes: [...(server.routes ?? []), ['discovery', 'GET', discovery, () => [200, metadata]]],
      isClient: (call) =>
        call.form.client_assertion ? isAsserted(call, assertion, spent) : isClient(call),
      claims: (grant) => ({
        iss: metadata.issuer,
        sub: expected.id,
        ...server.claims(withGroups(grant)),
      }),
      user: (grant) => ({ sub: expected.id, ...server.user(withGroups(grant)) }),
    },
    expected: {
      key: `oidc@${issuer.replace('https://', '')}:${expected.id}`,
      scope: ['openid', 'openid email profile'],
      steps: ['discovery', 'token', 'jwks'],
      refresh: { scope: 'offline_access' },
      ...expected,
    },
  };
}
