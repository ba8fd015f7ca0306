import { TumblrOAuth1Strategy, TumblrStrategy } from 'passport-signin';

export const UUID = 't:AbCdEf0123456789GhIjKl';
export const GROUP_BLOG = { name: 'sketch-club', primary: false, uuid: 't:SharedByManyPeople0000' };
const PRIMARY = { name: 'adapark', title: 'Ada draws', primary: true, uuid: UUID };
const USER_INFO = 'https://api.tumblr.com/v2/user/info';

export const wrapped = (response) => ({ meta: { status: 200, msg: 'OK' }, response });
const apiError = (status, msg) => [status, { meta: { status, msg }, response: [], errors: [{}] }];

const user = ({ sparse }) =>
  wrapped({
    user: sparse
      ? { blogs: [{ primary: true, uuid: UUID }] }
      : { name: 'adapark', blogs: [GROUP_BLOG, PRIMARY] },
  });

const expected = {
  key: `tumblr:${UUID}`,
  profile: {
    displayName: 'Ada draws',
    username: 'adapark',
    emailVerified: false,
    avatar: 'https://api.tumblr.com/v2/blog/adapark.tumblr.com/avatar/128',
  },
};

export const tumblr = {
  Strategy: TumblrStrategy,
  name: 'tumblr',
  dialect: {
    urls: {
      authorization: 'https://www.tumblr.com/oauth2/authorize',
      token: 'https://api.tumblr.com/v2/oauth2/token',
      user: USER_INFO,
    },
    scopes: ['basic', 'write', 'offline_access'],
    neededScopes: ['basic'],
    refresh: 'replaces',
    refreshScope: 'offline_access',
    tokenReply: (tokens, { scopes }) => ({
      ...tokens,
      expires_in: 2520,
      token_type: 'bearer',
      scope: scopes.join(' '),
      id_token: false,
    }),
    user,
    badRefreshToken: apiError(401, 'Unauthorized'),
    badToken: apiError(401, 'Unauthorized'),
    rateLimit: apiError(429, 'Limit Exceeded'),
  },
  expected: {
    ...expected,
    scope: ['basic', 'basic'],
    steps: ['token', 'user'],
    refresh: { scope: 'offline_access' },
  },
};

export const tumblrOAuth1 = {
  Strategy: TumblrOAuth1Strategy,
  name: 'tumblr-oauth1',
  protocol: 'oauth1',
  dialect: {
    urls: {
      requestToken: 'https://www.tumblr.com/oauth/request_token',
      authorization: 'https://www.tumblr.com/oauth/authorize',
      token: 'https://www.tumblr.com/oauth/access_token',
      user: USER_INFO,
    },
    // How Tumblr reports a refusal is not documented. This is the least that it could send.
    cancel: (token) => ({ oauth_token: token }),
    user,
    refusal: [401, 'oauth_signature does not match expected value'],
    rateLimit: apiError(429, 'Limit Exceeded'),
  },
  expected: {
    ...expected,
    scope: [undefined, undefined],
    steps: ['requestToken', 'token', 'user'],
    expires: false,
  },
};
