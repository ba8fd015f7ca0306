// What the scripts in servers/ share.
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';

export const settings = JSON.parse(process.argv[2]);

/** Hands values and functions to the process that started this one. */
export function expose(own) {
  const all = { cpu, memory, ...own };
  process.once('disconnect', () => process.exit());
  process.on('message', async ({ id, name, argument }) => {
    process.send({ id, result: await all[name](argument) });
  });
  const functions = Object.keys(all).filter((name) => typeof all[name] === 'function');
  process.send({ values: all, functions });
}

/** Serves an Express app on loopback. Gives its URL. */
export async function listen(app) {
  const server = app.listen(0, '127.0.0.1');
  // Connections must outlast the other contenders' turns.
  server.keepAliveTimeout = 0;
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

/** Microseconds so far, user and system, on all threads. */
export function cpu() {
  const { user, system } = process.cpuUsage();
  return user + system;
}

export async function memory() {
  // Finalizers run between collections, and free more.
  for (let pass = 0; pass < 3; pass++) await nextTurn(globalThis.gc());
  return process.memoryUsage();
}
