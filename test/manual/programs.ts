// Runs a whole app of the manual in a process of its own, as a reader would after pasting it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { serve, Visitor } from '../support/http.js';
import { nodesOf } from '../support/markdown.js';

export const ROOT = join(import.meta.dirname, '../..');
export const AS_BROWSER = { accept: 'text/html' };
const PORT = /(?<=localhost:|listen\()3000/g;

export const programsIn = async (page) =>
  (await nodesOf(join(ROOT, page))).filter((it) => /^[jt]s$/.test(it.lang));

/** Runs one of the page's programs during the calling suite. Only its port is changed. */
export const running = (page, index = 0) =>
  runningProgram(async () => (await programsIn(page))[index]);

/** `read` gives `{ value, lang, env? }`. The app's `restart` keeps its folder and its port. */
export function runningProgram(read) {
  const app = { output: '' };
  let parent, child, ended;

  async function stop() {
    child?.kill();
    await ended;
  }

  before(async () => {
    const { value, lang, env: given = {} } = await read();
    const { port, close } = await serve(() => {});
    await close();
    // The app finds the tests' packages first, and then the project's.
    parent = mkdtempSync(join(tmpdir(), 'manual-app-'));
    const cwd = join(parent, 'app');
    mkdirSync(cwd);
    symlinkSync(join(ROOT, 'node_modules'), join(parent, 'node_modules'));
    symlinkSync(join(ROOT, 'test/node_modules'), join(cwd, 'node_modules'));
    writeFileSync(join(cwd, `app.m${lang}`), value.replaceAll(PORT, port));
    const { TSX_TSCONFIG_PATH = join(ROOT, 'tsconfig.json') } = process.env;
    // tsx applies the project's paths only to files that its tsconfig includes.
    const config = { extends: TSX_TSCONFIG_PATH, include: ['*'] };
    const compilerOptions = { allowJs: true };
    writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ ...config, compilerOptions }));

    app.url = `http://localhost:${port}`;
    app.visitor = (headers = AS_BROWSER, host = 'localhost') =>
      new Visitor(`http://${host}:${port}`, headers);
    app.restart = async () => {
      await stop();
      const env = { ...given, ...(given.ORIGIN && { ORIGIN: app.url }) };
      child = spawn(process.execPath, ['--import', 'tsx', `app.m${lang}`], { cwd, env });
      ended = once(child, 'close');
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (it) => (app.output += it));
      const ask = () => app.visitor().get('/login');
      while (!(await ask().catch(() => setTimeout(100)))) {
        if (child.exitCode !== null) throw new Error(`The app has ended.\n${app.output}`);
      }
    };
    await app.restart();
  });

  after(async () => {
    await stop();
    if (parent) rmSync(parent, { recursive: true });
  });
  return app;
}
