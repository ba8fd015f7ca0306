// Sources: the repository MicrosoftDocs/windowsserverdocs, below WindowsServerDocs/identity/ad-fs/:
//
//   development/ad-fs-logout-openid-connect.md                 the discovery document, and sign-out
//   development/ad-fs-openid-connect-oauth-concepts.md         scopes, `resource`, userinfo, refresh
//   overview/ad-fs-openid-connect-oauth-flows-scenarios.md     the token reply
//
// From its users: userinfo's 401 (https://github.com/DuendeArchive/IdentityServer4/issues/812), MSIS9622
// (https://github.com/AzureAD/microsoft-authentication-library-for-js/issues/6915), and a lone group as
// text (the repository snok/django-auth-adfs, django_auth_adfs/backend.py).
// Assumed: the claims' names that the rules give, `invalid_grant` for a bad code, and what Cancel sends.
import { EMAIL, PROFILE, refusal } from '../support/stand-in.js';

const issuer = 'https://fs.example.com/adfs';

const fromRules = ({ sparse, groups }) => ({
  ...(!sparse && { email: EMAIL, given_name: 'Ada', family_name: 'Park' }),
  ...(groups.length > 0 && { group: groups.length === 1 ? groups[0] : groups }),
});

const getsRules = ({ has, query }) =>
  has('allatclaims') && query.resource !== undefined && query.response_mode === 'form_post';

export const adfs = {
  heading: 'AD FS',
  metadata: {
    issuer,
    authorization_endpoint: `${issuer}/oauth2/authorize/`,
    token_endpoint: `${issuer}/oauth2/token/`,
    userinfo_endpoint: `${issuer}/userinfo`,
    jwks_uri: `${issuer}/discovery/keys`,
    end_session_endpoint: `${issuer}/oauth2/logout`,
    access_token_issuer: 'http://fs.example.com/adfs/services/trust',
    scopes_supported: ['allatclaims', 'email', 'user_impersonation', 'profile', 'openid'],
    token_endpoint_auth_methods_supported: [
      'client_secret_post',
      'client_secret_basic',
      'private_key_jwt',
      'windows_client_authentication',
    ],
  },
  refresh: 'omits',
  tokenReply: (tokens) => ({
    ...tokens,
    token_type: 'Bearer',
    expires_in: 3599,
    ...(tokens.refresh_token && { refresh_token_expires_in: 28800 }),
  }),
  claims: (grant) => ({
    upn: 'adapark@corp.example.com',
    unique_name: 'CORP\\adapark',
    ...(getsRules(grant) && fromRules(grant)),
  }),
  // Userinfo is the default resource. It takes no other's tokens, and gives only `sub`.
  servesUser: ({ query }) => query.resource === undefined,
  user: () => ({}),
  signOut: (query) => query.id_token_hint && query.post_logout_redirect_uri,
  badClient: refusal(400, 'invalid_client', 'MSIS9622: Client authentication failed.'),
  badCode: refusal(400, 'invalid_grant'),
  badToken: [401],
  expected: {
    id: 'GZlsnJmtb+4qkT0/8c1xW2yH5uVn7aR3dEoPiLsKjM0=',
    scope: ['openid allatclaims', 'openid email profile allatclaims'],
    profile: { ...PROFILE, emailVerified: false },
    fetched: 'refused',
    refresh: {},
  },
};
