import { DiscordStrategy } from 'passport-signin';
import { byBasic, inBody } from '../support/oauth2.js';

const ID = '1100000000000000001';

export const discord = {
  Strategy: DiscordStrategy,
  name: 'discord',
  dialect: {
    urls: {
      authorization: 'https://discord.com/oauth2/authorize',
      token: 'https://discord.com/api/oauth2/token',
      revocation: 'https://discord.com/api/oauth2/token/revoke',
      user: 'https://discord.com/api/v10/users/@me',
    },
    scopes: ['identify', 'email'],
    neededScopes: ['identify'],
    pkce: true,
    isClient: (call) => (call.headers.authorization ? byBasic(call) : inBody(call)),
    refresh: 'replaces',
    user: ({ has, sparse }) => ({
      id: ID,
      username: 'adapark',
      discriminator: '0',
      global_name: sparse ? null : 'Ada',
      avatar: sparse ? null : 'a_8342729096ea',
      ...(has('email') && { email: sparse ? null : 'ada@example.com', verified: true }),
    }),
    badToken: [401, { message: '401: Unauthorized', code: 0 }],
    rateLimit: [429, { message: 'You are being rate limited.', retry_after: 1.5, global: false }],
  },
  expected: {
    key: `discord:${ID}`,
    scope: ['identify', 'identify email'],
    steps: ['token', 'user'],
    profile: {
      displayName: 'Ada',
      username: 'adapark',
      email: 'ada@example.com',
      emailVerified: true,
      avatar: `https://cdn.discordapp.com/avatars/${ID}/a_8342729096ea.png`,
    },
    sparse: {
      displayName: 'adapark',
      username: 'adapark',
      avatar: 'https://cdn.discordapp.com/embed/avatars/1.png',
    },
    refresh: {},
    revoke: true,
  },
};
