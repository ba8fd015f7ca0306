import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { SqliteDatabaseOptions } from './database.js';
import { pathOfPeer } from './peers.js';

// As text, so that it runs the same from the source, the build and an app's bundle.
const PROGRAM = `
  const { parentPort, workerData } = require('node:worker_threads');
  const db = new (require(workerData.driver))(workerData.file, workerData.options);
  parentPort.on('message', (task) => {
    if (!task) return db.close(), parentPort.close();
    const { changes } = db.prepare(task.sql).run(task.values);
    db.pragma('wal_checkpoint(PASSIVE)');
    parentPort.postMessage(changes);
  });
`;

/** Deletes rows on a worker thread with its own connection, because flushing to disk is slow. */
export class PruneThread {
  private readonly worker: Worker;
  private failure: Error | undefined;

  constructor(file: string, { nativeBinding }: SqliteDatabaseOptions, keepsProcessAlive: boolean) {
    const options = { fileMustExist: true, nativeBinding };
    const workerData = { driver: pathOfPeer('better-sqlite3'), file, options };
    this.worker = new Worker(PROGRAM, { eval: true, execArgv: [], workerData });
    this.worker.on('error', (error: Error) => (this.failure = error));
    // Adding a first message listener undoes `unref`, so keep one from the start.
    this.worker.on('message', () => undefined);
    if (!keepsProcessAlive) this.worker.unref();
  }

  /** Gives the number of rows changed. */
  async run(sql: string, values: unknown[]): Promise<number> {
    if (this.failure) throw this.failure;
    this.worker.postMessage({ sql, values });
    const [changes] = (await once(this.worker, 'message')) as [number];
    return changes;
  }

  async close(): Promise<void> {
    if (this.failure) return;
    this.worker.postMessage(null);
    await once(this.worker, 'exit');
  }
}
