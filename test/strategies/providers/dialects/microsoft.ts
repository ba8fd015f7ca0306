import { MicrosoftStrategy } from 'passport-signin';
import { PUBLISHED_KEY } from '../support/oauth2.js';

export const HOST = 'https://login.microsoftonline.com';
export const CONTOSO = '72f988bf-86f1-41af-91ab-2d7cd011db47';
export const SUB = 'Xy9AAAAAAAAAAAAAAAAAAIkzqFVrSaSaFHy782bbtaQ';
const NAMES = { name: 'Ada Park', preferred_username: 'ada@contoso.example' };

/** The sign-in service at `tenant`, giving tokens of the tenant `tid` with `claims` changed. */
export function entra({ host = HOST, tenant = 'common', tid = CONTOSO, claims } = {}) {
  return {
    urls: {
      authorization: `${host}/${tenant}/oauth2/v2.0/authorize`,
      token: `${host}/${tenant}/oauth2/v2.0/token`,
      jwks: `${host}/${tenant}/discovery/v2.0/keys`,
      user: 'https://graph.microsoft.com/oidc/userinfo',
    },
    scopes: ['openid', 'profile', 'email', 'offline_access'],
    neededScopes: ['openid'],
    pkce: true,
    refresh: 'replaces',
    refreshScope: 'offline_access',
    keys: [{ ...PUBLISHED_KEY, issuer: `${host}/{tenantid}/v2.0` }],
    claims: ({ has, sparse }) => ({
      iss: `${host}/${tid}/v2.0`,
      tid,
      sub: SUB,
      ...(!sparse && has('profile') && { ...NAMES, oid: '00000000-0000-0000-66f3-3332eca7ea81' }),
      ...(!sparse && has('email') && { email: 'ada@example.com' }),
      ...claims,
    }),
    user: () => ({
      sub: SUB,
      name: 'Ada Park',
      email: 'ada@example.com',
      picture: 'https://graph.microsoft.com/v1.0/me/photo/$value',
    }),
    badClient: [401, { error: 'invalid_client', error_description: 'AADSTS7000215: Invalid.' }],
    badCode: [400, { error: 'invalid_grant', error_description: 'AADSTS70008: Expired.' }],
    badToken: [401, { error: { code: 'InvalidAuthenticationToken' } }],
  };
}

const fetched = { displayName: 'Ada Park', email: 'ada@example.com', emailVerified: false };

export const microsoft = {
  Strategy: MicrosoftStrategy,
  name: 'microsoft',
  dialect: entra(),
  expected: {
    id: SUB,
    key: `microsoft:${CONTOSO}:${SUB}`,
    scope: ['openid', 'openid profile email'],
    steps: ['token', 'jwks'],
    profile: { ...fetched, username: 'ada@contoso.example' },
    fetched,
    refresh: { scope: 'offline_access' },
  },
};
