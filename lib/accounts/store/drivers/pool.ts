// What PostgreSQL and MySQL have in common: a job borrows one of the app's connections.
import { withDeadline } from '../../../core/deadline.js';
import { DatabaseError, type Dialect, type Driver, type Job, type Mode } from '../sql.js';
import type { Row, Statement } from '../sql.js';

export interface Connection {
  send(statement: Statement): Promise<Row[]>;
  release(): void;
  destroy(): void;
}

export interface Pool {
  dialect: Dialect;
  connect(): Promise<Connection>;
  /** The statements that start a transaction. */
  begin(isolation: string): string[];
  errorOf(error: unknown): DatabaseError;
}

export function pooledDriver(pool: Pool): Driver {
  function answerOf<Result>(work: Promise<Result>, ms: number): Promise<Result> {
    const answer = work.catch((error: unknown) => Promise.reject(pool.errorOf(error)));
    const silence = (): Error => new DatabaseError('it gave no answer in time');
    return withDeadline(answer, Math.max(ms, 1), silence);
  }

  async function connect(ms: number): Promise<Connection> {
    const connecting = pool.connect();
    try {
      return await answerOf(connecting, ms);
    } catch (error) {
      connecting.then((late) => late.release()).catch(() => {});
      throw error;
    }
  }

  async function attempt<Result>(
    mode: Mode,
    job: Job<Result>,
    msLeft: () => number,
  ): Promise<Result> {
    const connection = await connect(msLeft());
    // MySQL holds a migration's lock until the connection ends.
    let isReusable = mode !== 'migration';

    async function send(statement: Statement): Promise<Row[]> {
      try {
        return await answerOf(connection.send(statement), msLeft());
      } catch (error) {
        // After any other error, the connection may be dead or still be running the statement.
        const { isTransient, duplicate } = error as DatabaseError;
        if (!isTransient && duplicate === undefined) isReusable = false;
        throw error;
      }
    }
    const command = (sql: string): Promise<unknown> => send({ sql, values: [] });

    try {
      if (mode === 'read') return await finish(job, send);
      // A writer must see what was committed while it waited for a lock, whatever the app's default.
      const isolation = mode === 'snapshot' ? 'REPEATABLE READ' : 'READ COMMITTED';
      for (const sql of pool.begin(isolation)) await command(sql);
      const result = await finish(job, send);
      await command('COMMIT');
      return result;
    } catch (error) {
      if (isReusable && mode !== 'read') await command('ROLLBACK').catch(() => {});
      throw error;
    } finally {
      if (isReusable) connection.release();
      else connection.destroy();
    }
  }

  return { dialect: pool.dialect, attempt };
}

async function finish<Result>(job: Job<Result>, send: Connection['send']): Promise<Result> {
  let step = job.next();
  while (!step.done) {
    step = await send(step.value).then(
      (rows) => job.next(rows),
      (error: unknown) => job.throw(error),
    );
  }
  return step.value;
}
