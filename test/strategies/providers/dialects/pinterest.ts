import { PinterestStrategy } from 'passport-signin';
import { byBasic } from '../support/oauth2.js';

const ID = '1098765432109876543';
const USER = {
  username: 'adapark',
  account_type: 'PINNER',
  business_name: null,
  profile_image: 'https://img.example/a.jpg',
};

export const pinterest = {
  Strategy: PinterestStrategy,
  name: 'pinterest',
  dialect: {
    urls: {
      authorization: 'https://www.pinterest.com/oauth/',
      token: 'https://api.pinterest.com/v5/oauth/token',
      user: 'https://api.pinterest.com/v5/user_account',
    },
    separator: ',',
    scopes: ['user_accounts:read', 'boards:read'],
    neededScopes: ['user_accounts:read'],
    isClient: byBasic,
    refresh: 'replaces',
    user: ({ sparse }) => ({ id: ID, ...(!sparse && USER) }),
    badClient: [401, { code: 2, message: 'Authentication failed.' }],
    badCode: [400, { code: 1, message: 'Invalid parameters.' }],
    badRefreshToken: [401, { code: 283, message: 'The authorization grant is invalid' }],
    badToken: [401, { code: 2, message: 'Authentication failed.' }],
    rateLimit: [429, { code: 8, message: 'You have exceeded your rate limit.' }],
  },
  expected: {
    key: `pinterest:${ID}`,
    scope: ['user_accounts:read', 'user_accounts:read'],
    steps: ['token', 'user'],
    profile: {
      displayName: 'adapark',
      username: 'adapark',
      emailVerified: false,
      avatar: 'https://img.example/a.jpg',
    },
    refresh: {},
  },
};
