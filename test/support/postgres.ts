import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chown, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { serve } from './http.js';
import { needProgram } from './programs.js';

const run = promisify(execFile);

/**
 * A PostgreSQL server of its own on loopback. Call it from a `before` hook with the hook's `this`.
 * `stop()` and `start()` keep its data and its `url`; `close()` removes it.
 */
export async function startPostgres(hook) {
  hook.timeout(120_000);
  const initdb = needProgram(hook, 'initdb');
  const postgres = needProgram(hook, 'postgres');

  const folder = await mkdtemp(join(tmpdir(), 'signin-postgres-'));
  const owner = await unprivilegedUser();
  if (owner) await chown(folder, owner.uid, owner.gid);
  // The C locale keeps the log in English, which `ready` reads.
  const options = { ...owner, cwd: folder, env: { ...process.env, LC_ALL: 'C' } };
  const port = await freePort();
  let server;

  // For a run that ends without `close()`.
  const quit = () => server?.kill('SIGQUIT');
  process.once('exit', quit);

  async function start() {
    if (server) return;
    const args = ['-D', folder, '-h', '127.0.0.1', '-p', `${port}`, '-k', '', '-F'];
    server = spawn(postgres, args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
    server.once('exit', () => (server = undefined));
    await ready(server);
  }

  async function stop() {
    if (!server) return;
    server.kill('SIGINT'); // Unlike SIGTERM, it does not wait for clients to leave.
    await once(server, 'exit');
  }

  async function close() {
    await stop();
    process.off('exit', quit);
    await rm(folder, { recursive: true, force: true });
  }

  try {
    await run(initdb, ['-D', folder, '-U', 'test', '-A', 'trust', '-E', 'UTF8', '-N'], options);
    await start();
  } catch (error) {
    await close();
    throw error;
  }
  return { url: `postgres://test@127.0.0.1:${port}/postgres`, start, stop, close };
}

/** PostgreSQL refuses to run as root. */
async function unprivilegedUser() {
  if (process.getuid?.() !== 0) return undefined;
  const idOf = async (flag) => Number((await run('id', [flag, 'nobody'])).stdout);
  return { uid: await idOf('-u'), gid: await idOf('-g') };
}

async function freePort() {
  const { port, close } = await serve(() => {});
  await close();
  return port;
}

function ready(server) {
  return new Promise((resolve, reject) => {
    let log = '';
    server.stderr.on('data', (chunk) => {
      log += chunk;
      if (log.includes('ready to accept connections')) resolve();
    });
    server.once('error', reject);
    server.once('close', () => reject(new Error(`PostgreSQL did not start:\n${log}`)));
  });
}
