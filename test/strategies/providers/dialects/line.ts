import { SignJWT } from 'jose';
import { LineStrategy } from 'passport-signin';
import { CLIENT } from '../support/oauth2.js';

const SUB = 'U0123456789abcdef0123456789abcdef';
const API = 'https://api.line.me/oauth2/v2.1';

export const signedWith = (secret) => (claims) =>
  new SignJWT(claims).setProtectedHeader({ typ: 'JWT', alg: 'HS256' }).sign(Buffer.from(secret));

const user = ({ has, sparse }) => ({
  sub: SUB,
  ...(has('profile') && !sparse && { name: 'Ada', picture: 'https://img.example/a' }),
});

export const line = {
  Strategy: LineStrategy,
  name: 'line',
  dialect: {
    urls: {
      authorization: 'https://access.line.me/oauth2/v2.1/authorize',
      token: `${API}/token`,
      user: `${API}/userinfo`,
      jwks: `${API}/certs`,
      revocation: `${API}/revoke`,
    },
    scopes: ['openid', 'profile', 'email'],
    neededScopes: ['openid'],
    pkce: true,
    cancel: { error: 'ACCESS_DENIED', error_description: 'The resource owner denied the request.' },
    callbackExtras: () => ({ friendship_status_changed: 'false' }),
    refresh: 'repeats',
    sign: signedWith(CLIENT.clientSecret),
    claims: (grant) => ({
      iss: 'https://access.line.me',
      ...user(grant),
      ...(grant.has('email') && !grant.sparse && { email: 'ada@example.com' }),
    }),
    user,
    revokedTokenIn: ({ form }) => form.access_token,
    badClient: [400, { error: 'invalid_client', error_description: 'invalid client_secret' }],
  },
  expected: {
    key: `line:${SUB}`,
    scope: ['openid', 'openid profile email'],
    steps: ['token'],
    profile: {
      displayName: 'Ada',
      email: 'ada@example.com',
      emailVerified: false,
      avatar: 'https://img.example/a',
    },
    fetched: { displayName: 'Ada', emailVerified: false, avatar: 'https://img.example/a' },
    refresh: {},
    revoke: true,
  },
};
