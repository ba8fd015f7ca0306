// The four providers whose stand-in is the library's own mock.
import { GitHubStrategy, GitLabPkceStrategy, GoogleStrategy, OidcStrategy } from 'passport-signin';
import { startMockProvider } from 'passport-signin/mock';
import { Visitor } from '../../../support/http.js';

const AVATAR = 'https://img.example/a.jpg';
const NAMES = { givenName: 'Ada', familyName: 'Park' };
const users = [
  {
    username: 'adapark',
    id: 42,
    name: 'Ada Park',
    ...NAMES,
    email: 'ada@example.com',
    avatar: AVATAR,
  },
  { username: 'shy', id: 42, name: null, email: null },
];

const startMock = (name) => async () => {
  const mock = await startMockProvider({ users });
  return {
    options: mock[name],
    fetch(url, init) {
      if (!url.startsWith(`${mock.url}/`)) throw new Error(`${url} is not at the mock.`);
      return fetch(url, init);
    },
    failNext: mock.failNext,
    close: mock.close,
    async answer(location, { cancel = false, sparse = false } = {}) {
      const form = cancel ? { cancel: '' } : { username: sparse ? 'shy' : 'adapark' };
      const url = new URL((await new Visitor(mock.url).post(location, { form })).location);
      return { url: url.origin + url.pathname, params: Object.fromEntries(url.searchParams) };
    },
  };
};

const mocked = (Strategy, name, expected) => ({
  Strategy,
  name,
  start: startMock(name),
  expected: { key: `mock-${name}:42`, refresh: {}, revoke: true, ...expected },
});

const profile = {
  displayName: 'Ada Park',
  email: 'ada@example.com',
  emailVerified: true,
  avatar: AVATAR,
};

export const google = mocked(GoogleStrategy, 'google', {
  scope: ['openid', 'openid email profile'],
  steps: ['token', 'jwks'],
  profile: { ...profile, ...NAMES },
  refresh: { params: { access_type: 'offline' } },
});

export const github = mocked(GitHubStrategy, 'github', {
  scope: ['', 'user:email'],
  steps: ['token', 'user'],
  profile: { ...profile, username: 'adapark' },
  sparse: { displayName: 'shy', username: 'shy' },
  expires: false,
  refresh: { scope: 'offline_access' },
});

export const gitlab = mocked(GitLabPkceStrategy, 'gitlab', {
  scope: ['email', 'openid email profile'],
  steps: ['token', 'user'],
  profile: { ...profile, ...NAMES, username: 'adapark' },
  sparse: { username: 'shy' },
});

export const oidc = mocked(OidcStrategy, 'oidc', {
  scope: ['openid', 'openid email profile'],
  steps: ['discovery', 'token', 'jwks'],
  profile: { ...profile, ...NAMES, username: 'adapark' },
  sparse: { username: 'shy' },
});
