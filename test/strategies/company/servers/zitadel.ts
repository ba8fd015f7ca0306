// Sources, in the repository zitadel/zitadel: below internal/api/oidc/, server.go (the discovery
// document), token.go, token_code.go, error.go and userinfo.go; below docs/docs/, the pages
// apis/openidoauth/claims.md, scopes.md and authn-methods.md, and guides/integrate/retrieve-user-roles.md.
// A bad client's reply is in https://github.com/zitadel/zitadel/issues/9961.
// Assumed: that a refresh replaces the refresh token, and that Cancel and sign-out follow the standard.
import { byBasic, CLIENT } from '../../providers/support/oauth2.js';
import { EMAIL, NAMES, PROFILE, refusal, under } from '../support/stand-in.js';

const issuer = 'https://example.zitadel.cloud';
const PROJECT = '223281986649719041';

function roles({ groups }) {
  const grantedBy = { '223281939119866113': 'corporate.example.zitadel.cloud' };
  const byName = Object.fromEntries(groups.map((name) => [name.toLowerCase(), grantedBy]));
  const claims = {
    'urn:zitadel:iam:org:project:roles': byName,
    [`urn:zitadel:iam:org:project:${PROJECT}:roles`]: byName,
  };
  return groups.length > 0 ? claims : {};
}

export const zitadel = {
  heading: 'Zitadel',
  metadata: {
    issuer,
    authorization_endpoint: `${issuer}/oauth/v2/authorize`,
    token_endpoint: `${issuer}/oauth/v2/token`,
    userinfo_endpoint: `${issuer}/oidc/v1/userinfo`,
    jwks_uri: `${issuer}/oauth/v2/keys`,
    revocation_endpoint: `${issuer}/oauth/v2/revoke`,
    end_session_endpoint: `${issuer}/oidc/v1/end_session`,
    scopes_supported: ['openid', 'profile', 'email', 'address', 'offline_access'],
  },
  isClient: byBasic,
  assertion: { audiences: () => [issuer], header: { kid: '81693565968962154' } },
  refresh: 'replaces',
  refreshScope: 'offline_access',
  tokenReply: (tokens) => ({ ...tokens, token_type: 'Bearer', expires_in: 43199 }),
  // The audience is the project and all its apps. The profile and the roles are only at userinfo.
  claims: () => ({ aud: [CLIENT.clientID, '69234237810729234', PROJECT], azp: CLIENT.clientID }),
  user: (grant) => ({
    ...under('profile', grant, { ...NAMES, preferred_username: 'adapark', locale: 'en' }),
    ...under('email', grant, { email: EMAIL, email_verified: true }),
    ...roles(grant),
  }),
  signOut: (query) => query.post_logout_redirect_uri,
  badClient: refusal(400, 'invalid_client', 'client not found'),
  badCode: refusal(400, 'invalid_request', 'Errors.User.Code.Invalid'),
  badRefreshToken: refusal(400, 'invalid_request', 'Errors.User.RefreshToken.Invalid'),
  badToken: refusal(401, 'access_denied', 'access token invalid'),
  expected: {
    id: '223427827918176513',
    steps: ['discovery', 'token', 'jwks', 'user'],
    profile: { ...PROFILE, username: 'adapark' },
    revoke: true,
    withKey: { keyID: '81693565968962154' },
  },
};
