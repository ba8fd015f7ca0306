// Installs a folder's dependencies (the root's by default) unless they match its lock file.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const folder = process.argv[2] ?? join(import.meta.dirname, '..');
const readJSON = (...path) => JSON.parse(readFileSync(join(folder, ...path), 'utf8'));

const isInstalled = ([path, { version, optional, link }]) =>
  path === '' ||
  optional ||
  (existsSync(join(folder, path, 'package.json')) &&
    (link || readJSON(path, 'package.json').version === version));

if (!Object.entries(readJSON('package-lock.json').packages).every(isInstalled)) {
  console.log('Installing dependencies. This can take a few minutes, once.');
  // NODE_ENV=production would otherwise leave out the compiler.
  execSync('npm ci --include=dev', { cwd: folder, stdio: 'inherit' });
}
