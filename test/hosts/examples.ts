import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';

export const EXAMPLES = ['nest', 'fastify', 'koa', 'next'];

export const folderOf = (example) => join(import.meta.dirname, '../../examples', example);

/** Loads packages as an example does, since the root does not install its host. */
export const requireFrom = (example) => createRequire(join(folderOf(example), 'package.json'));

/** Runs an example's server in a process of its own, with no settings but `env`. */
export async function startExample(example, env = {}) {
  const child = spawn(process.execPath, ['--import', 'tsx', 'server.ts'], {
    cwd: folderOf(example),
    env: { PATH: process.env.PATH, PORT: '0', ...env },
  });
  const closed = once(child, 'close');
  const kill = () => child.kill();
  process.once('exit', kill);

  let output = '';
  const url = await new Promise((resolve, reject) => {
    child.stderr.on('data', (chunk) => (output += chunk));
    child.stdout.on('data', (chunk) => {
      output += chunk;
      const address = /^Listening on (\S+)\n/m.exec(output)?.[1];
      if (address) resolve(address);
    });
    closed.then(() => {
      process.off('exit', kill);
      reject(new Error(`examples/${example} did not start:\n${output}`));
    }, reject);
  });
  return {
    url,
    async close() {
      kill();
      await closed;
    },
  };
}
