import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { serve } from './http.js';
import { needProgram } from './programs.js';

const run = promisify(execFile);

/**
 * A MariaDB server of its own on loopback. Call it from a `before` hook with the hook's `this`.
 * `stop()` and `start()` keep its data and its `url`; `close()` removes it.
 * To try MySQL instead, set MYSQLD to the path of its `mysqld`.
 */
export async function startMariadb(hook) {
  hook.timeout(120_000);
  const mysqld = process.env.MYSQLD;
  const program = mysqld ?? needProgram(hook, 'mariadbd');
  const [installer, ...installArgs] = mysqld
    ? [mysqld, '--initialize-insecure']
    : [needProgram(hook, 'mariadb-install-db'), '--auth-root-authentication-method=normal'];

  const folder = await mkdtemp(join(tmpdir(), 'signin-mariadb-'));
  const probe = await serve(() => {});
  await probe.close();
  const common = [
    '--no-defaults',
    `--datadir=${join(folder, 'data')}`,
    `--tmpdir=${folder}`,
    `--user=${userInfo().username}`,
    '--innodb-flush-log-at-trx-commit=0',
    ...(mysqld
      ? []
      : ['--debug-no-sync', '--innodb-file-per-table=0', '--innodb-log-file-size=32M']),
  ];
  const listening = [
    '--bind-address=127.0.0.1',
    `--port=${probe.port}`,
    `--socket=${join(folder, 'socket')}`,
    ...(mysqld ? ['--mysqlx=OFF', '--skip-log-bin'] : []),
  ];
  let server;

  // For a run that ends without `close()`.
  const kill = () => server?.kill('SIGKILL');
  process.once('exit', kill);

  async function start() {
    if (server) return;
    server = spawn(program, [...common, ...listening], { stdio: ['ignore', 'ignore', 'pipe'] });
    server.once('exit', () => (server = undefined));
    let log = '';
    await new Promise((resolve, reject) => {
      server.stderr.on('data', (chunk) => {
        if ((log += chunk).includes('ready for connections')) resolve();
      });
      server.once('error', reject).once('close', () => reject(new Error(`No MariaDB:\n${log}`)));
    });
  }

  async function stop(signal = 'SIGTERM') {
    if (server?.kill(signal)) await once(server, 'exit');
  }

  async function close() {
    await stop('SIGKILL');
    process.off('exit', kill);
    await rm(folder, { recursive: true, force: true });
  }

  try {
    await run(installer, [...common, ...installArgs]);
    await start();
  } catch (error) {
    await close();
    throw error;
  }
  return { url: `mysql://root@127.0.0.1:${probe.port}/mysql`, start, stop, close };
}
