import { accessSync, constants, existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';

// Debian keeps the server programs of PostgreSQL and MariaDB off a user's PATH.
const POSTGRES = '/usr/lib/postgresql';

function folders() {
  const versions = existsSync(POSTGRES) ? readdirSync(POSTGRES).sort().reverse() : [];
  return [
    ...(process.env.PATH ?? '').split(delimiter),
    '/usr/sbin',
    ...versions.map((version) => join(POSTGRES, version, 'bin')),
  ];
}

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/**
 * The path of the first of `names` that is installed. Call it from a `before` hook with the hook's
 * `this`: without the program the suite is skipped with a notice, or fails under CI=true.
 */
export function needProgram(hook, ...names) {
  const path = names.flatMap((name) => folders().map((dir) => join(dir, name))).find(isExecutable);
  if (path) return path;
  if (process.env.CI === 'true') throw new Error(`${names[0]} is not on PATH, and CI needs it.`);
  console.log(`    Skipped: ${names[0]} is not on PATH.`);
  hook.skip();
}
