// What the real servers share: a folder, a port on loopback, and a process that ends with the tests.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { mkdtemp, writeFile } from 'node:fs/promises';
import { connect } from 'node:net';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { serve } from '../../support/http.js';

const START_MS = 90_000;

/** Where .ci/install-servers keeps what Debian does not install. */
export const CACHE = join(
  process.env.XDG_CACHE_HOME || join(homedir(), '.cache'),
  'passport-signin',
);

export const PASSWORD = 'correct horse battery';

export const exec = promisify(execFile);

/** Without one of these files the suite is skipped with a notice, or fails under CI=true. */
export function needFiles(hook, ...paths) {
  const missing = paths.find((path) => !existsSync(path));
  if (!missing) return;
  const notice = `${missing} is missing. Run .ci/install-servers.`;
  if (process.env.CI === 'true') throw new Error(notice);
  console.log(`    Skipped: ${notice}`);
  hook.skip();
}

/** Gives the calling suite a server, which its `before` hook prepares and starts. */
export function realServer() {
  let child;
  const server = {
    async prepare(hook) {
      hook.timeout(2 * START_MS);
      server.folder = await mkdtemp(join(tmpdir(), 'signin-real-'));
      const { port, url, close } = await serve(() => {});
      await close();
      process.once('exit', quit);
      return Object.assign(server, { port, url });
    },

    /** Writes a file in the server's folder, and gives its path. */
    async write(name, text) {
      await writeFile(join(server.folder, name), text);
      return join(server.folder, name);
    },

    /** Resolves once the program listens. */
    async start(program, args, options = {}) {
      let log = '';
      child = spawn(program, args, { cwd: server.folder, ...options });
      child.on('error', (error) => (log += error));
      for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
      server.log = () => log;
      const end = Date.now() + START_MS;
      while (!(await isListening(server.port))) {
        if (!isRunning() || Date.now() > end) throw new Error(`${program} did not start:\n${log}`);
        await setTimeout(50);
      }
    },
  };
  const isRunning = () => child?.exitCode === null && child.signalCode === null;
  function quit() {
    child?.kill('SIGKILL');
    if (server.folder) rmSync(server.folder, { recursive: true, force: true, maxRetries: 5 });
  }

  after(async () => {
    const ended = isRunning() && once(child, 'exit');
    quit();
    await ended;
    process.off('exit', quit);
  });
  return server;
}

async function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
