import { createRequire } from 'node:module';
import { misconfigured } from '../../errors.js';

/** Loads an optional peer. An `import` of a missing one would fail before we could say what to do. */
export function loadPeer<Peer>(name: 'better-sqlite3' | 'express-session'): Peer {
  const require = createRequire(import.meta.url);
  try {
    require.resolve(name);
  } catch {
    throw misconfigured(
      `passport-signin/sqlite needs the package "${name}". Install it: npm install ${name}`,
    );
  }
  return require(name) as Peer;
}
