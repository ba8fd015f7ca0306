// Two made-up providers, described as an app would describe them.
import { OAuth1Strategy, OAuth2Strategy } from 'passport-signin';
import { byBasic } from '../support/oauth2.js';

const user = ({ sparse }) => ({ number: 42, ...(!sparse && { full_name: 'Ada Park' }) });

async function identify({ get, endpoints }) {
  const record = await get(endpoints.userinfo);
  return { id: record.number, profile: { displayName: record.full_name, raw: record } };
}

const profile = { displayName: 'Ada Park', emailVerified: false };

export const customOAuth2 = {
  Strategy: OAuth2Strategy,
  name: 'acme',
  options: {
    provider: {
      name: 'acme',
      endpoints: {
        authorization: 'https://acme.example/authorize',
        token: 'https://acme.example/token',
        userinfo: 'https://api.acme.example/me',
        revocation: 'https://acme.example/revoke',
      },
      scopes: ({ profile }) => (profile ? ['id', 'name'] : ['id']),
      clientAuth: 'basic',
      identify,
    },
  },
  dialect: {
    urls: {
      authorization: 'https://acme.example/authorize',
      token: 'https://acme.example/token',
      user: 'https://api.acme.example/me',
      revocation: 'https://acme.example/revoke',
    },
    scopes: ['id', 'name'],
    pkce: true,
    isClient: byBasic,
    refresh: 'replaces',
    user,
  },
  expected: {
    key: 'acme:42',
    scope: ['id', 'id name'],
    steps: ['token', 'user'],
    profile,
    refresh: {},
    revoke: true,
  },
};

export const customOAuth1 = {
  Strategy: OAuth1Strategy,
  name: 'photos',
  protocol: 'oauth1',
  options: {
    provider: {
      name: 'photos',
      protocol: 'oauth1',
      endpoints: {
        requestToken: 'https://photos.example/initiate',
        authorization: 'https://photos.example/authorize',
        token: 'https://photos.example/token',
        userinfo: 'https://photos.example:8443/me?format=a b',
      },
      identify,
    },
  },
  dialect: {
    urls: {
      requestToken: 'https://photos.example/initiate',
      authorization: 'https://photos.example/authorize',
      token: 'https://photos.example/token',
      user: 'https://photos.example:8443/me',
    },
    user,
  },
  expected: {
    key: 'photos:42',
    scope: [undefined, undefined],
    steps: ['requestToken', 'token', 'user'],
    profile,
    expires: false,
  },
};
