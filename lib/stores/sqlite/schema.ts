import { misconfigured } from '../../core/errors.js';
import { quoted, type Connection } from './connection.js';
import { DAMAGED } from './format.js';

const VERSION = 1;

/**
 * The table of schema versions. `user_version` belongs to the app, and a file may hold several
 * stores.
 */
const VERSIONS = 'passport_signin_versions';

const COLUMNS =
  'serial INTEGER KEY, id TEXT NOT NULL, expires INTEGER NOT NULL, data TEXT NOT NULL';

/** The names, as SQL, of all that belongs to the store with this table. */
export function namesFor(
  table: string,
): Record<'sessions' | 'logins' | 'tombstones' | 'damaged', string> {
  return {
    sessions: quoted(table),
    logins: companion(table, 'logins'),
    tombstones: companion(table, 'tombstones'),
    damaged: companion(table, 'damaged'),
  };
}

function companion(table: string, role: string): string {
  return quoted(`${table}_signin_${role}`);
}

/** A table's or view's columns in one line, to recognise it by. Empty if there is none. */
export function columnsOf(db: Connection, table: string): string {
  const sql = `
    SELECT name || ' ' || upper(type) || iif(pk, ' KEY', iif("notnull", ' NOT NULL', ''))
    FROM pragma_table_xinfo(?) ORDER BY cid`;
  return db.column<string>(sql).all(table).join(', ');
}

function versionOf(db: Connection, table: string): unknown {
  if (!columnsOf(db, VERSIONS)) return undefined;
  return db.column(`SELECT version FROM ${VERSIONS} WHERE name = ?`).get(table);
}

/** Whether the store's tables are there to be used. Throws if a later release made them. */
export function isCurrent(db: Connection, table: string): boolean {
  const version = versionOf(db, table);
  if (version === undefined) return false;
  if (version === VERSION) return columnsOf(db, table) === COLUMNS;
  throw misconfigured(
    `SqliteSessionStore: the table ${quoted(table)} has schema version ${Number(version)}, from ` +
      `a newer release; this one knows version ${VERSION}. Upgrade passport-signin. ` +
      'Nothing was changed.',
  );
}

export function createSchema(db: Connection, table: string): void {
  const { sessions, logins, tombstones, damaged } = namesFor(table);
  // If someone dropped the sessions table, its leftover logins would point at new sessions.
  const hasLeftovers = versionOf(db, table) !== undefined;
  if (hasLeftovers) db.exec(`DROP TABLE IF EXISTS ${logins}`);
  const unlessLeft = hasLeftovers ? 'IF NOT EXISTS' : '';

  db.exec(`
    CREATE TABLE ${sessions} (
      serial INTEGER PRIMARY KEY,
      id TEXT NOT NULL UNIQUE,
      expires INTEGER NOT NULL,
      data TEXT NOT NULL
    );
    CREATE INDEX ${companion(table, 'expiry')} ON ${sessions} (expires);
    -- Normally empty. It lets a count leave out damaged rows without reading every session.
    CREATE INDEX ${damaged} ON ${sessions} (expires) WHERE ${DAMAGED};

    CREATE TABLE ${logins} (
      serial INTEGER NOT NULL,
      login TEXT NOT NULL,
      PRIMARY KEY (serial, login)
    ) WITHOUT ROWID;
    CREATE INDEX ${companion(table, 'users')} ON ${logins} (login);
    CREATE TRIGGER ${companion(table, 'cascade')} AFTER DELETE ON ${sessions}
    BEGIN DELETE FROM ${logins} WHERE serial = old.serial; END;

    CREATE TABLE ${unlessLeft} ${tombstones} (
      id TEXT PRIMARY KEY,
      expires INTEGER NOT NULL
    ) WITHOUT ROWID;
    CREATE INDEX ${unlessLeft} ${companion(table, 'tombstone_expiry')} ON ${tombstones} (expires);

    CREATE TABLE IF NOT EXISTS ${VERSIONS} (
      name TEXT PRIMARY KEY COLLATE NOCASE,
      version INTEGER NOT NULL
    );
  `);
  db.command(`INSERT OR REPLACE INTO ${VERSIONS} VALUES (?, ?)`)(table, VERSION);
}
