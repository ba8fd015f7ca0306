// The org authorization server. Source: the repository okta/okta-developer-docs,
// packages/@okta/vuepress-site/docs/reference/api/oidc/index.md. The words of its refusal of a
// client's JWT are in https://github.com/facile-it/php-openid-client/pull/25.
// Assumed: that the code flow's ID token is the thin one which that page gives for flows with an access
// token, the status of `invalid_grant`, and that a refresh repeats the refresh token.
import { byBasic } from '../../providers/support/oauth2.js';
import { EMAIL, NAMES, PROFILE, refusal, under } from '../support/stand-in.js';

const issuer = 'https://example.okta.com';
const root = `${issuer}/oauth2/v1`;

const thin = (grant) => ({
  ...under('profile', grant, { name: NAMES.name, preferred_username: EMAIL }),
  ...under('email', grant, { email: EMAIL }),
});

export const okta = {
  heading: 'Okta',
  metadata: {
    issuer,
    authorization_endpoint: `${root}/authorize`,
    token_endpoint: `${root}/token`,
    userinfo_endpoint: `${root}/userinfo`,
    jwks_uri: `${root}/keys`,
    revocation_endpoint: `${root}/revoke`,
    end_session_endpoint: `${root}/logout`,
    scopes_supported: 'openid email profile address phone offline_access groups'.split(' '),
    token_endpoint_auth_methods_supported: ['client_secret_basic', 'client_secret_post', 'none'],
  },
  isClient: byBasic,
  assertion: { audiences: (called) => [called] },
  refresh: 'repeats',
  refreshScope: 'offline_access',
  tokenReply: (tokens, { scopes }) => ({
    ...tokens,
    token_type: 'Bearer',
    expires_in: 3600,
    scope: scopes.join(' '),
  }),
  claims: (grant) => ({ ver: 1, amr: ['pwd'], idp: '00ok1u7AsAkrwdZL3z0g3', ...thin(grant) }),
  user: (grant) => ({
    ...thin(grant),
    ...under('profile', grant, { ...NAMES, locale: 'en-US' }),
    ...under('email', grant, { email_verified: true }),
    ...(grant.has('groups') && { groups: grant.groups }),
  }),
  signOut: (query) => query.id_token_hint && query.post_logout_redirect_uri,
  badClient: refusal(401, 'invalid_client'),
  badCode: refusal(400, 'invalid_grant'),
  badToken: [401],
  expected: {
    id: '00uid4BxXw6I6TV4m0g3',
    scope: ['openid groups', 'openid email profile groups'],
    steps: ['discovery', 'token', 'jwks', 'user'],
    profile: { ...PROFILE, username: EMAIL },
    revoke: true,
    withKey: { assertionAudience: 'endpoint' },
  },
};
