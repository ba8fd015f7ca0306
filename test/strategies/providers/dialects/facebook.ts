import { expect } from 'chai';
import { FacebookStrategy } from 'passport-signin';
import { asBearer, pick, proofOf } from '../support/oauth2.js';

const ID = '10229876543210987';

export const graphError = (code, message) => [
  400,
  { error: { message, type: 'OAuthException', code, fbtrace_id: 'AbC' } },
];

export const urlsAt = (version) => ({
  authorization: `https://www.facebook.com/${version}/dialog/oauth`,
  token: `https://graph.facebook.com/${version}/oauth/access_token`,
  user: `https://graph.facebook.com/${version}/me`,
});

export const facebook = {
  Strategy: FacebookStrategy,
  name: 'facebook',
  dialect: {
    urls: urlsAt('v25.0'),
    separator: ',',
    scopes: ['public_profile', 'email'],
    cancel: { error: 'access_denied', error_reason: 'user_denied' },
    tokenReply: (tokens) => ({ ...tokens, token_type: 'bearer', expires_in: 5183944 }),
    accessTokenIn(call) {
      expect(call.query.appsecret_proof).to.equal(proofOf(asBearer(call)));
      return asBearer(call);
    },
    user({ has, sparse }, { query }) {
      const user = {
        name: 'Ada Park',
        first_name: 'Ada',
        last_name: 'Park',
        email: has('email') ? 'ada@example.com' : undefined,
        picture: { data: { url: 'https://img.example/a.jpg', is_silhouette: false } },
      };
      return pick({ id: ID, ...(!sparse && user) }, query.fields);
    },
    badClient: graphError(1, 'Error validating client secret.'),
    badCode: graphError(100, 'This authorization code has been used.'),
    badToken: graphError(190, 'Error validating access token.'),
    rateLimit: graphError(4, 'Application request limit reached'),
  },
  expected: {
    key: `facebook:${ID}`,
    scope: ['public_profile', 'public_profile,email'],
    steps: ['token', 'user'],
    leastQuery: { fields: 'id' },
    profile: {
      displayName: 'Ada Park',
      givenName: 'Ada',
      familyName: 'Park',
      email: 'ada@example.com',
      emailVerified: false,
      avatar: 'https://img.example/a.jpg',
    },
  },
};
