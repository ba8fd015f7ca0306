// The schema's history. A released migration never changes: a change is a new one at the end.
import { misconfigured } from '../../core/errors.js';
import type { Dialect } from './sql.js';

interface Types {
  /** Text of at most so many bytes, which is compared exactly. */
  text: (bytes: number) => string;
  long: string;
  integer: string;
  flag: string;
}

// MySQL's collations ignore case or trailing spaces, and its binary types do neither.
const TYPES: Record<Dialect, Types> = {
  sqlite: { text: () => 'TEXT', long: 'TEXT', integer: 'INTEGER', flag: 'INTEGER' },
  postgres: { text: () => 'TEXT COLLATE "C"', long: 'TEXT', integer: 'BIGINT', flag: 'SMALLINT' },
  mysql: {
    text: (bytes) => `VARBINARY(${bytes})`,
    long: 'MEDIUMBLOB',
    integer: 'BIGINT',
    flag: 'TINYINT',
  },
};

/**
 * MySQL commits each change of the schema by itself. So each of its statements must be safe to run
 * again, in case the process was killed before the version was recorded.
 */
const MIGRATIONS = [version1];

export const VERSION = MIGRATIONS.length;

/** The statements that bring a database from this version to the newest, and record that. */
export function statementsAfter(version: number, dialect: Dialect): string[] {
  return MIGRATIONS.slice(version).flatMap((migration, index) => [
    ...migration(dialect),
    `INSERT INTO signin_schema (version) VALUES (${version + index + 1})`,
  ]);
}

/**
 * The SQL that creates the accounts' tables and records their version. It is for teams that run
 * their own migrations, and pass `migrate: false`.
 */
export function accountsSchema(dialect: 'sqlite' | 'postgres' | 'mysql'): string {
  if (!Object.hasOwn(TYPES, dialect)) {
    throw misconfigured('accountsSchema takes "sqlite", "postgres" or "mysql".');
  }
  return `${statementsAfter(0, dialect).join(';\n\n')};\n`;
}

/** `indexes` gives the columns of each index, by the end of its name. */
function createTable(
  dialect: Dialect,
  name: string,
  lines: string[],
  indexes: Record<string, string> = {},
): string[] {
  const named = Object.entries(indexes).map(([end, on]) => [`${name}_${end}`, on]);
  const body = (all: string[]): string => `${name} (\n  ${all.join(',\n  ')}\n)`;
  if (dialect === 'mysql') {
    const all = [...lines, ...named.map(([index, on]) => `INDEX ${index} ${on}`)];
    return [`CREATE TABLE IF NOT EXISTS ${body(all)} ENGINE = InnoDB ROW_FORMAT = DYNAMIC`];
  }
  return [
    `CREATE TABLE ${body(lines)}`,
    ...named.map(([index, on]) => `CREATE INDEX ${index} ON ${name} ${on}`),
  ];
}

function version1(dialect: Dialect): string[] {
  const { text, long, integer, flag } = TYPES[dialect];
  const table = createTable.bind(null, dialect);
  const accountId = `account_id ${text(255)} NOT NULL`;
  const ofAccount = 'FOREIGN KEY (account_id) REFERENCES signin_accounts (id) ON DELETE CASCADE';
  const expiry = { expiry: '(expires_at)' };

  return [
    table('signin_schema', [`version ${integer} NOT NULL PRIMARY KEY`]),
    table(
      'signin_accounts',
      [
        `id ${text(255)} NOT NULL PRIMARY KEY`,
        `id_is_integer ${flag} NOT NULL`,
        `sort_key ${text(256)} NOT NULL`,
        `email ${text(1024)}`,
        `username ${text(1024)}`,
        `username_key ${text(1024)}`,
        // It is null for an imported name, which the unique constraint then ignores.
        `username_is_new ${flag} CHECK (username_is_new = 1)`,
        `password_hash ${text(4096)}`,
        `stamp ${text(1024)} NOT NULL`,
        `stamp_is_imported ${flag} NOT NULL`,
        `totp ${text(4096)}`,
        `profile ${long}`,
        `fields ${long} NOT NULL`,
        `blocked_at ${integer}`,
        `created_at ${integer} NOT NULL`,
        'CONSTRAINT signin_accounts_email UNIQUE (email)',
        'CONSTRAINT signin_accounts_username UNIQUE (username)',
        'CONSTRAINT signin_accounts_username_key UNIQUE (username_key, username_is_new)',
      ],
      {
        order: '(sort_key)',
        totp: dialect === 'mysql' ? '(totp(1))' : '(id) WHERE totp IS NOT NULL',
      },
    ),
    table(
      'signin_identities',
      [
        accountId,
        `id ${text(255)} NOT NULL`,
        `identity_key ${text(8192)} NOT NULL`,
        // A key can be longer than an index allows.
        `key_hash ${text(64)} NOT NULL`,
        `provider ${text(255)} NOT NULL`,
        `hint ${text(1024)}`,
        `profile ${long}`,
        `created_at ${integer} NOT NULL`,
        'PRIMARY KEY (account_id, id)',
        'CONSTRAINT signin_identities_key UNIQUE (key_hash)',
        ofAccount,
      ],
      { hint: '(hint)' },
    ),
    table(
      'signin_passkeys',
      [
        accountId,
        `id ${text(1364)} NOT NULL PRIMARY KEY`,
        `user_handle ${text(255)} NOT NULL`,
        `public_key ${text(8192)} NOT NULL`,
        `counter ${integer} NOT NULL`,
        `transports ${long} NOT NULL`,
        `user_verified ${flag} NOT NULL`,
        `backup_eligible ${flag} NOT NULL`,
        `backed_up ${flag} NOT NULL`,
        `aaguid ${text(255)} NOT NULL`,
        `device ${text(1024)}`,
        `created_at ${integer} NOT NULL`,
        `last_used_at ${integer}`,
        ofAccount,
      ],
      { account: '(account_id)' },
    ),
    table(
      'signin_logins',
      [
        accountId,
        `id ${text(255)} NOT NULL`,
        `device ${text(1024)}`,
        `started_at ${integer} NOT NULL`,
        `last_seen_at ${integer} NOT NULL`,
        `expires_at ${integer}`,
        `client_id ${text(255)}`,
        `scopes ${long}`,
        `family_hash ${text(255)}`,
        `refresh_hash ${text(255)}`,
        `previous_refresh_hash ${text(255)}`,
        `refreshed_at ${integer}`,
        'PRIMARY KEY (account_id, id)',
        'CONSTRAINT signin_logins_family UNIQUE (family_hash)',
        ofAccount,
      ],
      expiry,
    ),
    table(
      'signin_access_tokens',
      [
        accountId,
        `hash ${text(255)} NOT NULL PRIMARY KEY`,
        `login_id ${text(255)} NOT NULL`,
        `scopes ${long} NOT NULL`,
        `expires_at ${integer} NOT NULL`,
        'FOREIGN KEY (account_id, login_id) REFERENCES signin_logins (account_id, id) ON DELETE CASCADE',
      ],
      { login: '(account_id, login_id)', ...expiry },
    ),
    table(
      'signin_authorization_codes',
      [
        accountId,
        `hash ${text(255)} NOT NULL PRIMARY KEY`,
        `client_id ${text(255)} NOT NULL`,
        `redirect_uri ${text(4096)} NOT NULL`,
        `code_challenge ${text(255)} NOT NULL`,
        `scopes ${long} NOT NULL`,
        `stamp ${text(1024)} NOT NULL`,
        `browser_login_id ${text(255)} NOT NULL`,
        `app_login_id ${text(255)}`,
        `expires_at ${integer} NOT NULL`,
        ofAccount,
      ],
      { account: '(account_id)', ...expiry },
    ),
    table(
      'signin_api_keys',
      [
        accountId,
        `id ${text(255)} NOT NULL`,
        `hash ${text(255)} NOT NULL`,
        `name ${text(1024)} NOT NULL`,
        `preview ${text(255)} NOT NULL`,
        `scopes ${long} NOT NULL`,
        `created_at ${integer} NOT NULL`,
        `last_used_at ${integer}`,
        `expires_at ${integer}`,
        'PRIMARY KEY (account_id, id)',
        'CONSTRAINT signin_api_keys_hash UNIQUE (hash)',
        ofAccount,
      ],
      expiry,
    ),
    table(
      'signin_steps',
      [
        `key_hash ${text(255)} NOT NULL PRIMARY KEY`,
        `sealed ${long} NOT NULL`,
        `expires_at ${integer} NOT NULL`,
      ],
      expiry,
    ),
    table(
      'signin_counts',
      [
        `key_hash ${text(255)} NOT NULL PRIMARY KEY`,
        `points ${integer} NOT NULL`,
        `expires_at ${integer}`,
      ],
      expiry,
    ),
  ].flat();
}
