import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serve } from './http.js';
import { needProgram } from './programs.js';

/** A MongoDB server of its own on loopback. Call it from a `before` hook with the hook's `this`. */
export async function startMongo(hook) {
  hook.timeout(120_000);
  const program = needProgram(hook, 'mongod');
  const folder = await mkdtemp(join(tmpdir(), 'signin-mongo-'));
  const { port, close: freePort } = await serve(() => {});
  await freePort();
  const args = [
    '--bind_ip',
    '127.0.0.1',
    '--port',
    `${port}`,
    '--dbpath',
    folder,
    '--nounixsocket',
  ];
  const server = spawn(program, args, { stdio: ['ignore', 'pipe', 'ignore'] });
  const exited = once(server, 'close');

  // Also for a run that ends without `close()`. Its data is thrown away, so it need not shut down.
  const quit = () => server.kill('SIGKILL');
  process.once('exit', quit);

  async function close() {
    quit();
    await exited;
    process.off('exit', quit);
    await rm(folder, { recursive: true, force: true });
  }

  let log = '';
  const ready = new Promise((resolve) => {
    server.stdout.on('data', (chunk) => {
      if ((log = log.slice(-4000) + chunk).includes('Waiting for connections')) resolve(true);
    });
  });
  if (await Promise.race([ready, exited.then(() => false)])) {
    return { url: `mongodb://127.0.0.1:${port}/test`, close };
  }
  await close();
  throw new Error(`MongoDB did not start:\n${log}`);
}
