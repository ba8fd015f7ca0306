import { randomUUID } from 'node:crypto';
import cookieSession from 'cookie-session';
import { SECRET, startAccountsApp } from './app.js';
import { openDatabase } from './databases.js';
import { isRead, watched } from './statements.js';

export const CREATE_USERS = 'CREATE TABLE users (id VARCHAR(36) PRIMARY KEY, name VARCHAR(255))';

/**
 * An app as `startAccountsApp` gives, which others can share: it has its own connection to the
 * database, and keeps its sessions in cookies. `users: true` keeps users in the table that
 * `CREATE_USERS` makes. A client's address is what it sends as X-Forwarded-For.
 */
export async function startSharedApp(description, options = {}, { users = false } = {}) {
  const connection = await openDatabase(description);
  const watcher = watched(connection.database, description.kind);
  const app = await startAccountsApp(
    { ...options, database: watcher.database, ...(users && { users: usersIn(connection) }) },
    { sessionMiddleware: cookieSession({ secret: SECRET }) },
  );
  app.express.set('trust proxy', 'loopback');
  const { close } = app;
  return Object.assign(app, {
    watcher,
    query: connection.query,
    /** Lets no statement through after the nth that is not a read. Resolves at that one. */
    stopAfter: (n) =>
      new Promise((resolve) => {
        watcher.before = (sql) => {
          if (n === 0) return new Promise(() => {});
          if (!isRead(sql) && --n === 0) resolve();
        };
      }),
    close: () => close().then(connection.close),
  });
}

function usersIn({ query }) {
  return {
    find: async (id) => (await query(`SELECT id, name FROM users WHERE id = '${id}'`))[0],
    async create({ email, username }) {
      const id = randomUUID();
      await query(`INSERT INTO users VALUES ('${id}', '${email ?? username}')`);
      return id;
    },
    remove: (id) => query(`DELETE FROM users WHERE id = '${id}'`),
  };
}
