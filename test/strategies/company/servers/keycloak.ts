// Sources: https://keycloak.org/securing-apps/oidc-layers, and these classes of the repository
// keycloak/keycloak, below services/src/main/java/org/keycloak/:
//
//   protocol/oidc/OIDCWellKnownProvider                the discovery document
//   protocol/oidc/OIDCLoginProtocolFactory             the default scopes and mappers
//   protocol/oidc/mappers/GroupMembershipMapper        groups, by their paths
//   protocol/oidc/endpoints/TokenRevocationEndpoint
//   authentication/authenticators/client/ClientIdAndSecretAuthenticator, JWTClientValidator
//
// The token reply is core/src/main/java/org/keycloak/representations/AccessTokenResponse.
// Assumed: the pushed request's path, `azp` and `typ`, the replies to a dead token, that a refresh
// token always comes and is replaced, and that sign-out follows the standard.
import { CLIENT } from '../../providers/support/oauth2.js';
import { EMAIL, NAMES, PROFILE, refusal } from '../support/stand-in.js';

const issuer = 'https://id.example.com/realms/staff';
const root = `${issuer}/protocol/openid-connect`;
const session = { session_state: '5f0e1c52-7d55-4b0e-9d0e-0c3b1f6a2b11' };

// `profile` and `email` are default scopes, so their claims come unasked.
const user = ({ sparse, groups }) => ({
  preferred_username: 'adapark',
  email_verified: !sparse,
  ...(!sparse && { ...NAMES, email: EMAIL }),
  groups: groups.map((name) => `/${name}`),
});

export const keycloak = {
  heading: 'Keycloak',
  metadata: {
    issuer,
    authorization_endpoint: `${root}/auth`,
    token_endpoint: `${root}/token`,
    userinfo_endpoint: `${root}/userinfo`,
    jwks_uri: `${root}/certs`,
    revocation_endpoint: `${root}/revoke`,
    end_session_endpoint: `${root}/logout`,
    pushed_authorization_request_endpoint: `${root}/ext/par/request`,
    require_pushed_authorization_requests: false,
    authorization_response_iss_parameter_supported: true,
    scopes_supported: ['openid', 'profile', 'email', 'roles', 'offline_access'],
    token_endpoint_auth_methods_supported: [
      'private_key_jwt',
      'client_secret_basic',
      'client_secret_post',
    ],
  },
  callbackExtras: () => ({ iss: issuer, ...session }),
  cancel: { error: 'access_denied', iss: issuer },
  assertion: { audiences: () => [issuer, `${root}/token`] },
  refresh: 'replaces',
  tokenReply: (tokens) => ({
    ...tokens,
    ...session,
    token_type: 'Bearer',
    expires_in: 300,
    refresh_expires_in: 1800,
    'not-before-policy': 0,
    scope: 'openid profile email',
  }),
  claims: (grant) => ({ typ: 'ID', azp: CLIENT.clientID, ...user(grant) }),
  user,
  signOut: (query) => query.post_logout_redirect_uri,
  badClient: refusal(401, 'unauthorized_client', 'Invalid client or Invalid client credentials'),
  badCode: refusal(400, 'invalid_grant', 'Code not valid'),
  badToken: [401],
  expected: {
    id: '0b6c1d0e-3f0a-4c57-8a3e-6f1f4f0d9a27',
    profile: { ...PROFILE, username: 'adapark' },
    sparse: { username: 'adapark' },
    refresh: {},
    revoke: true,
  },
};
