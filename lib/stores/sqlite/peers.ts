import { createRequire } from 'node:module';
import { misconfigured, type SignInError } from '../../errors.js';
import { fieldsOf } from '../../values.js';

const require = createRequire(import.meta.url);

type PeerName = 'better-sqlite3' | 'express-session';

const WITHOUT_IT =
  '\nOr give the store an open database of libsql or node:sqlite in place of a path.';

/** Loads an optional peer. An `import` of a missing one would fail before we could say what to do. */
export function loadPeer<Peer>(name: PeerName): Peer {
  try {
    // An app's bundler finds a name that is written out, and inside a `try` it may be missing.
    if (name === 'express-session') return require('express-session') as Peer;
    return require('better-sqlite3') as Peer;
  } catch (error) {
    throw fieldsOf(error).code === 'MODULE_NOT_FOUND' ? missing(name) : error;
  }
}

/** Only a native module has a path in every app, since no bundle can hold it. */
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
