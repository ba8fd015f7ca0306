import { expect } from 'chai';
import { FoursquareStrategy } from 'passport-signin';

const USER = {
  firstName: 'Ada',
  lastName: 'Park',
  contact: { email: 'ada@example.com' },
  photo: { prefix: 'https://img.example/user/', suffix: '/a.jpg' },
};
const apiError = (code, errorType) => [code, { meta: { code, errorType }, response: {} }];

export const foursquare = {
  Strategy: FoursquareStrategy,
  name: 'foursquare',
  dialect: {
    urls: {
      authorization: 'https://foursquare.com/oauth2/authenticate',
      token: 'https://foursquare.com/oauth2/access_token',
      user: 'https://api.foursquare.com/v2/users/self',
    },
    tokenReply: (tokens) => tokens,
    accessTokenIn: ({ query }) => query.oauth_token,
    user({ sparse }, { query }) {
      expect(query.v).to.match(/^20\d{6}$/);
      return { meta: { code: 200 }, response: { user: { id: '1234567', ...(!sparse && USER) } } };
    },
    badClient: [400, { error: 'invalid_client' }],
    badToken: apiError(401, 'invalid_auth'),
    rateLimit: apiError(403, 'rate_limit_exceeded'),
  },
  expected: {
    key: 'foursquare:1234567',
    scope: [undefined, undefined],
    steps: ['token', 'user'],
    profile: {
      displayName: 'Ada Park',
      givenName: 'Ada',
      familyName: 'Park',
      email: 'ada@example.com',
      emailVerified: false,
      avatar: 'https://img.example/user/original/a.jpg',
    },
    expires: false,
  },
};
