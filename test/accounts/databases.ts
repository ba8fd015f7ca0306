// Fresh, empty databases for the accounts' tests:
//
//   for (const kind of KINDS) {
//     describe(`on ${kind}`, () => {
//       const databases = useDatabases(kind);
//       it('...', async () => {
//         const { database, description, query } = await databases.fresh();
//
// `description` is plain JSON, and `openDatabase(description)` opens it again in any process.
import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startMariadb } from '../support/mariadb.js';
import { startPostgres } from '../support/postgres.js';

/** One kind for each dialect. Set DATABASES to choose others, as in `DATABASES=libsql,mysql`. */
export const KINDS = process.env.DATABASES?.split(',') ?? ['better-sqlite3', 'postgres', 'mysql'];

const SERVERS = { postgres: startPostgres, mysql: startMariadb };

export const dialectOf = (kind) => (kind in SERVERS ? kind : 'sqlite');

/**
 * Gives `{ database, query, close }`. `query(sql)` runs one statement and gives its rows as objects.
 * `options` go to the driver.
 */
export async function openDatabase({ kind, url, schema, path }, options = {}) {
  if (kind === 'postgres') {
    const { default: pg } = await import('pg');
    const searchPath = schema && { options: `-c search_path=${schema}` };
    const database = new pg.Pool({ connectionString: url, ...searchPath, ...options });
    database.on('error', () => {});
    const query = async (sql) => (await database.query(sql)).rows;
    return { database, query, close: () => database.end() };
  }
  if (kind === 'mysql') {
    const { createPool } = await import('mysql2/promise');
    const typeCast = (field, next) =>
      /STRING|BLOB/.test(field.type) ? field.string('utf8') : next();
    const database = createPool({ uri: url, ...options });
    const query = async (sql) => (await database.query({ sql, typeCast }))[0];
    return { database, query, close: () => database.end() };
  }
  const driver = await import(kind);
  const database = new (driver.DatabaseSync ?? driver.default)(path, options);
  const query = async (sql) =>
    /^\s*(SELECT|EXPLAIN|PRAGMA [^=]+$)/.test(sql)
      ? database.prepare(sql).all()
      : void database.exec(sql);
  return { database, query, close: async () => database.close() };
}

/**
 * Call it inside a `describe`, for which it starts one server. The kinds are `postgres`, `mysql`,
 * `better-sqlite3`, `libsql` and `node:sqlite`. What is opened is closed when the suite ends, or
 * when the test does if it was opened in a test or a `beforeEach`.
 */
export function useDatabases(kind) {
  let server, admin, folder;
  const opened = [];
  let openedBeforeTest = 0;
  const closeFrom = (index) => Promise.allSettled(opened.splice(index).map((it) => it.close()));

  before(async function () {
    if (kind in SERVERS) {
      server = await SERVERS[kind](this);
      admin = await openDatabase({ kind, url: server.url });
    } else {
      folder = await mkdtemp(join(tmpdir(), 'signin-accounts-'));
    }
  });
  beforeEach(() => void (openedBeforeTest = opened.length));
  afterEach(() => closeFrom(openedBeforeTest));
  after(async () => {
    await closeFrom(0);
    await admin?.close().catch(() => {});
    await server?.close();
    if (folder) await rm(folder, { recursive: true, force: true });
  });

  async function open(description, options) {
    const connection = await openDatabase(description, options);
    opened.push(connection);
    return { ...connection, description };
  }

  async function create(name) {
    if (!server) return { kind, path: join(folder, `${name}.db`) };
    // In PostgreSQL a schema is much quicker to make than a database. In MySQL they are the same.
    await admin.query(`CREATE SCHEMA ${name}`);
    if (kind === 'postgres') return { kind, url: server.url, schema: name };
    return { kind, url: new URL(name, server.url).href };
  }

  return {
    open,
    async fresh(options) {
      const fresh = await open(await create(`test_${randomBytes(6).toString('hex')}`), options);
      if (!server) await fresh.query('PRAGMA journal_mode = WAL');
      return fresh;
    },
    /** It has `stop()` and `start()`. SQLite has none. */
    get server() {
      return server;
    },
  };
}
