import { InstagramStrategy } from 'passport-signin';
import { pick } from '../support/oauth2.js';
import { graphError } from './facebook.js';

const ID = '26012345678901234';
const USER = {
  user_id: '17841400000000001',
  username: 'ada.makes',
  name: 'Ada Park',
  account_type: 'BUSINESS',
  profile_picture_url: 'https://img.example/a.jpg',
};
const tokenError = (error_message) => [
  400,
  { error_type: 'OAuthException', code: 400, error_message },
];

export const instagram = {
  Strategy: InstagramStrategy,
  name: 'instagram',
  dialect: {
    urls: {
      authorization: 'https://www.instagram.com/oauth/authorize',
      token: 'https://api.instagram.com/oauth/access_token',
      user: 'https://graph.instagram.com/v25.0/me',
    },
    separator: ',',
    scopes: ['instagram_business_basic', 'instagram_business_manage_comments'],
    neededScopes: ['instagram_business_basic'],
    tokenReply: (tokens, { scopes }) => ({
      data: [{ ...tokens, user_id: USER.user_id, permissions: scopes.join(',') }],
    }),
    accessTokenIn: ({ query }) => query.access_token,
    user: ({ sparse }, { query }) => pick({ id: ID, ...(!sparse && USER) }, query.fields),
    badClient: tokenError('Error validating client secret.'),
    badCode: tokenError('This authorization code has been used'),
    badToken: graphError(190, 'Invalid OAuth access token.'),
    rateLimit: graphError(4, 'Application request limit reached'),
  },
  expected: {
    key: `instagram:${ID}`,
    scope: ['instagram_business_basic', 'instagram_business_basic'],
    steps: ['token', 'user'],
    leastQuery: { fields: 'id' },
    profile: {
      displayName: 'Ada Park',
      username: 'ada.makes',
      emailVerified: false,
      avatar: 'https://img.example/a.jpg',
    },
    expires: false,
  },
};
