import { createHmac } from 'node:crypto';
import { openStore } from '../../../lib/accounts/store/index.js';
import { KINDS } from '../databases.js';

/** The store is also tested on the other SQLite drivers that this Node has. */
export const ALL_KINDS = process.env.DATABASES
  ? KINDS
  : [...KINDS, 'libsql', ...(parseInt(process.versions.node) >= 24 ? ['node:sqlite'] : [])];

export const hash = (text) => createHmac('sha256', 'test').update(text).digest('base64url');

export const storeOn = ({ database }, options = {}) =>
  openStore({ database, hash, onError: () => {}, ...options });

export const rejectionOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('It did not reject.')),
    (error) => error,
  );

export const PAST = 1_700_000_000_000;
export const FUTURE = 4_100_000_000_000;

export const bare = (id, more = {}) => ({ id, stamp: 'stamp', createdAt: PAST, ...more });

export const identity = (key, more = {}) => ({
  id: hash(key).slice(0, 8),
  key,
  provider: 'gitlab',
  hint: null,
  profile: null,
  createdAt: PAST,
  ...more,
});

export const passkey = (id, userId, more = {}) => ({
  id,
  userId,
  userHandle: 'aGFuZGxl',
  publicKey: 'cHVibGlj',
  counter: 4_000_000_000,
  transports: ['internal', 'hybrid'],
  userVerified: true,
  backupEligible: true,
  backedUp: false,
  aaguid: '00000000-0000-0000-0000-000000000000',
  device: 'Firefox on Linux',
  createdAt: '2023-11-14T22:13:20.123Z',
  lastUsedAt: null,
  ...more,
});

export const login = (id, more = {}) => ({
  id,
  device: 'Firefox on Linux',
  startedAt: PAST,
  lastSeenAt: PAST,
  expiresAt: FUTURE,
  clientId: null,
  scopes: null,
  familyHash: null,
  refreshHash: null,
  previousRefreshHash: null,
  refreshedAt: null,
  ...more,
});

/** An account with something in every field. The fixtures hold `whole(7)` and `whole('ada')`. */
export const whole = (id) => ({
  id,
  email: `${id}@example.com`,
  username: `Zoë ${id}`,
  usernameKey: `zoë ${id}`,
  isUsernameImported: typeof id === 'number',
  passwordHash: '$argon2id$v=19$m=65536,t=3,p=4$c2FsdA$aGFzaA',
  stamp: 'stamp',
  isStampImported: typeof id === 'number',
  totp: 'sealed',
  profile: { displayName: "Zoë 🦊 O'Neil?" },
  fields: { terms: true },
  blockedAt: PAST + 1,
  createdAt: PAST,
  identities: [identity(`gitlab:${id}`, { hint: 'zoe@example.com', profile: { id: '1' } })],
  passkeys: [passkey(`key-${id}`, id, { lastUsedAt: '2024-01-01T00:00:00.000Z' })],
  logins: [
    login('browser', { expiresAt: null }),
    login('app', {
      startedAt: PAST + 1,
      clientId: 'cli',
      scopes: ['notes:read'],
      familyHash: `family-${id}`,
      refreshHash: 'refresh-2',
      previousRefreshHash: 'refresh-1',
      refreshedAt: PAST + 2,
    }),
  ],
  accessTokens: [{ hash: `access-${id}`, loginId: 'app', scopes: [], expiresAt: FUTURE }],
  authorizationCodes: [
    {
      hash: `code-${id}`,
      clientId: 'cli',
      redirectURI: 'http://127.0.0.1:8000/callback',
      codeChallenge: 'challenge',
      scopes: ['notes:read'],
      stamp: 'stamp',
      browserLoginId: 'browser',
      appLoginId: 'app',
      expiresAt: FUTURE,
    },
  ],
  apiKeys: [
    {
      id: 'first',
      hash: `api-${id}`,
      name: 'Backups',
      preview: 'notes_ab',
      scopes: ['notes:read'],
      createdAt: PAST,
      lastUsedAt: PAST + 3,
      expiresAt: FUTURE,
    },
  ],
});

export const rowOf = (account) =>
  Object.fromEntries(Object.entries(account).filter(([, value]) => !Array.isArray(value)));
