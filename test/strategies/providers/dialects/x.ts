import { expect } from 'chai';
import { TwitterOAuth1Strategy, XStrategy } from 'passport-signin';
import { byBasic, pick } from '../support/oauth2.js';

const ID = '1500000000000000001';
const ME = 'https://api.x.com/2/users/me';
const ON_REQUEST = {
  profile_image_url: 'https://img.example/a_normal.jpg',
  confirmed_email: 'ada@example.com',
};
const problem = (status, title) => [status, { title, detail: title, type: 'about:blank', status }];

function user({ sparse }, { query }) {
  const fields = query['user.fields'];
  const more = { name: 'Ada Park', username: 'adapark', ...(fields && pick(ON_REQUEST, fields)) };
  return { data: { id: ID, ...(!sparse && more) } };
}

const expected = {
  key: `x:${ID}`,
  profile: {
    displayName: 'Ada Park',
    username: 'adapark',
    email: 'ada@example.com',
    emailVerified: true,
    avatar: 'https://img.example/a_normal.jpg',
  },
};

export const x = {
  Strategy: XStrategy,
  name: 'x',
  dialect: {
    urls: {
      authorization: 'https://x.com/i/oauth2/authorize',
      token: 'https://api.x.com/2/oauth2/token',
      revocation: 'https://api.x.com/2/oauth2/revoke',
      user: ME,
    },
    scopes: ['users.read', 'tweet.read', 'users.email', 'offline.access'],
    neededScopes: ['users.read', 'tweet.read'],
    pkce: true,
    isClient: byBasic,
    refresh: 'replaces',
    refreshScope: 'offline.access',
    revokedTokenIn: ({ form }) => form.token_type_hint && form.token,
    user(grant, call) {
      if (!grant.has('users.email')) expect(call.url.search).not.to.include('confirmed_email');
      return user(grant, call);
    },
    badClient: [401, { error: 'unauthorized_client' }],
    badCode: [400, { error: 'invalid_request' }],
    badToken: problem(401, 'Unauthorized'),
    rateLimit: problem(429, 'Too Many Requests'),
  },
  expected: {
    ...expected,
    scope: ['users.read tweet.read', 'users.read tweet.read users.email'],
    steps: ['token', 'user'],
    leastQuery: { 'user.fields': undefined },
    refresh: { scope: 'offline.access' },
    revoke: true,
  },
};

export const twitterOAuth1 = {
  Strategy: TwitterOAuth1Strategy,
  name: 'twitter-oauth1',
  protocol: 'oauth1',
  dialect: {
    urls: {
      requestToken: 'https://api.x.com/oauth/request_token',
      authorization: 'https://api.x.com/oauth/authenticate',
      token: 'https://api.x.com/oauth/access_token',
      user: ME,
    },
    tokenExtras: { user_id: ID, screen_name: 'adapark' },
    user,
    refusal: [401, { errors: [{ code: 32, message: 'Could not authenticate you.' }] }],
    rateLimit: problem(429, 'Too Many Requests'),
  },
  expected: {
    ...expected,
    scope: [undefined, undefined],
    steps: ['requestToken', 'token'],
    expires: false,
  },
};
