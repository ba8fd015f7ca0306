// Sources, in the repository goauthentik/authentik: website/docs/add-secure-apps/providers/oauth2/index.mdx,
// blueprints/system/providers-oauth2.yaml (the scopes' claims), and below authentik/providers/oauth2/:
// views/provider.py, views/token.py, views/jwks.py, id_token.py, errors.py and utils.py.
// Assumed: the issuer's last slash, and that sign-out follows the standard.
import { SignJWT } from 'jose';
import { CLIENT } from '../../providers/support/oauth2.js';
import { EMAIL, refusal } from '../support/stand-in.js';

const root = 'https://id.example.com/application/o';
const issuer = `${root}/notes/`;

// It has one name for a person, and gives empty text for what they have not filled in.
function user({ has, sparse, groups }) {
  const name = sparse ? '' : 'Ada Park';
  const names = { name, given_name: name, preferred_username: 'adapark', nickname: 'adapark' };
  return {
    ...(has('profile') && { ...names, groups }),
    ...(has('email') && { email: sparse ? '' : EMAIL, email_verified: false }),
  };
}

export const authentik = {
  heading: 'authentik',
  metadata: {
    issuer,
    authorization_endpoint: `${root}/authorize/`,
    token_endpoint: `${root}/token/`,
    userinfo_endpoint: `${root}/userinfo/`,
    jwks_uri: `${issuer}jwks/`,
    revocation_endpoint: `${root}/revoke/`,
    end_session_endpoint: `${issuer}end-session/`,
    scopes_supported: ['openid', 'email', 'profile', 'offline_access'],
    id_token_signing_alg_values_supported: ['RS256'],
    token_endpoint_auth_methods_supported: ['client_secret_post', 'client_secret_basic'],
  },
  refresh: 'replaces',
  refreshScope: 'offline_access',
  refusesRefresh: (_grant, { form: { scope = 'offline_access' } }) =>
    !scope.split(' ').includes('offline_access') && refusal(400, 'invalid_scope'),
  tokenReply: (tokens, { scopes }) => ({
    ...tokens,
    token_type: 'Bearer',
    expires_in: 300,
    scope: scopes.join(' '),
  }),
  claims: (grant) => ({ amr: ['pwd'], ...user(grant) }),
  user,
  signOut: (query) => query.post_logout_redirect_uri,
  badClient: refusal(400, 'invalid_client'),
  badCode: refusal(400, 'invalid_grant'),
  badToken: [401],
  expected: {
    id: '9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08',
    scope: ['openid profile', 'openid email profile'],
    profile: {
      displayName: 'Ada Park',
      givenName: 'Ada Park',
      username: 'adapark',
      email: EMAIL,
      emailVerified: false,
    },
    sparse: { username: 'adapark' },
    revoke: true,
  },
};

/** With no signing key it signs with the client's secret, and its key set is an empty object. */
export const keylessAuthentik = {
  ...authentik,
  metadata: { ...authentik.metadata, id_token_signing_alg_values_supported: ['HS256'] },
  routes: [['jwks', 'GET', authentik.metadata.jwks_uri, () => [200, {}]]],
  sign: (claims) =>
    new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(CLIENT.clientSecret)),
};
