// Sources: the repository awsdocs/amazon-cognito-developer-guide, below doc_source/: the pages named
// authorization-, token-, userinfo-, revocation- and logout-endpoint.md, and
// amazon-cognito-user-pools-using-the-id-token.md. From its users: `email_verified` as text
// (https://github.com/zitadel/oidc/issues/137), `cognito:groups` in a real token
// (https://gist.github.com/bonnydeal/7e7b5dce99363ce81bbfe46b1cd01fe2), and `end_session_endpoint`
// (https://github.com/swisstopo/swissgeol-boreholes-suite/pull/1066).
// Assumed: that the discovery document lists the other endpoints of those pages, and what Cancel sends.
import { byBasic } from '../../providers/support/oauth2.js';
import { EMAIL, PROFILE, refusal, under } from '../support/stand-in.js';

const issuer = 'https://cognito-idp.eu-west-1.amazonaws.com/eu-west-1_AbC123';
const domain = 'https://notes.auth.eu-west-1.amazoncognito.com';

export const cognito = {
  heading: 'Amazon Cognito',
  metadata: {
    issuer,
    authorization_endpoint: `${domain}/oauth2/authorize`,
    token_endpoint: `${domain}/oauth2/token`,
    userinfo_endpoint: `${domain}/oauth2/userInfo`,
    jwks_uri: `${issuer}/.well-known/jwks.json`,
    revocation_endpoint: `${domain}/oauth2/revoke`,
    end_session_endpoint: `${domain}/logout`,
    scopes_supported: ['openid', 'email', 'phone', 'profile'],
  },
  isClient: byBasic,
  refresh: 'omits',
  refusesRevocation: ({ isAccessToken }) => isAccessToken && refusal(400, 'unsupported_token_type'),
  tokenReply: (tokens) => ({ ...tokens, token_type: 'Bearer', expires_in: 3600 }),
  claims: (grant) => ({
    token_use: 'id',
    'cognito:username': 'adapark',
    ...(grant.groups.length > 0 && { 'cognito:groups': grant.groups }),
    ...under('profile', grant, { given_name: 'Ada', family_name: 'Park' }),
    ...under('email', grant, { email: EMAIL, email_verified: !grant.unverified }),
  }),
  user: (grant) => ({
    ...under('profile', grant, { given_name: 'Ada', family_name: 'Park' }),
    ...under('email', grant, { email: EMAIL, email_verified: String(!grant.unverified) }),
  }),
  signOut: (query) => query.client_id && query.logout_uri,
  badClient: refusal(400, 'invalid_client'),
  badCode: refusal(400, 'invalid_grant'),
  badToken: [401],
  expected: {
    id: 'aaaaaaaa-bbbb-cccc-dddd-eeeeeeeeeeee',
    profile: PROFILE,
    refresh: {},
    revoke: 'refreshToken',
    signOut: ({ returnTo }) => ({ params: { logout_uri: returnTo } }),
  },
};
