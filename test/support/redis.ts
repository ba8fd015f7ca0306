import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serve } from './http.js';
import { needProgram } from './programs.js';

/**
 * A Redis server of its own on loopback. Call it from a `before` hook with the hook's `this`.
 * `stop()` and `start()` keep its data and its `url`; between `hang()` and `resume()` it keeps its
 * connections and answers nothing; `close()` removes it.
 */
export async function startRedis(hook) {
  hook.timeout(60_000);
  const program = needProgram(hook, 'redis-server');
  const folder = await mkdtemp(join(tmpdir(), 'signin-redis-'));
  const { port, close: freePort } = await serve(() => {});
  await freePort();
  let server;

  // For a run that ends without `close()`.
  const quit = () => server?.kill('SIGKILL');
  process.once('exit', quit);

  const hang = () => void server?.kill('SIGSTOP');
  const resume = () => void server?.kill('SIGCONT');

  async function start() {
    if (server) return;
    const args = ['--bind', '127.0.0.1', '--port', `${port}`, '--dir', folder, '--save', '3600 1'];
    const child = (server = spawn(program, args, { stdio: ['ignore', 'pipe', 'ignore'] }));
    child.once('exit', () => (server = undefined));
    await new Promise((resolve, reject) => {
      let log = '';
      child.stdout.on('data', (chunk) => {
        log += chunk;
        if (log.includes('Ready to accept connections')) resolve();
      });
      child.once('error', reject);
      child.once('close', () => reject(new Error(`Redis did not start:\n${log}`)));
    });
  }

  async function stop() {
    if (!server) return;
    resume();
    server.kill('SIGTERM'); // It saves its data first.
    await once(server, 'exit');
  }

  async function close() {
    await stop();
    process.off('exit', quit);
    await rm(folder, { recursive: true, force: true });
  }

  await start().catch(async (error) => {
    await close();
    throw error;
  });
  return { url: `redis://127.0.0.1:${port}`, start, stop, hang, resume, close };
}
