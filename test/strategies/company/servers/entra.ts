// One tenant, through OidcStrategy. Sources: the repository MicrosoftDocs/entra-docs, below
// docs/identity-platform/: v2-protocols-oidc.md, v2-oauth2-auth-code-flow.md, userinfo.md,
// id-token-claims-reference.md and certificate-credentials.md. Replies that users quote:
//
//   https://github.com/keycloak/keycloak/issues/31294                             AADSTS7000215
//   https://github.com/OneDrive/onedrive-api-docs/issues/618                      AADSTS70000
//   https://github.com/AzureAD/microsoft-authentication-library-for-js/issues/5198   AADSTS90009
//
// Assumed: the body of userinfo's refusal.
import { X509Certificate } from 'node:crypto';
import { CLIENT } from '../../providers/support/oauth2.js';
import { TENANT_ID } from '../support/recipes.js';
import { EMAIL, NAMES, PROFILE, under } from '../support/stand-in.js';

export const OWN_API = `api://${CLIENT.clientID}/notes`;

const root = `https://login.microsoftonline.com/${TENANT_ID}`;
const picture = 'https://graph.microsoft.com/v1.0/me/photo/$value';

const refusal = (status, error, number, words) => [
  status,
  {
    error,
    error_description: `AADSTS${number}: ${words}\r\nTrace ID: 0000aaaa-11bb-cccc-dd22-eeeeee333333`,
    error_codes: [number],
  },
];

export const entra = {
  heading: 'Microsoft Entra ID',
  metadata: {
    issuer: `${root}/v2.0`,
    authorization_endpoint: `${root}/oauth2/v2.0/authorize`,
    token_endpoint: `${root}/oauth2/v2.0/token`,
    userinfo_endpoint: 'https://graph.microsoft.com/oidc/userinfo',
    jwks_uri: `${root}/discovery/v2.0/keys`,
    end_session_endpoint: `${root}/oauth2/v2.0/logout`,
    token_endpoint_auth_methods_supported: ['client_secret_post', 'private_key_jwt'],
  },
  scopes: ['openid', 'profile', 'email', 'offline_access', OWN_API],
  refresh: 'replaces',
  refreshScope: 'offline_access',
  refusesRefresh: ({ has }, { form }) =>
    has(OWN_API) &&
    !form.scope?.split(' ').includes(OWN_API) &&
    refusal(400, 'invalid_request', 90009, 'The application is requesting a token for itself.'),
  tokenReply: (tokens) => ({ ...tokens, token_type: 'Bearer', expires_in: 3599 }),
  claims: (grant) => ({
    ver: '2.0',
    tid: TENANT_ID,
    ...under('profile', grant, { name: NAMES.name, preferred_username: EMAIL }),
    ...under('email', grant, { email: EMAIL }),
    roles: grant.groups,
  }),
  servesUser: ({ has }) => !has(OWN_API),
  user: (grant) => ({
    picture,
    ...under('profile', grant, NAMES),
    ...under('email', grant, { email: EMAIL }),
  }),
  signOut: (query) => query.post_logout_redirect_uri,
  badClient: refusal(401, 'invalid_client', 7000215, 'Invalid client secret provided.'),
  badCode: refusal(400, 'invalid_grant', 70000, 'Authorization Code is malformed or invalid.'),
  badToken: [401, { error: { code: 'InvalidAuthenticationToken' } }],
  expected: {
    id: 'OLu859SGc2Sr9ZsqbkG-QbeLgJlb41KcdiPoLYNpSFA',
    profile: { displayName: 'Ada Park', username: EMAIL, email: EMAIL, emailVerified: false },
    fetched: { ...PROFILE, emailVerified: false, avatar: picture },
  },
};

/** It knows a client's key by the SHA-1 thumbprint of its certificate. */
export function entraKnowing(certificate) {
  const hex = new X509Certificate(certificate).fingerprint.replaceAll(':', '');
  const header = { typ: 'JWT', x5t: Buffer.from(hex, 'hex').toString('base64url') };
  return { ...entra, assertion: { audiences: () => [entra.metadata.token_endpoint], header } };
}
