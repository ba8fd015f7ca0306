// Sources: the repository auth0/express-openid-connect, test/fixture/well-known.json; the repository
// auth0/docs, below articles/api/authentication/: _userinfo.md, api-authz/_refresh-token.md and
// api-authz/_revoke-refresh-token.md; and these pages below https://auth0.com/docs/:
//
//   authenticate/login/logout/log-users-out-of-auth0
//   tokens/create-namespaced-custom-claims
//   get-started/authentication-and-authorization-flow/authenticate-with-private-key-jwt
//
// The dead refresh token's reply is in https://github.com/auth0/Auth0.swift/issues/819. The wrong
// secret's is as many clients' code has it, and not from Auth0.
// Assumed: the status 403, the reply of userinfo to a dead token, and that the ID token has the profile.
import { inBody } from '../../providers/support/oauth2.js';
import { EMAIL, NAMES, PROFILE, refusal, under } from '../support/stand-in.js';

const issuer = 'https://example.eu.auth0.com/';
const picture = 'https://s.gravatar.com/avatar/a.png';

const user = (grant) => ({
  ...under('profile', grant, { ...NAMES, nickname: 'ada', picture }),
  ...under('email', grant, { email: EMAIL, email_verified: true }),
  'https://example.com/roles': grant.groups,
});

export const auth0 = {
  heading: 'Auth0',
  metadata: {
    issuer,
    authorization_endpoint: `${issuer}authorize`,
    token_endpoint: `${issuer}oauth/token`,
    userinfo_endpoint: `${issuer}userinfo`,
    jwks_uri: `${issuer}.well-known/jwks.json`,
    revocation_endpoint: `${issuer}oauth/revoke`,
    end_session_endpoint: `${issuer}oidc/logout`,
    scopes_supported: ['openid', 'profile', 'offline_access', 'name', 'email', 'email_verified'],
    id_token_signing_alg_values_supported: ['HS256', 'RS256'],
    token_endpoint_auth_methods_supported: ['client_secret_basic', 'client_secret_post'],
  },
  isClient: (call) => !call.headers.authorization && inBody(call),
  // With its last slash.
  assertion: { audiences: () => [issuer] },
  refresh: 'omits',
  refreshScope: 'offline_access',
  tokenReply: (tokens, { scopes }) => ({
    ...tokens,
    token_type: 'Bearer',
    expires_in: 86400,
    scope: scopes.join(' '),
  }),
  claims: user,
  user,
  signOut: (query) => (query.id_token_hint || query.client_id) && query.post_logout_redirect_uri,
  badClient: refusal(401, 'access_denied', 'Unauthorized'),
  badCode: refusal(403, 'invalid_grant'),
  badRefreshToken: refusal(403, 'invalid_grant', 'Unknown or invalid refresh token.'),
  badToken: [401, 'Unauthorized'],
  expected: {
    id: 'auth0|58454e1f0c7a4b2d9e3f6a10',
    profile: { ...PROFILE, username: 'ada', avatar: picture },
    revoke: 'refreshToken',
    withKey: { clientAuth: undefined },
  },
};
