import { expect } from 'chai';
import { ZaloStrategy } from 'passport-signin';
import { CLIENT, pick, proofOf } from '../support/oauth2.js';

const ID = '8123456789012345678';
const USER = { name: 'Ada Park', picture: { data: { url: 'https://img.example/a.jpg' } } };
const tokenError = (error, error_name) => [200, { error, error_name, error_description: '' }];

export const zalo = {
  Strategy: ZaloStrategy,
  name: 'zalo',
  dialect: {
    urls: {
      authorization: 'https://oauth.zaloapp.com/v4/permission',
      token: 'https://oauth.zaloapp.com/v4/access_token',
      user: 'https://graph.zalo.me/v2.0/me',
    },
    clientParam: 'app_id',
    pkce: true,
    isClient({ headers, form }) {
      expect(form).not.to.have.any.keys('client_id', 'client_secret');
      if (form.code) expect(form.code_verifier).to.have.length(43);
      return form.app_id === CLIENT.clientID && headers.secret_key === CLIENT.clientSecret;
    },
    refresh: 'replaces',
    tokenReply: (tokens) => ({ ...tokens, expires_in: '3600' }),
    accessTokenIn({ headers }) {
      expect(headers.appsecret_proof).to.equal(proofOf(headers.access_token));
      return headers.access_token;
    },
    user: ({ sparse }, { query }) => ({
      error: 0,
      message: 'Success',
      ...pick({ id: ID, ...(!sparse && USER) }, query.fields),
    }),
    badClient: tokenError(-14004, 'Invalid secret key'),
    badCode: tokenError(-14014, 'Invalid parameter'),
    badToken: [200, { error: 452, message: 'Session key invalid' }],
    rateLimit: [200, { error: 12000, message: 'Quota for your app is limited' }],
  },
  expected: {
    key: `zalo:${ID}`,
    scope: [undefined, undefined],
    steps: ['token', 'user'],
    leastQuery: { fields: 'id' },
    profile: { displayName: 'Ada Park', emailVerified: false, avatar: 'https://img.example/a.jpg' },
    refresh: {},
  },
};
