// Each contender has a process of its own, so that CPU time and memory are its alone.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const LIFETIME_MS = 20 * 60 * 1000;
const running = new Set();
let folder;

/** Starts a script in servers/. Gives what it exposes, with its functions as remote calls. */
export async function start(script, settings = {}, env = { NODE_ENV: 'production' }) {
  const path = join(import.meta.dirname, '../servers', `${script}.js`);
  const child = fork(path, [JSON.stringify(settings)], {
    // V8 shrinks an idle process's heap, so a contender's cost would depend on its wait for a turn.
    execArgv: ['--expose-gc', '--no-memory-reducer'],
    env: { ...process.env, ...env },
    timeout: LIFETIME_MS,
  });
  child.setMaxListeners(0); // Each call under way has a listener.
  const exited = once(child, 'exit');
  running.add({ child, exited });
  const died = exited.then(() => Promise.reject(new Error(`servers/${script}.js ended.`)));
  const message = async (event) => (await Promise.race([once(child, event), died]))[0];

  const { values, functions } = await message('message');
  let calls = 0;
  child.on('message', ({ id, result }) => child.emit(`result ${id}`, result));
  const remote = (name) => (argument) => {
    child.send({ id: ++calls, name, argument });
    return message(`result ${calls}`);
  };
  const stop = () => (child.kill(), exited);
  return { ...values, ...Object.fromEntries(functions.map((name) => [name, remote(name)])), stop };
}

/** Starts one process for each entry of `{ label: settings }`. */
export async function startEach(script, contenders) {
  const started = {};
  for (const [label, settings] of Object.entries(contenders)) {
    started[label] = await start(script, settings);
  }
  return started;
}

/** A path in a folder that `stopAll` removes. */
export function temporaryFile(name) {
  folder ??= mkdtempSync(join(tmpdir(), 'signin-bench-'));
  return join(folder, name);
}

export async function stopAll() {
  for (const { child } of running) child.kill();
  await Promise.all([...running].map(({ exited }) => exited));
  running.clear();
  if (folder) rmSync(folder, { recursive: true, force: true });
  folder = undefined;
}
