import { misconfigured } from '../../errors.js';
import { prepare, writerFor, type SqliteDatabase, type Statement } from './database.js';
import { DAMAGED, decode, LAST_DATE, loginsOf } from './format.js';
import { namesFor } from './schema.js';

/** How long a destroyed ID is refused: far longer than any request that could still hold it. */
const TOMBSTONE_MS = 24 * 60 * 60 * 1000;

export type Row = [data: string, expires: number];
export type RowWithId = [id: string, ...Row];

/** The statements that end one set of sessions. */
interface Ending {
  count: Statement<number>;
  bury: Statement;
  remove: Statement;
}

/** SQLite sorts text above every number, so a damaged date would otherwise never pass. */
function unexpired(now: string): string {
  return `expires > ${now} AND expires <= ${LAST_DATE}`;
}

/** The store's SQL. Times are epoch milliseconds, and a row is live while `expires` is ahead. */
export class SessionTable {
  private readonly write;
  private readonly sql;

  constructor(db: SqliteDatabase, table: string) {
    const { sessions, logins, tombstones, damaged } = namesFor(table);
    const statement = <Result>(sql: string): Statement<Result> => prepare<Result>(db, sql);
    const live = `${unexpired('@now')} AND NOT ${DAMAGED}`;
    const ofUser = `serial IN (SELECT serial FROM ${logins} WHERE login = @login)`;
    const rows = (which: string): Statement<RowWithId> =>
      statement<RowWithId>(
        `SELECT id, data, expires FROM ${sessions} WHERE ${which} AND ${unexpired('@now')} ORDER BY serial`,
      ).raw();
    const count = (which: string): Statement<number> =>
      statement<number>(`SELECT count(*) FROM ${sessions} WHERE ${which} AND ${live}`).pluck();
    const length = statement<number>(`
      SELECT (SELECT count(*) FROM ${sessions} WHERE ${unexpired('@now')})
        - (SELECT count(*) FROM ${sessions} INDEXED BY ${damaged} WHERE ${unexpired('@now')} AND ${DAMAGED})
    `).pluck();
    // Expired rows get a tombstone too, since a request that is still running could renew them.
    const ending = (which: string): Ending => ({
      count: count(which),
      bury: statement(
        `INSERT OR REPLACE INTO ${tombstones} SELECT id, @until FROM ${sessions} WHERE ${which}`,
      ),
      remove: statement(`DELETE FROM ${sessions} WHERE ${which}`),
    });

    this.write = writerFor(db);
    this.sql = {
      read: statement<Row>(
        `SELECT data, expires FROM ${sessions} WHERE id = ? AND ${unexpired('?')}`,
      ).raw(),
      all: rows('1'),
      allOf: rows(ofUser),
      ids: statement<string>(`SELECT id FROM ${sessions} WHERE ${live} ORDER BY serial`).pluck(),
      length,
      save: statement<number>(`
        INSERT INTO ${sessions} (id, data, expires)
        SELECT @id, @data, @expires WHERE NOT EXISTS (SELECT 1 FROM ${tombstones} WHERE id = @id)
        ON CONFLICT (id) DO UPDATE SET data = @data, expires = @expires
        RETURNING serial`).pluck(),
      update: statement<number>(
        `UPDATE ${sessions} SET data = @data, expires = @expires WHERE id = @id RETURNING serial`,
      ).pluck(),
      logins: statement<string>(`SELECT login FROM ${logins} WHERE serial = ?`).pluck(),
      addLogin: statement(`INSERT INTO ${logins} VALUES (?, ?)`),
      removeLogin: statement(`DELETE FROM ${logins} WHERE serial = ? AND login = ?`),
      extend: statement(
        `UPDATE ${sessions} SET expires = @expires WHERE id = @id AND expires < @expires`,
      ),
      replaceCookie: statement(`
        UPDATE ${sessions} SET expires = @expires, data = json_set(data, '$.cookie', json(@cookie))
        WHERE id = @id AND NOT ${DAMAGED}`),
      endOne: {
        ...ending('id = @id'),
        // With or without a row: the session's first save may be the one that comes late.
        bury: statement(`INSERT OR REPLACE INTO ${tombstones} VALUES (@id, @until)`),
      },
      endUsers: ending(ofUser),
      endAll: { ...ending('1'), count: length },
    };
  }

  read(id: string, now: number): Row | undefined {
    return this.sql.read.get(id, now);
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

  extend(id: string, expires: number): void {
    this.sql.extend.run({ id, expires });
  }

  replaceCookie(id: string, cookie: string, expires: number): void {
    this.sql.replaceCookie.run({ id, cookie, expires });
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

  private store(statement: Statement<number>, id: string, data: string, expires: number): void {
    // Read back from the JSON, where an ID object such as MongoDB's has become its text.
    const session = decode(data);
    if (!session) throw misconfigured("SqliteSessionStore: the session's cookie is malformed.");
    const logins = loginsOf(session);
    this.write(() => {
      const serial = statement.get({ id, data, expires });
      if (serial === undefined) return;
      const indexed = this.sql.logins.all(serial);
      for (const old of indexed) if (!logins.includes(old)) this.sql.removeLogin.run(serial, old);
      for (const login of logins)
        if (!indexed.includes(login)) this.sql.addLogin.run(serial, login);
    });
  }

  /** Gives the number of live sessions among those that it ends. */
  private end({ count, bury, remove }: Ending, which: object, now: number): number {
    const values = { ...which, now, until: now + TOMBSTONE_MS };
    return this.write(() => {
      const live = count.get(values) ?? 0;
      bury.run(values);
      remove.run(values);
      return live;
    });
  }
}
