// The releases that today's package has to stay compatible with, and their frozen copies.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readEntryPoint } from './compatibility.js';

/** By commit. The checksums never change: when a test fails, mend the library and not the copies. */
export const RELEASES = {
  '8657c4d': {
    // The next release gave `outcomeOf` and `resume` other parameters, and both cannot be kept.
    comparesProtected: false,
    checksum: 'd9f549689d81b0418fe6e7544fa6551891e6d37b52fbce5a9d1a1f3cbd68b4f2',
    entryPoints: {
      'passport-signin': 'index.d.ts',
      'passport-signin/mock': 'lib/mock/index.d.ts',
      'passport-signin/sqlite': 'lib/session/sqlite/index.d.ts',
      'passport-signin/backend': 'strategies/compat/backend/index.d.ts',
      'passport-signin/classic': 'strategies/compat/classic/index.d.ts',
    },
  },
  '0582e43': {
    comparesProtected: true,
    checksum: '734150bc34c5d17d5b0a7d99e022df92b419dbcb388b15d768a2b9a0c9be7704',
    entryPoints: {
      'passport-signin': 'index.d.ts',
      'passport-signin/mock': 'strategies/mock/index.d.ts',
      'passport-signin/sqlite': 'lib/stores/sqlite/index.d.ts',
      'passport-signin/passkey': 'strategies/passkey.d.ts',
      'passport-signin/backend': 'strategies/compat/backend/index.d.ts',
      'passport-signin/classic': 'strategies/compat/classic/index.d.ts',
    },
  },
};

export const copyOf = (commit) => join(import.meta.dirname, 'released', commit);

/** The file that declares one entry point of a release. */
export const declarationsOf = (commit, entryPoint) =>
  join(copyOf(commit), 'types', RELEASES[commit].entryPoints[entryPoint]);

/** The types that an app can import from a release. */
export const typeNamesOf = (commit) =>
  new Set(
    Object.keys(RELEASES[commit].entryPoints).flatMap((name) => [
      ...readEntryPoint(declarationsOf(commit, name)).types.keys(),
    ]),
  );

export function checksumOf(folder) {
  const files = readdirSync(folder, { recursive: true })
    .filter((path) => statSync(join(folder, path)).isFile())
    .map((path) => path.replaceAll('\\', '/'))
    .sort()
    .map((path) => [path, readFileSync(join(folder, path), 'utf8').replaceAll('\r\n', '\n')]);
  return createHash('sha256').update(JSON.stringify(files)).digest('hex');
}
