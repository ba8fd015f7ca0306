// A user flow. Sources: the repository MicrosoftDocs/azure-docs, below articles/active-directory-b2c/:
// openid-connect.md, tokens-overview.md and access-tokens.md; and
// https://learn.microsoft.com/azure/active-directory-b2c/troubleshoot. From others: the reply with no
// access token (https://github.com/MicrosoftDocs/azure-docs/issues/64582), a tenant's discovery document
// (the repository itk-dev/naevnssekretariatet, public/cacheTest.php), `emails`
// (https://authjs.dev/reference/core/providers_azure-ad-b2c) and the token errors (clients' tests).
// Assumed: that `email` and `profile` are ignored as scopes, and that a code exchange with no scope
// gets the authorization's. openid-connect.md calls that scope optional, but also says that
// `offline_access` must be in both requests. For a refresh we assume the worse: no access token unless
// the scope is sent again, as in https://github.com/panva/openid-client/issues/717.
import { CLIENT } from '../../providers/support/oauth2.js';
import { TENANT_ID } from '../support/recipes.js';
import { EMAIL, NAMES, PROFILE, refusal } from '../support/stand-in.js';

export const FLOW = 'https://contoso.b2clogin.com/contoso.onmicrosoft.com/B2C_1_signin';

const scopesOf = ({ scopes }, { form }) =>
  form.refresh_token ? (form.scope ?? 'openid offline_access').split(' ') : scopes;

export const b2c = {
  heading: 'Azure AD B2C',
  discovery: `${FLOW}/v2.0/.well-known/openid-configuration`,
  metadata: {
    issuer: `https://contoso.b2clogin.com/${TENANT_ID}/v2.0/`,
    authorization_endpoint: `${FLOW}/oauth2/v2.0/authorize`,
    token_endpoint: `${FLOW}/oauth2/v2.0/token`,
    jwks_uri: `${FLOW}/discovery/v2.0/keys`,
    end_session_endpoint: `${FLOW}/oauth2/v2.0/logout`,
    scopes_supported: ['openid'],
    token_endpoint_auth_methods_supported: ['client_secret_post', 'client_secret_basic'],
  },
  scopes: ['openid', 'offline_access', CLIENT.clientID, 'email', 'profile'],
  cancel: { error: 'access_denied', error_description: 'AADB2C90091: The user has cancelled.' },
  refresh: 'replaces',
  refreshScope: 'offline_access',
  tokenReply: ({ access_token, ...tokens }, grant, call) => ({
    ...tokens,
    ...(scopesOf(grant, call).includes(CLIENT.clientID) && { access_token, expires_in: '3600' }),
    token_type: 'Bearer',
    not_before: '1442340812',
    id_token_expires_in: 3600,
    scope: scopesOf(grant, call).join(' '),
  }),
  // The flow chooses the claims, whatever the scopes.
  claims: ({ sparse }) => ({
    ver: '1.0',
    tfp: 'B2C_1_signin',
    ...(!sparse && { ...NAMES, emails: [EMAIL] }),
  }),
  signOut: (query) => query.post_logout_redirect_uri,
  badClient: refusal(400, 'invalid_client', 'AADB2C90081: The client_secret does not match.'),
  badCode: refusal(400, 'invalid_grant', 'AADB2C90080: The provided grant has expired.'),
  expected: {
    id: 'aaaaaaaa-0000-1111-2222-bbbbbbbbbbbb',
    scope: [`openid ${CLIENT.clientID}`, `openid email profile ${CLIENT.clientID}`],
    profile: { ...PROFILE, emailVerified: false },
    fetched: false,
    groups: false,
  },
};
