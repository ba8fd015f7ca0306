// A pool from mysql2, for MySQL or MariaDB. Text goes both ways as the bytes of its UTF-8, so the
// connection's character set and the server's collation play no part.
import { fieldsOf } from '../../../core/values.js';
import { DatabaseError, reasonOf, type Driver, type Row, type Value } from '../sql.js';
import { pooledDriver, type Connection } from './pool.js';

const DUPLICATE_ENTRY = 1062;
/** A lock's timeout, and a deadlock. */
const CONFLICTS = [1205, 1213];

/** These replace whatever the app has set for its pool. */
const QUERY_OPTIONS = {
  rowsAsArray: true,
  nestTables: false,
  namedPlaceholders: false,
  typeCast: (field: { buffer(): Buffer | null }) => field.buffer()?.toString() ?? null,
};

type Callback<Result> = (error: Error | null, result: Result) => void;

interface MysqlPool {
  /** A pool in the promise form has the callback form here. */
  pool?: MysqlPool;
  getConnection(callback: Callback<NativeConnection>): void;
}

interface NativeConnection {
  stream?: { destroy(): void };
  query(options: object, callback: Callback<unknown>): void;
  release(): void;
  destroy(): void;
}

export function isMysqlPool(value: unknown): value is MysqlPool {
  const { getConnection, execute } = fieldsOf(value);
  return typeof getConnection === 'function' && typeof execute === 'function';
}

export function mysqlDriver(given: MysqlPool): Driver {
  const pool = given.pool ?? given;

  async function connect(): Promise<Connection> {
    const native = await promised<NativeConnection>((done) => pool.getConnection(done));
    return {
      async send({ sql, values }) {
        let next = 0;
        const filled = sql.replaceAll('?', () => literalOf(values[next++] ?? null));
        const rows = await promised((done) =>
          native.query({ ...QUERY_OPTIONS, sql: filled }, done),
        );
        return Array.isArray(rows) ? (rows as Row[]) : [];
      },
      release: () => native.release(),
      destroy() {
        native.destroy();
        // mysql2 only half closes the socket, and a silent server never closes the other half.
        native.stream?.destroy();
      },
    };
  }

  return pooledDriver({
    dialect: 'mysql',
    connect,
    begin: (isolation) => [`SET TRANSACTION ISOLATION LEVEL ${isolation}`, 'START TRANSACTION'],
    errorOf(error) {
      const { code, errno, message } = fieldsOf(error);
      // The message quotes the value first, and the constraint last.
      const constraint = /'([\w.]+)'[^']*$/.exec(String(message))?.[1] ?? '';
      return new DatabaseError(reasonOf(code), {
        isTransient: CONFLICTS.includes(Number(errno)),
        duplicate: errno === DUPLICATE_ENTRY ? constraint : undefined,
      });
    },
  });
}

/** Hexadecimal needs no escaping, so it is safe under every `sql_mode`. */
function literalOf(value: Value): string {
  if (value === null) return 'NULL';
  return typeof value === 'number' ? String(value) : `X'${Buffer.from(value).toString('hex')}'`;
}

function promised<Result>(call: (done: Callback<Result>) => void): Promise<Result> {
  return new Promise((resolve, reject) => {
    call((error, result) => (error ? reject(error) : resolve(result)));
  });
}
