// Which column holds each field of an account. The sizes are those in schema.ts.
import { createHash } from 'node:crypto';
import { isUserId, type UserId } from '../../core/users.js';
import { flag, integer, isoTime, json, nullable, sought, text, type Type } from './columns.js';
import type { Value } from './sql.js';
import { Table } from './table.js';
import type { AccountLists } from './types.js';

const short = text(255);
const medium = text(1024);
const long = text(4096);

const accountId: Type = {
  expected: `an integer, or ${short.expected}`,
  write: (id) => (isUserId(id) ? short.write(String(id)) : undefined),
  read: String,
};

const isInteger: Type = {
  expected: accountId.expected,
  write: (id) => Number(typeof id === 'number'),
  read: (stored, { id }) => (Number(stored) === 1 ? Number(id) : id),
};

const isNewName: Type = {
  expected: flag.expected,
  write: (isImported) => (isImported ? null : 1),
  read: (stored) => stored === null,
};

/** An ID to search for. */
export const idOf = (id: UserId): Value => accountId.write(id) ?? null;

/** Text that puts integers first and in their order, even those that are given as text. */
export function sortKeyOf(id: unknown): string {
  const digits = String(id);
  if (!/^(0|-?[1-9]\d{0,18})$/.test(digits)) return `s${digits}`;
  return `i${String(BigInt(digits) + 10n ** 19n).padStart(20, '0')}`;
}

export function identityHashOf(key: unknown): Value {
  return sought(key) === null ? null : createHash('sha256').update(String(key)).digest('hex');
}

export const ACCOUNTS = new Table(
  'signin_accounts',
  [
    ['id', accountId],
    ['id_is_integer', isInteger, 'id'],
    ['sort_key', { expected: accountId.expected, write: sortKeyOf }, 'id'],
    ['email', nullable(medium)],
    ['username', nullable(medium)],
    ['username_key', nullable(medium)],
    ['username_is_new', isNewName, 'isUsernameImported'],
    ['password_hash', nullable(long)],
    ['stamp', medium],
    ['stamp_is_imported', flag, 'isStampImported'],
    ['totp', nullable(long)],
    ['profile', nullable(json)],
    ['fields', json],
    ['blocked_at', nullable(integer)],
    ['created_at', integer],
  ],
  (constraint) => (['email', 'username'] as const).find((it) => constraint.includes(it)) ?? 'id',
);

const IDENTITIES = new Table(
  'signin_identities',
  [
    ['id', short],
    ['identity_key', text(8192), 'key'],
    ['key_hash', { expected: 'text', write: identityHashOf }, 'key'],
    ['provider', short],
    ['hint', nullable(medium)],
    ['profile', nullable(json)],
    ['created_at', integer],
  ],
  () => 'identity',
);

export const PASSKEYS = new Table(
  'signin_passkeys',
  [
    ['id', text(1364)],
    ['user_handle', short],
    ['public_key', text(8192)],
    ['counter', integer],
    ['transports', json],
    ['user_verified', flag],
    ['backup_eligible', flag],
    ['backed_up', flag],
    ['aaguid', short],
    ['device', nullable(medium)],
    ['created_at', isoTime],
    ['last_used_at', nullable(isoTime)],
  ],
  () => 'passkey',
);

export const LOGINS = new Table('signin_logins', [
  ['id', short],
  ['device', nullable(medium)],
  ['started_at', integer],
  ['last_seen_at', integer],
  ['expires_at', nullable(integer)],
  ['client_id', nullable(short)],
  ['scopes', nullable(json)],
  ['family_hash', nullable(short)],
  ['refresh_hash', nullable(short)],
  ['previous_refresh_hash', nullable(short)],
  ['refreshed_at', nullable(integer)],
]);

export const ACCESS_TOKENS = new Table('signin_access_tokens', [
  ['hash', short],
  ['login_id', short],
  ['scopes', json],
  ['expires_at', integer],
]);

const AUTHORIZATION_CODES = new Table('signin_authorization_codes', [
  ['hash', short],
  ['client_id', short],
  ['redirect_uri', long, 'redirectURI'],
  ['code_challenge', short],
  ['scopes', json],
  ['stamp', medium],
  ['browser_login_id', short],
  ['app_login_id', nullable(short)],
  ['expires_at', integer],
]);

export const API_KEYS = new Table('signin_api_keys', [
  ['id', short],
  ['hash', short],
  ['name', medium],
  ['preview', short],
  ['scopes', json],
  ['created_at', integer],
  ['last_used_at', nullable(integer)],
  ['expires_at', nullable(integer)],
]);

export interface List {
  field: keyof AccountLists;
  /** It also has the column `account_id`. */
  table: Table;
  /** The column that tells one account's entries apart. */
  key: string;
  order: string;
}

/** A table comes after those that it refers to. */
export const LISTS: List[] = [
  { field: 'identities', table: IDENTITIES, key: 'id', order: 'created_at' },
  { field: 'passkeys', table: PASSKEYS, key: 'id', order: 'created_at' },
  { field: 'logins', table: LOGINS, key: 'id', order: 'started_at' },
  { field: 'accessTokens', table: ACCESS_TOKENS, key: 'hash', order: 'expires_at' },
  { field: 'authorizationCodes', table: AUTHORIZATION_CODES, key: 'hash', order: 'expires_at' },
  { field: 'apiKeys', table: API_KEYS, key: 'id', order: 'created_at' },
];
