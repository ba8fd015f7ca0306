// Installs the dependencies of each folder that is named (the root by default), unless they match
// its lock file.
import { exec } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { promisify } from 'node:util';

const REMINDER_MS = 10_000;

const root = join(import.meta.dirname, '..');
const named = process.argv.slice(2).map((folder) => resolve(folder));
const waiting = new Set((named.length > 0 ? named : [root]).filter((it) => !isInstalled(it)));

if (waiting.size > 0) {
  console.log(`Installing the packages for ${namesOf(waiting)}. This happens only once.`);
  const reminder = setInterval(
    () => console.log(`Still installing for ${namesOf(waiting)} (${secondsSoFar()} s).`),
    REMINDER_MS,
  );
  await Promise.all([...waiting].map(install));
  clearInterval(reminder);
}

function isInstalled(folder) {
  const has = (...path) => existsSync(join(folder, ...path));
  const readJSON = (...path) => JSON.parse(readFileSync(join(folder, ...path), 'utf8'));
  const matches = ([path, { version, optional, link }]) =>
    path === '' ||
    optional ||
    (has(path, 'package.json') && (link || readJSON(path, 'package.json').version === version));
  // npm writes this file last, so an install that was interrupted has none.
  const hasFinished = has('node_modules', '.package-lock.json');
  return hasFinished && Object.entries(readJSON('package-lock.json').packages).every(matches);
}

async function install(folder) {
  // NODE_ENV=production would otherwise leave out tsx.
  const flags = ['--include=dev', '--prefer-offline', '--no-audit', '--no-fund'];
  // The root's script builds dist/, which the examples and tests do not use.
  if (folder === root) flags.push('--ignore-scripts');
  // `npm run -s` passes its silence on, and that would hide the reason for a failure.
  flags.push('--loglevel=error');
  try {
    await promisify(exec)(`npm ci ${flags.join(' ')}`, { cwd: folder, maxBuffer: Infinity });
    console.log(`Installed the packages for ${namesOf([folder])} (${secondsSoFar()} s).`);
  } catch (error) {
    console.error(`The packages for ${namesOf([folder])} were not installed.`);
    console.error(error.stdout + error.message);
    process.exitCode = 1;
  }
  waiting.delete(folder);
}

function namesOf(folders) {
  const names = [...folders].map((folder) => relative(root, folder) || 'the library');
  return new Intl.ListFormat('en').format(names);
}

function secondsSoFar() {
  return Math.round(process.uptime());
}
