// A copy of the working tree, packed and installed far from the checkout and its node_modules.
import { spawn, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync } from 'node:fs';
import { realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';

export const ROOT = join(import.meta.dirname, '../..');
export const LONG_MS = 15 * 60 * 1000;

const readJSON = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
const manifest = readJSON(ROOT, 'package.json');

/** The name that each entry point is imported by, and its files. */
export const entryPoints = Object.entries(manifest.exports)
  .filter(([, files]) => files.import)
  .map(([path, files]) => ({
    name: manifest.name + path.slice(1),
    code: files.import,
    types: files.import.replace(/\.mjs$/, '.d.mts'),
  }));

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'passport-signin-')));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

// No install may need a compiler, so one that tries fails.
const env = { ...process.env, CC: 'false', CXX: 'false' };

/** Gives a program's output, or throws with it. */
export function run(cwd, program, ...args) {
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    cwd,
    env,
    encoding: 'utf8',
    timeout: LONG_MS,
  });
  if (status === 0) return stdout;
  throw new Error(`${program} ${args.join(' ')}\n${error ?? ''}${stdout}${stderr}`);
}

/** Starts a Node program that prints its URL. `ended` gives its exit code and all that it printed. */
export async function start(cwd, args, options = {}) {
  const child = spawn(process.execPath, args, { cwd, ...options });
  let printed = '';
  const ended = new Promise((resolve) => child.on('close', (code) => resolve({ code, printed })));
  child.stderr.on('data', (chunk) => (printed += chunk));
  const url = await new Promise((resolve, reject) => {
    child.stdout.on('data', (chunk) => {
      const [, found] =
        /(http:\/\/(?:127\.0\.0\.1|localhost):\d+)\s/.exec((printed += chunk)) ?? [];
      if (found) resolve(found);
    });
    ended.then(() => reject(new Error(`${args.join(' ')} did not start\n${printed}`)));
  });
  return {
    url,
    ended,
    close: () => child.kill(),
    get output() {
      return printed;
    },
  };
}

/** The folder of a package that the tests have installed. */
export function folderOf(name) {
  // Not every package lets its package.json be resolved.
  const folders = createRequire(import.meta.url)
    .resolve.paths(name)
    .map((it) => join(it, name));
  const folder = folders.find(existsSync);
  if (!folder) throw new Error(`The tests have not installed ${name}.`);
  return folder;
}

/** Gives an app the checkout's copy of a native package, since a new one takes minutes to compile. */
export function link(app, name) {
  mkdirSync(join(app, 'node_modules'), { recursive: true });
  symlinkSync(folderOf(name), join(app, 'node_modules', name));
}

let built;

/** The copy as a folder with its build, as a git URL, and as a tarball with its list of files. */
export function packed() {
  return (built ??= pack());
}

function pack() {
  const folder = mkdtempSync(join(scratch, 'source-'));
  const listed = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const path of listed.split('\0').filter((path) => path && existsSync(join(ROOT, path)))) {
    cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  }
  const settings = ['user.name=test', 'user.email=test@localhost', 'commit.gpgsign=false'];
  const git = (...args) => run(folder, 'git', ...settings.flatMap((it) => ['-c', it]), ...args);
  git('init');
  git('add', '.');
  git('commit', '--quiet', '--message', 'Copy the working tree');

  // What a maintainer's checkout also holds when they publish.
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  for (const path of ['.env', 'docs/.env', 'key.pem']) writeFileSync(join(folder, path), 'secret');

  const packedAt = Date.now();
  const [{ filename, files }] = JSON.parse(run(folder, 'npm', 'pack', '--json'));
  return {
    folder,
    packedAt,
    gitURL: `git+${pathToFileURL(folder)}`,
    tarball: join(folder, filename),
    files: files.map(({ path }) => path),
  };
}

/** An empty folder outside the checkout, which is removed when the tests end. */
export function newFolder(name) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  return folder;
}

/** A new app with the programs in consumers/, and nothing installed. */
export function newApp(name) {
  const folder = newFolder(name);
  cpSync(join(import.meta.dirname, 'consumers'), folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name, private: true }));
  return folder;
}

/** Compiles a copy of some programs against the packed package. Their package.json names the rest. */
export function compiledCopy(programs) {
  const folder = newFolder(basename(programs));
  cpSync(programs, folder, { recursive: true });
  install(folder, packed().tarball);
  run(folder, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'));
  return folder;
}

/** Installs packages. One that the project uses too gets the version in the project's lock file. */
export function install(app, ...packages) {
  run(app, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...pinned(packages));
}

export function pinned(packages) {
  const locked = readJSON(ROOT, 'package-lock.json').packages;
  return packages.map((name) => {
    const version = locked[`node_modules/${name}`]?.version;
    return version ? `${name}@${version}` : name;
  });
}
