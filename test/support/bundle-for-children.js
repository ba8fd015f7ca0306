// Many tests start an app in a process of its own. tsx takes over a second to load the source's
// files there, so `npm test` builds the package once and has those processes import the build.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const ROOT = join(import.meta.dirname, '../..');
let folder;

export function mochaGlobalSetup() {
  // From here the build finds its dependencies.
  const cache = join(ROOT, 'node_modules/.cache');
  mkdirSync(cache, { recursive: true });
  folder = mkdtempSync(join(cache, 'passport-signin-'));
  execFileSync(process.execPath, [join(ROOT, 'scripts/build.js'), folder, '--no-types']);

  const { name, exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const paths = Object.entries(exports)
    .filter(([, files]) => files.import)
    .map(([path, files]) => [name + path.slice(1), [`./${basename(files.import)}`]]);
  const compilerOptions = { paths: Object.fromEntries(paths) };
  process.env.BUNDLE_TSCONFIG = join(folder, 'tsconfig.json');
  writeFileSync(process.env.BUNDLE_TSCONFIG, JSON.stringify({ compilerOptions }));
}

export const mochaGlobalTeardown = () => rmSync(folder, { recursive: true });

export const mochaHooks = {
  // By now this process's tsx has read its settings, so the tests themselves keep the source.
  beforeAll() {
    process.env.TSX_TSCONFIG_PATH = process.env.BUNDLE_TSCONFIG;
  },
};
