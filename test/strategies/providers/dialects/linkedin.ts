import { LinkedInStrategy } from 'passport-signin';

const NAMES = {
  name: 'Ada Park',
  given_name: 'Ada',
  family_name: 'Park',
  picture: 'https://img.example/a',
  locale: { country: 'US', language: 'en' },
};

const user = ({ has, sparse }) => ({
  sub: 'aB3xYz9Q',
  ...(!sparse && NAMES),
  ...(!sparse && has('email') && { email: 'ada@example.com', email_verified: true }),
});

export const linkedin = {
  Strategy: LinkedInStrategy,
  name: 'linkedin',
  dialect: {
    urls: {
      authorization: 'https://www.linkedin.com/oauth/v2/authorization',
      token: 'https://www.linkedin.com/oauth/v2/accessToken',
      user: 'https://api.linkedin.com/v2/userinfo',
      jwks: 'https://www.linkedin.com/oauth/openid/jwks',
    },
    scopes: ['openid', 'profile', 'email'],
    neededScopes: ['openid', 'profile'],
    cancel: { error: 'user_cancelled_login' },
    refresh: 'repeats',
    tokenReply: (tokens, { scopes }) => ({ ...tokens, expires_in: 5184000, scope: scopes.join() }),
    claims: (grant) => ({
      iss: 'https://www.linkedin.com/oauth',
      ...user(grant),
      email_verified: user(grant).email_verified?.toString(),
      nonce: undefined,
    }),
    user,
    badCode: [401, { error: 'invalid_request', error_description: 'authorization code not found' }],
    badRefreshToken: [400, { error: 'invalid_request' }],
    badToken: [401, { status: 401, serviceErrorCode: 65600, message: 'Invalid access token' }],
  },
  expected: {
    key: 'linkedin:aB3xYz9Q',
    scope: ['openid profile', 'openid profile email'],
    steps: ['token', 'jwks'],
    profile: {
      displayName: 'Ada Park',
      givenName: 'Ada',
      familyName: 'Park',
      email: 'ada@example.com',
      emailVerified: true,
      avatar: 'https://img.example/a',
    },
    refresh: {},
  },
};
