// Shows a test each statement that the library sends, and lets it hold one back.
import { dialectOf } from './databases.js';

export const beginsWrite = (sql) => /BEGIN IMMEDIATE|READ COMMITTED/.test(sql);

export const isRead = (sql) => /^(SELECT|SET|PRAGMA)/.test(sql) && !/BEGIN IMMEDIATE/.test(sql);

/** The statements that only start or end a transaction, or set one up. */
export const isFraming = (sql) => /^(PRAGMA|BEGIN|SET|START|COMMIT|ROLLBACK)/.test(sql);

/**
 * Gives `{ database, statements, before }`. Hand `database` to the library. A test may set
 * `before(sql)`, which runs before each statement and holds it by returning a promise. SQLite cannot
 * wait, so there a held statement fails as if the file were locked, and the library tries again.
 */
export function watched(database, kind) {
  const watcher = { statements: [], before: undefined };
  const see = (sql) => {
    watcher.statements.push(sql);
    return watcher.before?.(sql);
  };
  return Object.assign(watcher, { database: WRAPPERS[dialectOf(kind)](database, see) });
}

/** The object with some of its methods replaced. */
const overriding = (target, methods) =>
  new Proxy(target, {
    get(_, name) {
      const value = Object.hasOwn(methods, name) ? methods[name] : target[name];
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });

const WRAPPERS = {
  postgres: (pool, see) =>
    overriding(pool, {
      async connect() {
        const client = await pool.connect();
        const query = async (config) => (await see(config.text), client.query(config));
        return overriding(client, { query });
      },
    }),

  mysql: ({ pool }, see) =>
    overriding(pool, {
      getConnection: (done) =>
        pool.getConnection((error, connection) => {
          const query = async (options, answer) => {
            await see(options.sql);
            connection.query(options, answer);
          };
          done(error, connection && overriding(connection, { query }));
        }),
    }),

  sqlite(database, see) {
    const sending = (sql, send) => {
      if (!see(sql)) return send();
      throw Object.assign(new Error('The statement is held.'), { code: 'SQLITE_BUSY' });
    };
    return overriding(database, {
      exec: (sql) => sending(sql, () => database.exec(sql)),
      prepare(sql) {
        const statement = database.prepare(sql);
        return overriding(statement, {
          all: (...values) => sending(sql, () => statement.all(...values)),
          run: (...values) => sending(sql, () => statement.run(...values)),
        });
      },
    });
  },
};
