// Checks the database at start, and brings its schema up to date.
import { misconfigured } from '../../core/errors.js';
import type { Database } from './database.js';
import { statementsAfter, VERSION } from './schema.js';
import { DatabaseError, query, type Dialect, type Job } from './sql.js';

const FIND_VERSION_TABLE: Record<Dialect, string> = {
  sqlite: "SELECT 1 FROM sqlite_master WHERE name = 'signin_schema'",
  postgres: "SELECT 1 FROM pg_class WHERE relname = 'signin_schema' AND pg_table_is_visible(oid)",
  mysql:
    "SELECT 1 FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = 'signin_schema'",
};

/** Each gives 1 once it has the lock. A SQLite transaction has the file's lock already. */
const LOCK: Record<Dialect, string> = {
  sqlite: 'SELECT 1',
  postgres: 'SELECT 1 FROM pg_advisory_xact_lock(7369676696)',
  // The name counts for the whole server, and may have 64 characters.
  mysql: "SELECT GET_LOCK(LEFT(CONCAT('signin_schema.', DATABASE()), 64), 60)",
};

export async function prepareDatabase(db: Database, mayMigrate: boolean): Promise<void> {
  if (db.dialect === 'mysql') await db.run('read', checkAutocommit);
  if (db.dialect === 'postgres') await db.run('read', checkTextMode);
  const version = await db.run('snapshot', () => versionOf(db.dialect));
  if (version === VERSION) return;
  if (!mayMigrate) {
    throw misconfigured(
      `The accounts' tables are ${version ? `at version ${version}` : 'missing'}, and "migrate" ` +
        `is false. Run the SQL for version ${VERSION} from accountsSchema('${db.dialect}').`,
    );
  }
  await db.run('migration', () => migrate(db.dialect));
}

function* migrate(dialect: Dialect): Job<void> {
  const [lock] = yield* query(LOCK[dialect]);
  if (Number(lock?.[0]) !== 1) throw new DatabaseError('another process is still migrating it');
  // Another process may have migrated while this one waited.
  for (const sql of statementsAfter(yield* versionOf(dialect), dialect)) yield* query(sql);
}

function* versionOf(dialect: Dialect): Job<number> {
  if ((yield* query(FIND_VERSION_TABLE[dialect])).length === 0) return 0;
  const [row] = yield* query('SELECT MAX(version) FROM signin_schema');
  const version = Number(row?.[0] ?? 0);
  if (version <= VERSION) return version;
  throw misconfigured(
    `The accounts' tables are at version ${version}, and this passport-signin knows only ` +
      `version ${VERSION}. Upgrade the package.`,
  );
}

/** Without autocommit, a connection would keep its first snapshot, and miss later sign-outs. */
function* checkAutocommit(): Job<void> {
  const [row] = yield* query('SELECT @@autocommit + 0');
  if (Number(row?.[0]) === 1) return;
  throw misconfigured('"database" must be a pool whose connections have autocommit on.');
}

/** In pg's binary mode, which no query can turn off, integers would be read wrongly. */
function* checkTextMode(): Job<void> {
  const [row] = yield* query('SELECT CAST(? AS BIGINT)', 1);
  if (row?.[0] === '1') return;
  throw misconfigured('"database" must be a pool without the option "binary".');
}
