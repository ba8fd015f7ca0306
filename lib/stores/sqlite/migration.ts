// Takes over the tables of other SQLite session stores.
import { misconfigured, type SignInError } from '../../core/errors.js';
import { after, expiryOf } from '../lifetime.js';
import { quoted, type Connection } from './connection.js';
import { decode } from './format.js';
import { columnsOf, createSchema, isCurrent } from './schema.js';
import { SessionTable } from './table.js';

interface OtherStore {
  columns: string;
  /** Selects its ID, data and expiry. */
  selection: string;
  /** What it puts before each session ID. */
  prefix: string;
}

const OTHER_STORES: OtherStore[] = [
  // express-sqlite
  {
    columns: 'id TEXT KEY, data TEXT NOT NULL',
    selection: 'id, data, NULL AS expires',
    prefix: '',
  },
  // @sailscastshq/connect-sqlite
  {
    columns: 'sid TEXT KEY, sess TEXT NOT NULL, expired INTEGER NOT NULL',
    selection: 'sid AS id, sess AS data, expired AS expires',
    prefix: 'sess:',
  },
];

const COPY = 'temp.passport_signin_migration';
const ROWS_PER_READ = 1000;

type OldRow = [position: number, id: unknown, data: string, expires: unknown];

/** Makes or migrates the store's tables if need be. It does all of that, or changes nothing. */
export function openTable(db: Connection, table: string, ttlMs: number): SessionTable {
  if (!isCurrent(db, table)) {
    db.write(() => {
      // Another process may have done it while this one waited for the lock.
      if (isCurrent(db, table)) return;
      if (columnsOf(db, table)) migrate(db, table, ttlMs);
      else createSchema(db, table);
    });
  }
  return new SessionTable(db, table);
}

function migrate(db: Connection, table: string, ttlMs: number): void {
  const columns = columnsOf(db, table);
  const source = OTHER_STORES.find((store) => store.columns === columns);
  if (!source) throw refusal(table, 'is not a session table that this store knows');
  if (hasDependants(db, table)) throw refusal(table, 'has a trigger, or a foreign key to it');

  db.exec(`CREATE TABLE ${COPY} AS SELECT ${source.selection} FROM ${quoted(table)}`);
  db.exec(`DROP TABLE ${quoted(table)}`);
  createSchema(db, table);
  const sessions = new SessionTable(db, table);
  const now = Date.now();
  let rowCount = 0;
  let sessionCount = 0;

  for (const [, id, data, expiry] of rowsOfCopy(db)) {
    rowCount++;
    const session = decode(data);
    if (!session || typeof id !== 'string') continue;
    sessionCount++;
    const expires = typeof expiry === 'number' ? expiry : expiryOf(session.cookie, now, ttlMs);
    if (!(expires > now)) continue;
    if (!id.startsWith(source.prefix)) {
      throw refusal(table, `has sessions whose IDs lack the prefix "${source.prefix}"`);
    }
    sessions.save(id.slice(source.prefix.length), data, after(expires, 0));
  }
  // An unrelated table of the app's could also have the columns `id` and `data`.
  if (rowCount > 0 && sessionCount === 0) throw refusal(table, 'has rows, but none is a session');
  db.exec(`DROP TABLE ${COPY}`);
}

/** Dropping the table would also delete its triggers, and could delete rows that refer to it. */
function hasDependants(db: Connection, table: string): boolean {
  const sql = `
    SELECT 1 FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = @table COLLATE NOCASE
    UNION ALL
    SELECT 1 FROM sqlite_schema AS other, pragma_foreign_key_list(other.name) AS reference
    WHERE other.type = 'table' AND reference."table" = @table COLLATE NOCASE`;
  return db.column(sql).get({ table }) !== undefined;
}

/** In pages, since a connection cannot write while it iterates. */
function* rowsOfCopy(db: Connection): Generator<OldRow> {
  const sql = `SELECT rowid, * FROM ${COPY} WHERE rowid > ? ORDER BY rowid LIMIT ${ROWS_PER_READ}`;
  const page = db.rows<OldRow>(sql);
  for (let rows = page.all(0); rows.length > 0; rows = page.all(rows.at(-1)?.[0])) yield* rows;
}

function refusal(table: string, reason: string): SignInError {
  return misconfigured(
    `SqliteSessionStore: the table ${quoted(table)} ${reason}. Nothing was changed. ` +
      'Give the store another tableName or file.',
  );
}
