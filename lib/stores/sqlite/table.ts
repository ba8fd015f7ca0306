import { misconfigured } from '../../core/errors.js';
import { EXTRA_IDS } from '../extra-rows.js';
import { DAY_MS, LAST_DATE } from '../lifetime.js';
import type { Command, Connection, Query } from './connection.js';
import { DAMAGED, decode, loginsOf } from './format.js';
import { namesFor } from './schema.js';

/** How long a tombstone, the record of a destroyed ID, is kept. It far outlasts any request. */
const TOMBSTONE_MS = DAY_MS;

const EXTRA = EXTRA_IDS.map(
  ({ prefix, length }) => `(id GLOB '${prefix}*' AND length(id) = ${length})`,
).join(' OR ');
const SESSION = `NOT (${EXTRA})`;

export type Row = [data: string, expires: number];
export type RowWithId = [id: string, ...Row];

/** The statements that end one set of sessions. */
interface Ending {
  count: Query<number>;
  bury: Command;
  remove: Command;
}

/**
 * The upper bound matters: SQLite sorts text above numbers, so a damaged date would never expire.
 */
function unexpired(now: string, column = 'expires'): string {
  return `${column} > ${now} AND ${column} <= ${LAST_DATE}`;
}

/** The store's SQL. Times are epoch milliseconds, and a row is live while `expires` is ahead. */
export class SessionTable {
  private readonly sql;

  constructor(
    private readonly db: Connection,
    table: string,
  ) {
    const { sessions, logins, tombstones, damaged } = namesFor(table);
    const live = `${unexpired('@now')} AND NOT ${DAMAGED}`;
    const ofUser = `serial IN (SELECT serial FROM ${logins} WHERE login = @login)`;
    const rows = (which: string): Query<RowWithId> =>
      db.rows<RowWithId>(
        `SELECT id, data, expires FROM ${sessions} WHERE ${which} AND ${unexpired('@now')} ORDER BY serial`,
      );
    const count = (which: string): Query<number> =>
      db.column<number>(`SELECT count(*) FROM ${sessions} WHERE ${which} AND ${live}`);
    // `+expires` makes SQLite find the extra rows by their IDs, not by reading every live row.
    const length = db.column<number>(`
      SELECT (SELECT count(*) FROM ${sessions} WHERE ${unexpired('@now')})
        - (SELECT count(*) FROM ${sessions} INDEXED BY ${damaged} WHERE ${unexpired('@now')} AND ${DAMAGED})
        - (SELECT count(*) FROM ${sessions} WHERE (${EXTRA}) AND ${unexpired('@now', '+expires')} AND NOT ${DAMAGED})
    `);
    // Expired rows get a tombstone too, since a request that is still running could extend them.
    const ending = (which: string): Ending => ({
      count: count(which),
      bury: db.command(
        `INSERT OR REPLACE INTO ${tombstones} SELECT id, @until FROM ${sessions} WHERE ${which}`,
      ),
      remove: db.command(`DELETE FROM ${sessions} WHERE ${which}`),
    });

    this.sql = {
      read: db.rows<Row>(
        `SELECT data, expires FROM ${sessions} WHERE id = ? AND ${unexpired('?')}`,
      ),
      readAny: db.rows<Row>(`SELECT data, expires FROM ${sessions} WHERE id = ?`),
      all: rows(SESSION),
      allOf: rows(ofUser),
      ids: db.column<string>(
        `SELECT id FROM ${sessions} WHERE ${SESSION} AND ${live} ORDER BY serial`,
      ),
      length,
      save: db.column<number>(`
        INSERT INTO ${sessions} (id, data, expires)
        SELECT @id, @data, @expires WHERE NOT EXISTS (SELECT 1 FROM ${tombstones} WHERE id = @id)
        ON CONFLICT (id) DO UPDATE SET data = @data, expires = @expires
        RETURNING serial`),
      update: db.column<number>(
        `UPDATE ${sessions} SET data = @data, expires = @expires WHERE id = @id RETURNING serial`,
      ),
      logins: db.column<string>(`SELECT login FROM ${logins} WHERE serial = ?`),
      addLogin: db.command(`INSERT INTO ${logins} VALUES (?, ?)`),
      removeLogin: db.command(`DELETE FROM ${logins} WHERE serial = ? AND login = ?`),
      extend: db.command(
        `UPDATE ${sessions} SET expires = @expires WHERE id = @id AND expires < @expires`,
      ),
      replaceCookie: db.command(`
        UPDATE ${sessions} SET expires = @expires, data = json_set(data, '$.cookie', json(@cookie))
        WHERE id = @id AND NOT ${DAMAGED}`),
      endOne: {
        ...ending('id = @id'),
        // Add a tombstone even if there is no row, since the session's first save may be yet to
        // come.
        bury: db.command(`INSERT OR REPLACE INTO ${tombstones} VALUES (@id, @until)`),
      },
      endUsers: ending(ofUser),
      endAll: { ...ending(SESSION), count: length },
    };
  }

  read(id: string, now: number): Row | undefined {
    return this.sql.read.get(id, now);
  }

  /** Hands `change` a session's row, live or not, and lets no other process write meanwhile. */
  revise(id: string, change: (row: Row) => void): void {
    this.db.write(() => {
      const row = this.sql.readAny.get(id);
      if (row) change(row);
    });
  }

  all(now: number): RowWithId[] {
    return this.sql.all.all({ now });
  }

  allOf(login: string, now: number): RowWithId[] {
    return this.sql.allOf.all({ login, now });
  }

  ids(now: number): string[] {
    return this.sql.ids.all({ now });
  }

  length(now: number): number {
    return this.sql.length.get({ now }) ?? 0;
  }

  /** Adds or replaces a session, unless its ID has a tombstone. */
  save(id: string, data: string, expires: number): void {
    this.store(this.sql.save, id, data, expires);
  }

  /** Replaces a session, unless its row is gone. */
  update(id: string, data: string, expires: number): void {
    this.store(this.sql.update, id, data, expires);
  }

  /** Moves the expiry later. Call this and `replaceCookie` only inside `revise`. */
  extend(id: string, expires: number): void {
    this.sql.extend({ id, expires });
  }

  replaceCookie(id: string, cookie: string, expires: number): void {
    this.sql.replaceCookie({ id, cookie, expires });
  }

  destroy(id: string, now: number): number {
    return this.end(this.sql.endOne, { id }, now);
  }

  destroyAllOf(login: string, now: number): number {
    return this.end(this.sql.endUsers, { login }, now);
  }

  clear(now: number): number {
    return this.end(this.sql.endAll, {}, now);
  }

  private store(statement: Query<number>, id: string, data: string, expires: number): void {
    // Read back from the JSON, where an ID object such as MongoDB's has become its text.
    const session = decode(data);
    if (!session) throw misconfigured("SqliteSessionStore: the session's cookie is malformed.");
    const logins = loginsOf(session);
    this.db.write(() => {
      const serial = statement.get({ id, data, expires });
      if (serial === undefined) return;
      const indexed = this.sql.logins.all(serial);
      for (const old of indexed) if (!logins.includes(old)) this.sql.removeLogin(serial, old);
      for (const login of logins) if (!indexed.includes(login)) this.sql.addLogin(serial, login);
    });
  }

  /** Gives the number of live sessions among those that it ends. */
  private end({ count, bury, remove }: Ending, which: object, now: number): number {
    const values = { ...which, now, until: now + TOMBSTONE_MS };
    return this.db.write(() => {
      const live = count.get(values) ?? 0;
      bury(values);
      remove(values);
      return live;
    });
  }
}
