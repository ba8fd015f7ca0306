// A pool from pg.
import { createHash } from 'node:crypto';
import { fieldsOf } from '../../../core/values.js';
import { DatabaseError, reasonOf, type Driver, type Row, type Statement } from '../sql.js';
import { pooledDriver, type Connection } from './pool.js';

const UNIQUE_VIOLATION = '23505';
/** A failure to serialize, and a deadlock. */
const CONFLICTS = ['40001', '40P01'];
/** A prepared statement is missing, or exists already. A proxy such as PgBouncer causes both. */
const LOST_STATEMENT = ['26000', '42P05'];

/** Gives every value as text, whatever parsers the app has set. */
const types = { getTypeParser: () => (text: string) => text };

interface PostgresPool {
  connect(): Promise<Client>;
}

interface Client {
  query(config: object): Promise<{ rows: Row[] }>;
  release(destroy: boolean): void;
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
}

export function isPostgresPool(value: unknown): value is PostgresPool {
  const { connect, totalCount } = fieldsOf(value);
  return typeof connect === 'function' && typeof totalCount === 'number';
}

export function postgresDriver(pool: PostgresPool): Driver {
  const hot = new Map<string, { name: string; text: string }>();
  let canPrepare = true;

  function textOf({ sql, isHot }: Statement): { name?: string; text: string } {
    if (!isHot || !canPrepare) return { text: numbered(sql) };
    const named = hot.get(sql) ?? { name: nameOf(sql), text: numbered(sql) };
    hot.set(sql, named);
    return named;
  }

  async function connect(): Promise<Connection> {
    const client = await pool.connect();
    // Without a listener, a lost connection would end the process. The query fails anyway.
    const ignore = (): void => {};
    client.on('error', ignore);
    return {
      async send(statement) {
        const { values } = statement;
        return (await client.query({ ...textOf(statement), values, types, rowMode: 'array' })).rows;
      },
      release() {
        client.release(false);
        client.off('error', ignore);
      },
      destroy: () => client.release(true),
    };
  }

  return pooledDriver({
    dialect: 'postgres',
    connect,
    begin: (isolation) => [`BEGIN ISOLATION LEVEL ${isolation}`],
    errorOf(error) {
      const { code, constraint } = fieldsOf(error);
      if (LOST_STATEMENT.includes(String(code))) canPrepare = false;
      return new DatabaseError(reasonOf(code), {
        isTransient: [...CONFLICTS, ...LOST_STATEMENT].includes(String(code)),
        duplicate: code === UNIQUE_VIOLATION ? String(constraint) : undefined,
      });
    },
  });
}

function numbered(sql: string): string {
  let count = 0;
  return sql.replaceAll('?', () => `$${++count}`);
}

const nameOf = (sql: string): string =>
  `signin_${createHash('sha256').update(sql).digest('hex').slice(0, 16)}`;
