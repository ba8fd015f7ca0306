import { createRequire } from 'node:module';
import { misconfigured, type SignInError } from '../../core/errors.js';
import { fieldsOf } from '../../core/values.js';

const require = createRequire(import.meta.url);

type PeerName = 'better-sqlite3' | 'express-session';

const WITHOUT_IT =
  '\nOr give the store an open database of libsql or node:sqlite in place of a path.';

/** Loads an optional peer dependency. With `import`, we could not explain that it is missing. */
export function loadPeer<Peer>(name: PeerName): Peer {
  try {
    // Bundlers need a literal name, and accept a missing package only inside a `try`.
    if (name === 'express-session') return require('express-session') as Peer;
    return require('better-sqlite3') as Peer;
  } catch (error) {
    throw fieldsOf(error).code === 'MODULE_NOT_FOUND' ? missing(name) : error;
  }
}

/** The package's path. A native module always has one, because it cannot be bundled. */
export function pathOfPeer(name: 'better-sqlite3'): string {
  try {
    return require.resolve('better-sqlite3');
  } catch {
    throw missing(name);
  }
}

function missing(name: PeerName): SignInError {
  return misconfigured(
    `passport-signin/sqlite needs the package "${name}". Install it: npm install ${name}` +
      (name === 'better-sqlite3' ? WITHOUT_IT : ''),
  );
}
